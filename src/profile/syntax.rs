//! What the readers of both query syntaxes share.

use pest::RuleType;
use pest::iterators::Pair;

use super::shape::{Comparison, Constant, ConstantId, Form, Name, Qualifier, Shape, Slot};
use super::{Limits, Query, Wording, scalar};
use crate::xml::Fault;
use crate::xml::names::{is_local_name, split};
use crate::xml::text::{compose, normalize, shorten};

/// Pattern nodes and path steps in one query. It bounds the depth of every walk over them.
const MOST_STEPS: usize = 512;

/// A prefix that the profile declares, and its namespace.
pub type Prefix = (String, String);

pub fn fault<R: RuleType>(pair: &Pair<R>, message: impl Into<String>) -> Fault {
    Fault::new(pair.as_span().start(), message)
}

/// Takes the next child of a pair, which the grammar guarantees.
pub fn next<'i, R: RuleType>(pairs: &mut impl Iterator<Item = Pair<'i, R>>) -> Result<Pair<'i, R>, Fault> {
    pairs.next().ok_or_else(|| Fault::new(0, "this is incomplete"))
}

pub fn first_child<R: RuleType>(pair: Pair<R>) -> Result<Pair<R>, Fault> {
    next(&mut pair.into_inner())
}

pub fn comparison(sign: &str) -> Comparison {
    match sign {
        "=" => Comparison::Equal,
        "<" => Comparison::Less,
        "<=" => Comparison::LessOrEqual,
        ">" => Comparison::Greater,
        ">=" => Comparison::GreaterOrEqual,
        _ => Comparison::NotEqual,
    }
}

pub fn number<R: RuleType>(pair: &Pair<R>) -> Result<f64, Fault> {
    scalar::number(pair.as_str()).ok_or_else(|| fault(pair, "this number is too large"))
}

pub struct Builder<'p> {
    prefixes: &'p [Prefix],
    limits: Limits,
    depth: usize,
    steps: usize,
    pub constants: Vec<Constant>,
    pub wording: Wording,
}

impl<'p> Builder<'p> {
    pub fn new(prefixes: &'p [Prefix], limits: Limits) -> Self {
        Self { prefixes, limits, depth: 0, steps: 0, constants: Vec::new(), wording: Wording::default() }
    }

    pub fn finish(mut self, text: &str, form: Form, first_slots: Vec<Slot>) -> Query {
        self.wording.text = text.to_owned();
        Query { shape: Shape { form, first_slots }, constants: self.constants, wording: self.wording }
    }

    pub fn lift(&mut self, constant: Constant) -> ConstantId {
        self.constants.push(constant);
        self.constants.len() as ConstantId - 1
    }

    pub fn lift_text(&mut self, text: &str) -> ConstantId {
        self.lift(Constant::Text(normalize(text).into_owned()))
    }

    pub fn enter<R: RuleType>(&mut self, pair: &Pair<R>) -> Result<(), Fault> {
        self.depth += 1;
        // The query itself is no nesting.
        if self.depth > self.limits.nesting + 1 {
            return Err(fault(
                pair,
                format!("this is nested deeper than the nesting limit of {}", self.limits.nesting),
            ));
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

    pub fn namespace(&self, prefix: &str) -> Option<&'p str> {
        self.prefixes.iter().find(|(declared, _)| declared == prefix).map(|(_, uri)| &**uri)
    }

    pub fn name<R: RuleType>(&self, written: &str, at: &Pair<R>) -> Result<Name, Fault> {
        let written = compose(written.into());
        let (prefix, local) = split(&written);
        if !is_local_name(local) {
            return Err(fault(at, format!("`{}` is not a name that XML allows", shorten(&written, 60))));
        }
        let qualifier = match (prefix, self.namespace(prefix)) {
            ("", _) => Qualifier::Plain,
            ("*", _) => Qualifier::Any,
            (_, Some(uri)) => Qualifier::Namespace(uri.into()),
            (_, None) => Qualifier::Prefix(prefix.into()),
        };
        Ok(Name { qualifier, local: local.to_owned() })
    }
}
