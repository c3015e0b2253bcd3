//! Whether a query can match in a source that lacks some elements.

use std::collections::BTreeSet;

use super::query::Query;
use super::shape::{Expression, Form, Location, Name, NodeTest, Origin, Path, Pattern, Presence, Select};

impl Query {
    /// Whether it can have no result unless this source has one of these elements, given by their local names.
    pub(crate) fn needs_any(&self, source: &str, elements: &BTreeSet<String>) -> bool {
        let missing = Missing { source, elements };
        match &self.shape.form {
            Form::XmlQl(select) => missing.stops_select(select),
            Form::XPath(xpath) => xpath.source.as_deref() == Some(source) && missing.stops_location(&xpath.path),
        }
    }
}

struct Missing<'a> {
    source: &'a str,
    elements: &'a BTreeSet<String>,
}

impl Missing<'_> {
    fn has(&self, name: &Name) -> bool {
        self.elements.contains(&name.local)
    }

    fn stops_select(&self, select: &Select) -> bool {
        let is_ours = |origin: &Origin| matches!(origin, Origin::Source(source) if source == self.source);
        let has_only_blocks = select.template.is_none() && !select.blocks.is_empty();
        select.patterns.iter().any(|outermost| is_ours(&outermost.origin) && self.stops_pattern(&outermost.pattern))
            || (has_only_blocks && select.blocks.iter().all(|block| self.stops_select(block)))
    }

    fn stops_pattern(&self, pattern: &Pattern) -> bool {
        pattern.presence == Presence::Required
            && (self.stops_path(&pattern.path) || pattern.children.iter().any(|child| self.stops_pattern(child)))
    }

    fn stops_path(&self, path: &Path) -> bool {
        match path {
            Path::Name(name) => self.has(name),
            Path::Dotted(names) => self.has(names) || names.local.split('.').any(|name| self.elements.contains(name)),
            Path::Any => false,
            Path::Sequence(steps) => steps.iter().any(|step| self.stops_path(step)),
            Path::Choice(choices) => choices.iter().all(|choice| self.stops_path(choice)),
            Path::Repeat { path, optional, .. } => !optional && self.stops_path(path),
        }
    }

    fn stops_location(&self, location: &Location) -> bool {
        location.steps.iter().any(|step| {
            matches!(&step.test, NodeTest::Element(Some(name)) if self.has(name))
                || step.predicates.iter().any(|predicate| self.stops_predicate(predicate))
        })
    }

    fn stops_predicate(&self, predicate: &Expression) -> bool {
        match predicate {
            Expression::Path(path) => self.stops_location(path),
            Expression::Compare(_, sides) | Expression::Search(_, sides) => {
                sides.iter().any(|side| matches!(side, Expression::Path(path) if self.stops_location(path)))
            }
            Expression::All(parts) => parts.iter().any(|part| self.stops_predicate(part)),
            Expression::Any(parts) => parts.iter().all(|part| self.stops_predicate(part)),
            Expression::Not(_)
            | Expression::Text(_)
            | Expression::Number(_)
            | Expression::Position
            | Expression::Last => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_query_needs_no_element_that_is_optional_or_has_an_alternative() {
        let needs = |query| Query::parse(query).unwrap().needs_any("s", &["item".to_owned(), "guid".to_owned()].into());
        assert!(needs("WHERE <item><title>$t</></> IN 's' CONSTRUCT <a/>"));
        assert!(needs("WHERE <channel.item>$t</> IN 's' CONSTRUCT <a/>"));
        assert!(needs("WHERE <*><guid>$g</></> IN 's' CONSTRUCT <a/>"));
        assert!(!needs("WHERE <item>$t</> IN 'other' CONSTRUCT <a/>"));
        assert!(!needs("WHERE <(item|entry)><title>$t</>OPTIONAL <guid>$g</></> IN 's' CONSTRUCT <a/>"));
    }
}
