//! The part of an `ORDERED` query that is only names in an order. A document that lacks those has no result.

use crate::profile::shape::{Expression, Form, Name, NodeTest, Origin, Path, Pattern, Presence, Shape, Step};

/// They are listed as they are written: each is followed by those inside it.
pub struct OrderedName<'s> {
    /// `None` is any.
    pub name: Option<&'s Name>,
    /// Whether it may lie at any depth below its parent.
    pub descends: bool,
    /// How many lie inside it.
    pub inside: usize,
}

/// Empty if the query asks for no order. Its first pattern must be sought in the arriving document.
pub fn ordered_names(shape: &Shape) -> Vec<OrderedName<'_>> {
    let mut names = Names(Vec::new());
    match &shape.form {
        Form::XPath(xpath) if xpath.ordered => names.add_path(&xpath.path.steps),
        Form::XmlQl(select) if select.ordered => {
            if let [outermost] = &select.patterns[..]
                && !matches!(outermost.origin, Origin::Variable(_))
            {
                names.add_pattern(&outermost.pattern, true);
            }
        }
        Form::XPath(_) | Form::XmlQl(_) => {}
    }
    names.0
}

struct Names<'s>(Vec<OrderedName<'s>>);

impl<'s> Names<'s> {
    fn add(&mut self, name: Option<&'s Name>, descends: bool, add_inside: impl FnOnce(&mut Self)) {
        let own = self.0.len();
        self.0.push(OrderedName { name, descends, inside: 0 });
        add_inside(self);
        self.0[own].inside = self.0.len() - own - 1;
    }

    /// As far as it goes down to elements.
    fn add_path(&mut self, steps: &'s [Step]) {
        let [Step { descend, test: NodeTest::Element(name), predicates }, rest @ ..] = steps else { return };
        self.add(name.as_ref(), *descend, |names| {
            for predicate in predicates {
                names.add_predicate(predicate);
            }
            names.add_path(rest);
        });
    }

    fn add_predicate(&mut self, predicate: &'s Expression) {
        match predicate {
            Expression::All(parts) => parts.iter().for_each(|part| self.add_predicate(part)),
            Expression::Path(path) if !path.absolute => self.add_path(path.downward()),
            Expression::Compare(_, sides) => match &**sides {
                [path @ Expression::Path(_), Expression::Text(_) | Expression::Number(_)]
                | [Expression::Text(_) | Expression::Number(_), path @ Expression::Path(_)] => self.add_predicate(path),
                _ => {}
            },
            _ => {}
        }
    }

    fn add_pattern(&mut self, pattern: &'s Pattern, descends: bool) {
        let name = match &pattern.path {
            Path::Name(name) => Some(name),
            Path::Any => None,
            _ => return,
        };
        self.add(name, descends, |names| {
            for child in pattern.children.iter().filter(|child| child.presence == Presence::Required) {
                names.add_pattern(child, false);
            }
        });
    }
}
