//! Query groups as an operator sees them. A page costs a walk over all groups, and a twig for each one shown.

use std::cmp::Reverse;

use typed_index_collections::{TiSlice, TiVec};

use super::ids::{GroupId, Id, StepId};
use super::index::Group;
use super::shared_index::Engine;
use super::twig::{Check, Edge, Field, Need, Test, Twig};
use crate::profile::shape::{Comparison, Form, Name, TextTest};

/// Queries of one shape, with their FSM.
#[derive(Debug)]
#[non_exhaustive]
pub struct QueryGroup {
    /// It holds only while the group has members.
    pub id: String,
    /// `xml-ql` or `xpath`.
    pub syntax: &'static str,
    /// How many members it has.
    pub profiles: u32,
    /// Distinct sets of constants.
    pub rows: u32,
    /// Whether the index alone decides that a member matches.
    pub exact: bool,
    /// Each state comes after its parent.
    pub states: Vec<GroupState>,
}

/// A state of a group's FSM.
#[derive(Debug)]
#[non_exhaustive]
pub struct GroupState {
    /// An index into `states`; a source's start state has none.
    pub parent: Option<usize>,
    /// An element's name or `*`; for a start state, the source.
    pub name: String,
    /// Whether it is reached at any depth below its parent.
    pub descendant: bool,
    /// What is looked up there, with `?` for a member's constant.
    pub tests: Vec<String>,
}

impl Engine {
    /// The groups from the largest down, after skipping some.
    pub fn groups(&self, skip: usize, limit: usize) -> Vec<QueryGroup> {
        let index = self.read();
        let mut by_size: Vec<_> = index.groups.iter().map(|(id, group)| (Reverse(group.profiles), id)).collect();

        // Only those up to the end of the page need sorting.
        let page_end = skip.saturating_add(limit);
        if page_end < by_size.len() {
            by_size.select_nth_unstable(page_end);
            by_size.truncate(page_end);
        }
        by_size.sort_unstable();

        by_size.into_iter().skip(skip).map(|(_, id)| describe_group(id, &index.groups[id])).collect()
    }
}

fn describe_group(id: GroupId, group: &Group) -> QueryGroup {
    let shape = group.shape();
    let syntax = match shape.form {
        Form::XmlQl(_) => "xml-ql",
        Form::XPath(_) => "xpath",
    };

    let twig = Twig::of(&shape);
    let mut states: TiVec<StepId, _> = twig.steps.keys().map(|step| describe_step(&twig, step)).collect();
    for need in &twig.needs {
        add_tests(need, &mut states);
    }

    QueryGroup {
        id: id.number().to_string(),
        syntax,
        profiles: group.profiles,
        rows: group.rows,
        exact: twig.exact,
        states: states.into(),
    }
}

/// Its tests are still to be added.
fn describe_step(twig: &Twig, step: StepId) -> GroupState {
    let edge = &twig.steps[step].edge;
    let name = match edge {
        Edge::Root(source) => source.as_deref().unwrap_or("any source").to_owned(),
        Edge::Child(name) | Edge::Descendant(name) => name_or_wildcard(name.as_ref()),
    };
    GroupState {
        parent: twig.parent(step).map(StepId::index),
        name,
        descendant: matches!(edge, Edge::Descendant(_)),
        tests: Vec::new(),
    }
}

fn add_tests(need: &Need, states: &mut TiSlice<StepId, GroupState>) {
    match need {
        Need::Test(test) => states[test.step].tests.push(describe_test(test)),
        Need::Together(_, tests) => {
            for test in tests {
                states[test.step].tests.push(describe_test(test));
            }
        }
        Need::All(_, parts) | Need::Any(_, parts) => {
            for part in parts {
                add_tests(part, states);
            }
        }
        Need::UnlessEmpty(_, inner) | Need::Witness(_, inner) => add_tests(inner, states),
    }
}

fn describe_test(test: &Test) -> String {
    let field = match &test.field {
        Field::Value => "value".into(),
        Field::Texts => "text()".into(),
        Field::Tag => "name".into(),
        Field::Attribute(name) => format!("@{}", name_or_wildcard(name.as_ref())),
    };
    let operator = match &test.check {
        Check::Present => return field,
        Check::Literal(text) => return format!("{field} = {text}"),
        Check::Equals(_) => "=",
        Check::Threshold(Comparison::Less, _) => "<",
        Check::Threshold(Comparison::LessOrEqual, _) => "≤",
        Check::Threshold(Comparison::Greater, _) => ">",
        Check::Threshold(..) => "≥",
        Check::Text(TextTest::Contains, _) => "contains",
        Check::Text(TextTest::StartsWith, _) => "starts with",
        Check::Text(TextTest::EndsWith, _) => "ends with",
        Check::Text(TextTest::HasWords, _) => "has words",
        Check::Mentions(_) => "mentions",
        Check::Matches(_) => "matches",
        Check::Covers { .. } => "covers",
        Check::Near { .. } => "near",
    };
    format!("{field} {operator} ?")
}

fn name_or_wildcard(name: Option<&Name>) -> String {
    name.map_or_else(|| "*".into(), Name::to_string)
}
