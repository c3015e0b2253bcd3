//! Query groups as an operator sees them.

use super::ids::{GroupId, Id};
use super::index::Group;
use super::shared_index::Engine;
use super::twig::{Check, Edge, Field, Need, Twig};
use crate::profile::shape::{Comparison, Form, TextTest};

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
        let mut groups: Vec<_> =
            index.groups.iter().map(|(id, group)| (std::cmp::Reverse(group.profiles), id)).collect();
        let wanted = skip.saturating_add(limit);
        if wanted < groups.len() {
            groups.select_nth_unstable(wanted);
            groups.truncate(wanted);
        }
        groups.sort_unstable();
        groups.into_iter().skip(skip).map(|(_, id)| view(id, &index.groups[id])).collect()
    }
}

fn view(id: GroupId, group: &Group) -> QueryGroup {
    let shape = group.shape();
    let twig = Twig::of(&shape);
    let state = |(index, step): (usize, &super::twig::Step)| GroupState {
        parent: Some(step.parent).filter(|&parent| parent != index),
        name: match &step.edge {
            Edge::Root(source) => source.clone().unwrap_or_else(|| "any source".into()),
            Edge::Child(name) | Edge::Descendant(name) => name.as_ref().map_or_else(|| "*".into(), ToString::to_string),
        },
        descendant: matches!(step.edge, Edge::Descendant(_)),
        tests: Vec::new(),
    };
    let mut states: Vec<_> = twig.steps.iter().enumerate().map(state).collect();
    twig.needs.iter().for_each(|need| note_tests(need, &mut states));
    let syntax = if matches!(shape.form, Form::XPath(_)) { "xpath" } else { "xml-ql" };
    QueryGroup {
        id: id.number().to_string(),
        syntax,
        profiles: group.profiles,
        rows: group.rows,
        exact: twig.exact,
        states,
    }
}

fn note_tests(need: &Need, states: &mut [GroupState]) {
    let test = match need {
        Need::All(_, needs) | Need::Any(_, needs) => return needs.iter().for_each(|need| note_tests(need, states)),
        Need::UnlessEmpty(_, need) | Need::Witness(_, need) => return note_tests(need, states),
        Need::Test(test) => test,
    };
    let field = match &test.field {
        Field::Value => "value".into(),
        Field::Texts => "text()".into(),
        Field::Tag => "name".into(),
        Field::Attribute(name) => format!("@{}", name.as_ref().map_or_else(|| "*".into(), ToString::to_string)),
    };
    let check = match &test.check {
        Check::Present => return states[test.step].tests.push(field),
        Check::Literal(text) => return states[test.step].tests.push(format!("{field} = {text}")),
        Check::Equals(_) => "=",
        Check::Threshold(Comparison::Less, _) => "<",
        Check::Threshold(Comparison::LessOrEqual, _) => "≤",
        Check::Threshold(Comparison::Greater, _) => ">",
        Check::Threshold(..) => "≥",
        Check::Text(TextTest::Contains, _) => "contains",
        Check::Text(TextTest::StartsWith, _) => "starts with",
        Check::Text(TextTest::EndsWith, _) => "ends with",
        Check::Text(TextTest::HasWords, _) => "has words",
        Check::Covers { .. } => "covers",
        Check::Near { .. } => "near",
    };
    states[test.step].tests.push(format!("{field} {check} ?"));
}
