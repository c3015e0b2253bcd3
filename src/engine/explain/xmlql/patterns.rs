//! Why a pattern matches no element. It blames the smallest part that fails: the path, the element's own values, one
//! child, the order, and only then the parts together.

use super::Explainer;
use crate::engine::evaluate::{DocumentId, Element, Order, Overrun, Rules, Start};
use crate::engine::explain::missing::{Relation, common_name, missing_attribute, missing_element};
use crate::engine::explain::quoting::{quote, seen};
use crate::profile::shape::{Part, Path, Pattern, Presence};
use crate::xml::tree::NodeId;

impl Explainer<'_, '_, '_> {
    /// `None` if the pattern matches from one of these starts.
    pub(super) fn pattern(
        &self,
        pattern: &Pattern,
        document: DocumentId,
        starts: &[Start],
        order: Order,
    ) -> Result<Option<String>, Overrun> {
        let nodes = self.follow_from_all(&pattern.path, document, starts)?;
        if nodes.is_empty() {
            return Ok(Some(self.no_element(&pattern.path, document, starts)));
        }
        if !self.matching(pattern, document, &nodes, order)?.is_empty() {
            return Ok(None);
        }

        if let Some(reason) = self.own_parts(pattern, document, &nodes)? {
            return Ok(Some(reason));
        }
        for child in pattern.children.iter().filter(|child| child.presence == Presence::Required) {
            if let Some(reason) = self.pattern(child, document, &inside(&nodes), order)? {
                return Ok(Some(reason));
            }
        }

        let name = common_name(self.evaluation.tree(document), &nodes);
        if order == Order::AsWritten && !self.matching(pattern, document, &nodes, Order::Any)?.is_empty() {
            let reason =
                format!("the patterns in `{name}` match, but not in the order written, which ORDERED asks for");
            return Ok(Some(reason));
        }
        Ok(Some(self.parts_together(pattern, document, &nodes, name)?))
    }

    fn follow_from_all(&self, path: &Path, document: DocumentId, starts: &[Start]) -> Result<Vec<NodeId>, Overrun> {
        let mut nodes = Vec::new();
        for &start in starts {
            nodes.extend(self.evaluation.follow(path, document, start)?);
        }
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }

    /// Those of the elements that the pattern matches.
    fn matching(
        &self,
        pattern: &Pattern,
        document: DocumentId,
        nodes: &[NodeId],
        order: Order,
    ) -> Result<Vec<NodeId>, Overrun> {
        let blank = self.evaluation.blank();
        let rules = Rules::without_conditions(order);

        let mut matching = Vec::new();
        for &node in nodes {
            let mut matches = self.evaluation.empty_table();
            self.evaluation.match_element(
                pattern,
                Element { document, node },
                blank.binding(),
                &rules,
                &mut matches,
            )?;
            if !matches.is_empty() {
                matching.push(node);
            }
        }
        Ok(matching)
    }

    fn no_element(&self, path: &Path, document: DocumentId, starts: &[Start]) -> String {
        let tree = self.evaluation.tree(document);
        match (path, starts.first()) {
            (_, Some(&Start::At(node))) => {
                let held = tree.name(node).in_a_query();
                format!("the element variable after IN holds a `{held}`, which its pattern does not name")
            }
            (Path::Name(name) | Path::Dotted(name), _) => {
                missing_element(tree, name, &parents(starts), Relation::Child)
            }
            (_, Some(&Start::Inside(parent))) => {
                format!("a path in `{}` leads to no element", tree.name(parent).in_a_query())
            }
            _ => "an outermost pattern's path leads to no element".into(),
        }
    }

    /// Why none of these elements has a value or an attribute that the pattern asks for, if that is so.
    fn own_parts(&self, pattern: &Pattern, document: DocumentId, nodes: &[NodeId]) -> Result<Option<String>, Overrun> {
        let tree = self.evaluation.tree(document);
        let name = common_name(tree, nodes);

        for (part, constant) in &pattern.equals {
            let sought = self.evaluation.constant(*constant).text();
            let values = self.values_of(part, document, nodes)?;
            if values.iter().any(|value| value == sought) {
                continue;
            }

            let problem = match part {
                Part::Attribute(attribute) if values.is_empty() => {
                    return Ok(Some(missing_attribute(tree, attribute, nodes)));
                }
                Part::Attribute(attribute) => format!("no `{name}` has {attribute}={}", quote(sought)),
                _ => format!("no `{name}` equals {}", quote(sought)),
            };
            return Ok(Some(format!("{problem}; {}", seen(&values, Some(sought)))));
        }

        for (part, _) in &pattern.binds {
            if let Part::Attribute(attribute) = part
                && self.values_of(part, document, nodes)?.is_empty()
            {
                return Ok(Some(missing_attribute(tree, attribute, nodes)));
            }
        }
        Ok(None)
    }

    fn values_of(&self, part: &Part, document: DocumentId, nodes: &[NodeId]) -> Result<Vec<String>, Overrun> {
        let mut values = Vec::new();
        for &node in nodes {
            for cell in self.evaluation.cells(part, Element { document, node })? {
                if let Some(text) = self.evaluation.cell_value(cell)?.text() {
                    values.push(text.into_owned());
                }
            }
        }
        Ok(values)
    }

    /// Each part occurs somewhere, so they are added one by one until no element is left. `name` is the elements'.
    fn parts_together(
        &self,
        pattern: &Pattern,
        document: DocumentId,
        nodes: &[NodeId],
        name: &str,
    ) -> Result<String, Overrun> {
        let values_never_meet = || format!("each of the values is found, but no one `{name}` has them all");

        let mut partial = Pattern { children: Vec::new(), ..pattern.clone() };
        let mut nodes = self.matching(&partial, document, nodes, Order::Any)?;
        if nodes.is_empty() {
            return Ok(values_never_meet());
        }

        for child in &pattern.children {
            partial.children.push(child.clone());
            let left = self.matching(&partial, document, &nodes, Order::Any)?;
            if !left.is_empty() {
                nodes = left;
                continue;
            }

            if child.presence == Presence::Absent {
                return Ok(format!("every `{name}` that otherwise matches has a child that NOT excludes"));
            }
            let own_reason = self.pattern(child, document, &inside(&nodes), Order::Any)?;
            let reason = own_reason.unwrap_or_else(|| self.failed_join(child));
            return Ok(format!(
                "no one `{name}` matches all its patterns: in those that match the earlier ones, {reason}"
            ));
        }
        Ok(values_never_meet())
    }
}

fn inside(parents: &[NodeId]) -> Vec<Start> {
    parents.iter().copied().map(Start::Inside).collect()
}

fn parents(starts: &[Start]) -> Vec<NodeId> {
    let parent = |start: &Start| match *start {
        Start::Inside(parent) => Some(parent),
        Start::At(_) | Start::Anywhere => None,
    };
    starts.iter().filter_map(parent).collect()
}
