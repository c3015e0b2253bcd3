//! What a query gathers besides its shape while it is read, in either syntax: its constants and its wording.
//!
//! Every level of nesting and every step is counted here, which bounds the depth of each later walk over the shape.

use pest::RuleType;
use pest::iterators::Pair;

use super::limits::Limits;
use super::literal::{Blank, Literal};
use super::query::{Query, Wording};
use super::shape::{Constant, ConstantId, Form, Name, Qualifier, Shape, Slot};
use super::syntax::{fault, range};
use crate::xml::Fault;
use crate::xml::names::{is_local_name, split};
use crate::xml::text::{Spaces, compose, shown};

/// Pattern nodes and path steps in one query.
const MOST_STEPS: usize = 512;

/// A prefix that a profile or a template declares.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Namespace {
    pub prefix: String,
    pub uri: String,
}

/// Whether a query or a path is the profile's own, or stands inside another.
#[derive(Clone, Copy, PartialEq)]
pub enum Level {
    Outermost,
    Nested,
}

pub struct Builder<'p> {
    /// Those that `<Profile>` declares.
    namespaces: &'p [Namespace],
    limits: Limits,
    depth: usize,
    steps: usize,
    constants: Vec<Constant>,
    /// No literal from here on is a blank.
    end_of_blanks: usize,
    pub wording: Wording,
}

impl<'p> Builder<'p> {
    pub fn new(namespaces: &'p [Namespace], limits: Limits) -> Self {
        Self {
            namespaces,
            limits,
            depth: 0,
            steps: 0,
            constants: Vec::new(),
            end_of_blanks: usize::MAX,
            wording: Wording::default(),
        }
    }

    pub fn finish(mut self, text: &str, form: Form, first_slots: Vec<Slot>) -> Query {
        self.wording.text = text.to_owned();
        self.wording.blanks.retain(|blank| blank.place.start < self.end_of_blanks && blank.stands_apart(text));
        Query { shape: Shape { form, first_slots }.into(), constants: self.constants, wording: self.wording }
    }

    /// Takes a constant out of the shape, and gives the id that stands for it there.
    pub fn lift(&mut self, constant: Constant) -> ConstantId {
        self.constants.push(constant);
        self.constants.len() as ConstantId - 1
    }

    /// The same, for one that follows from this literal alone.
    pub fn lift_blank<R: RuleType>(&mut self, constant: Constant, literal: Literal, pair: &Pair<R>) -> ConstantId {
        let constant = self.lift(constant);
        self.wording.blanks.push(Blank { place: range(pair), literal, constant });
        constant
    }

    /// For a part that the grammar reads by looking ahead through whatever follows, literals too.
    pub fn end_blanks<R: RuleType>(&mut self, pair: &Pair<R>) {
        self.end_of_blanks = self.end_of_blanks.min(pair.as_span().start());
    }

    pub fn lift_text(&mut self, text: &str) -> ConstantId {
        self.lift(compared_text(text))
    }

    pub fn lift_number(&mut self, number: f64) -> ConstantId {
        self.lift(Constant::Number(number))
    }

    /// Counts one level of nesting, until [`Builder::leave`].
    pub fn enter<R: RuleType>(&mut self, pair: &Pair<R>) -> Result<(), Fault> {
        self.depth += 1;
        let limit = self.limits.nesting;
        // The query itself is no nesting.
        if self.depth > limit + 1 {
            return Err(fault(pair, format!("this is nested deeper than the nesting limit of {limit}")));
        }
        Ok(())
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    pub fn count_step<R: RuleType>(&mut self, pair: &Pair<R>) -> Result<(), Fault> {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return Err(fault(pair, format!("the query has more patterns and steps than the limit of {MOST_STEPS}")));
        }
        Ok(())
    }

    /// Keeps the place of a condition or a predicate, if it is one that explanations quote.
    pub fn note_condition<R: RuleType>(&mut self, pair: &Pair<R>, level: Level) {
        if level == Level::Outermost {
            self.wording.conditions.push(range(pair));
        }
    }

    /// The URI that the profile gives a prefix.
    pub fn uri_of(&self, prefix: &str) -> Option<&'p str> {
        let namespace = self.namespaces.iter().find(|namespace| namespace.prefix == prefix)?;
        Some(&namespace.uri)
    }

    /// A name to look for. A prefix that the profile does not declare is looked for as it is written.
    pub fn name<R: RuleType>(&self, written: &str, at: &Pair<R>) -> Result<Name, Fault> {
        let written = compose(written.into());
        let (prefix, local) = split(&written);
        if !is_local_name(local) {
            return Err(fault(at, format!("`{}` is not a name that XML allows", shown(&written))));
        }

        let qualifier = match prefix {
            "" => Qualifier::Plain,
            "*" => Qualifier::Any,
            _ if let Some(uri) = self.uri_of(prefix) => Qualifier::Namespace(uri.into()),
            _ => Qualifier::Prefix(prefix.into()),
        };
        Ok(Name { qualifier, local: local.to_owned() })
    }
}

/// A text to compare with.
pub fn compared_text(text: &str) -> Constant {
    Constant::Text(Spaces::Plain.normalize(text).into_owned())
}
