//! Calls, and the built-in functions. Names are read in any case, and a misuse is answered with an example.

use super::grammar::Pair;
use crate::profile::hint::suggestion;
use crate::profile::shape::{Aggregate, TextTest};
use crate::profile::syntax::{fault, next};
use crate::xml::Fault;
use crate::xml::text::shown;

#[derive(Clone, Copy)]
pub enum Function {
    Text(TextTest),
    Matches,
    Mentions,
    Covers,
    Lower,
    Number,
    Date,
    Distance,
    Aggregate(Aggregate),
}

struct BuiltIn {
    name: &'static str,
    function: Function,
    example: &'static str,
}

impl BuiltIn {
    const fn new(name: &'static str, function: Function, example: &'static str) -> Self {
        Self { name, function, example }
    }
}

const BUILT_INS: &[BuiltIn] = &[
    BuiltIn::new("contains", Function::Text(TextTest::Contains), "contains($x, \"text\")"),
    BuiltIn::new("starts_with", Function::Text(TextTest::StartsWith), "starts_with($x, \"text\")"),
    BuiltIn::new("ends_with", Function::Text(TextTest::EndsWith), "ends_with($x, \"text\")"),
    BuiltIn::new("has_words", Function::Text(TextTest::HasWords), "has_words($x, \"two words\")"),
    BuiltIn::new("mentions", Function::Mentions, "mentions($x, 'flood OR \"high water\"'), with the search in quotes"),
    BuiltIn::new("matches", Function::Matches, "matches($x, \"regex\")"),
    BuiltIn::new("covers", Function::Covers, "covers($area, 42.2, -82.8)"),
    BuiltIn::new("lower", Function::Lower, "lower($x) = \"text\""),
    BuiltIn::new("number", Function::Number, "number($x) > 3, or number($x, \",\") > 3"),
    BuiltIn::new("date", Function::Date, "date($x) > date(\"2026-01-31\")"),
    BuiltIn::new("distance_km", Function::Distance, "distance_km($point, 61.2, -149.9) < 150"),
    BuiltIn::new("count", Function::Aggregate(Aggregate::Count), "count(WHERE <a/>) > 1"),
    BuiltIn::new("min", Function::Aggregate(Aggregate::Min), "min($x WHERE <a>$x</>) > 1"),
    BuiltIn::new("max", Function::Aggregate(Aggregate::Max), "max($x WHERE <a>$x</>) > 1"),
    BuiltIn::new("sum", Function::Aggregate(Aggregate::Sum), "sum($x WHERE <a>$x</>) > 1"),
    BuiltIn::new("avg", Function::Aggregate(Aggregate::Average), "avg($x WHERE <a>$x</>) > 1"),
];

pub struct Call<'i> {
    whole: Pair<'i>,
    pub name: &'i str,
    pub arguments: Vec<Pair<'i>>,
}

impl<'i> Call<'i> {
    pub fn read(whole: Pair<'i>) -> Result<Self, Fault> {
        let mut parts = whole.clone().into_inner();
        let name = next(&mut parts)?.as_str().trim_end();
        Ok(Self { whole, name, arguments: parts.collect() })
    }

    /// `None` if no function has its name.
    pub fn function(&self) -> Option<Function> {
        Some(self.built_in()?.function)
    }

    fn built_in(&self) -> Option<&'static BuiltIn> {
        BUILT_INS.iter().find(|built_in| built_in.name.eq_ignore_ascii_case(self.name))
    }

    /// For a call of an unknown function, with the wrong arguments, or in the wrong place.
    pub fn misuse(&self) -> Fault {
        let name = shown(self.name);
        if let Some(BuiltIn { example, .. }) = self.built_in() {
            return fault(&self.whole, format!("`{name}` is used in a condition like this: {example}"));
        }

        let names: Vec<_> = BUILT_INS.iter().map(|built_in| built_in.name).collect();
        let mut hint = suggestion(&name, names.iter().copied());
        if hint.is_empty() {
            hint = format!("; there are {}", names.join(", "));
        }
        fault(&self.whole, format!("there is no function `{name}`{hint}"))
    }
}
