//! Conditions and values.

use super::{Pair, Reader, Rule, unquote};
use crate::profile::hint::suggestion;
use crate::profile::regex::{MOST_REGEXES, Regex};
use crate::profile::scalar;
use crate::profile::shape::{Aggregate, Condition, Constant, Conversion, TextTest, Value};
use crate::profile::syntax::{comparison, fault, first_child, next, number};
use crate::xml::Fault;
use crate::xml::text::{compose, normalize, shorten};

/// Each function, with an example of its use.
const FUNCTIONS: [(&str, &str); 15] = [
    ("contains", "contains($x, \"text\")"),
    ("starts_with", "starts_with($x, \"text\")"),
    ("ends_with", "ends_with($x, \"text\")"),
    ("has_words", "has_words($x, \"two words\")"),
    ("matches", "matches($x, \"regex\")"),
    ("covers", "covers($area, 42.2, -82.8)"),
    ("lower", "lower($x) = \"text\""),
    ("number", "number($x) > 3, or number($x, \",\") > 3"),
    ("date", "date($x) > date(\"2026-01-31\")"),
    ("distance_km", "distance_km($point, 61.2, -149.9) < 150"),
    ("count", "count(WHERE <a/>) > 1"),
    ("min", "min($x WHERE <a>$x</>) > 1"),
    ("max", "max($x WHERE <a>$x</>) > 1"),
    ("sum", "sum($x WHERE <a>$x</>) > 1"),
    ("avg", "avg($x WHERE <a>$x</>) > 1"),
];

pub(super) struct Call<'i> {
    whole: Pair<'i>,
    pub name: &'i str,
    pub arguments: Vec<Pair<'i>>,
}

impl<'i> Call<'i> {
    pub fn read(whole: Pair<'i>) -> Result<Self, Fault> {
        let mut parts = whole.clone().into_inner();
        Ok(Self { name: next(&mut parts)?.as_str().trim_end(), arguments: parts.collect(), whole })
    }

    pub fn is_built_in(&self) -> bool {
        FUNCTIONS.iter().any(|(known, _)| self.name.eq_ignore_ascii_case(known))
    }

    fn misuse(&self) -> Fault {
        let name = shorten(self.name, 60);
        let message = match FUNCTIONS.iter().find(|(known, _)| name.eq_ignore_ascii_case(known)) {
            Some((_, example)) => format!("`{name}` is used in a condition like this: {example}"),
            None => {
                let names = FUNCTIONS.map(|(name, _)| name);
                let hint = Some(suggestion(&name, names)).filter(|hint| !hint.is_empty());
                format!(
                    "there is no function `{name}`{}",
                    hint.unwrap_or_else(|| format!("; there are {}", names.join(", ")))
                )
            }
        };
        fault(&self.whole, message)
    }
}

impl<'i> Reader<'i, '_> {
    pub(super) fn condition(&mut self, pair: Pair<'i>) -> Result<Condition, Fault> {
        let rule = pair.as_rule();
        if rule == Rule::test {
            return self.test(pair);
        }
        let nests = rule != Rule::conjunction;
        if nests {
            self.builder.enter(&pair)?;
        }
        let mut parts = pair.into_inner().map(|part| self.condition(part)).collect::<Result<Vec<_>, _>>()?;
        if nests {
            self.builder.leave();
        }
        Ok(match rule {
            Rule::negation => Condition::Not(Box::new(parts.remove(0))),
            _ if parts.len() == 1 => parts.remove(0),
            Rule::conjunction => Condition::All(parts),
            _ => Condition::Any(parts),
        })
    }

    fn test(&mut self, pair: Pair<'i>) -> Result<Condition, Fault> {
        let mut parts = pair.into_inner();
        let left = next(&mut parts)?;
        match parts.next() {
            Some(set) if set.as_rule() == Rule::set => {
                let value = self.value(left)?;
                Ok(Condition::In(
                    value,
                    self.builder.lift(Constant::Set(set.into_inner().map(|member| set_member(&member)).collect())),
                ))
            }
            Some(sign) => {
                Ok(Condition::Compare(comparison(sign.as_str()), self.value(left)?, self.value(next(&mut parts)?)?))
            }
            None if left.as_rule() == Rule::call => self.function_test(&Call::read(left)?),
            None => Err(fault(
                &left,
                format!("`{0}` alone is no condition; compare it, as in {0} = \"text\"", shorten(left.as_str(), 40)),
            )),
        }
    }

    fn function_test(&mut self, call: &Call<'i>) -> Result<Condition, Fault> {
        let test = match (&*call.name.to_ascii_lowercase(), &call.arguments[..]) {
            ("contains", [_, _]) => TextTest::Contains,
            ("starts_with", [_, _]) => TextTest::StartsWith,
            ("ends_with", [_, _]) => TextTest::EndsWith,
            ("has_words", [_, _]) => TextTest::HasWords,
            ("covers", [_, _, _]) => return Ok(Condition::Covers(self.place_arguments(call)?)),
            ("matches", [value, regex]) if regex.as_rule() == Rule::string => {
                let source = compose(unquote(regex)).into_owned();
                self.regexes += 1;
                if self.regexes > MOST_REGEXES {
                    return Err(fault(
                        regex,
                        format!("the query has more regular expressions than the limit of {MOST_REGEXES}"),
                    ));
                }
                Regex::new(&source).map_err(|cause| {
                    fault(
                        regex,
                        format!("the regular expression {} is not valid: {cause}", shorten(regex.as_str(), 60)),
                    )
                })?;
                return Ok(Condition::Matches(self.value(value.clone())?, self.builder.lift(Constant::Text(source))));
            }
            _ => return Err(call.misuse()),
        };
        Ok(Condition::Text(test, self.value(call.arguments[0].clone())?, self.value(call.arguments[1].clone())?))
    }

    fn place_arguments(&mut self, call: &Call<'i>) -> Result<Box<[Value; 3]>, Fault> {
        for (argument, (what, most)) in call.arguments[1..].iter().zip([("latitude", 90.0), ("longitude", 180.0)]) {
            if argument.as_rule() == Rule::number && number(argument)?.abs() > most {
                return Err(fault(
                    argument,
                    format!("a {what} lies between -{most} and {most}; the order is latitude, longitude"),
                ));
            }
        }
        let mut value = |index: usize| self.value(call.arguments[index].clone());
        Ok(Box::new([value(0)?, value(1)?, value(2)?]))
    }

    pub(super) fn value(&mut self, pair: Pair<'i>) -> Result<Value, Fault> {
        match pair.as_rule() {
            Rule::variable => Ok(Value::Variable(self.lookup(&pair)?)),
            Rule::string => Ok(Value::Text(self.builder.lift_text(&unquote(&pair)))),
            Rule::number => Ok(Value::Number(self.builder.lift(Constant::Number(number(&pair)?)))),
            Rule::call => {
                self.builder.enter(&pair)?;
                self.function_value(&Call::read(pair)?).inspect(|_| self.builder.leave())
            }
            _ => Err(fault(&first_child(pair)?, "only count, min, max, sum and avg take a WHERE")),
        }
    }

    fn function_value(&mut self, call: &Call<'i>) -> Result<Value, Fault> {
        let conversion = match (&*call.name.to_ascii_lowercase(), &call.arguments[..]) {
            ("lower", [_]) => Conversion::Lower,
            ("date", [_]) => Conversion::Date,
            ("number", [_]) => Conversion::Number,
            ("number", [_, mark]) if mark.as_rule() == Rule::string && unquote(mark) == "." => Conversion::Number,
            ("number", [_, mark]) if mark.as_rule() == Rule::string && unquote(mark) == "," => Conversion::CommaNumber,
            ("distance_km", [_, _, _]) => return Ok(Value::Distance(self.place_arguments(call)?)),
            ("count", [_]) => return self.aggregate(Aggregate::Count, call),
            ("min", [_, _]) => return self.aggregate(Aggregate::Min, call),
            ("max", [_, _]) => return self.aggregate(Aggregate::Max, call),
            ("sum", [_, _]) => return self.aggregate(Aggregate::Sum, call),
            ("avg", [_, _]) => return self.aggregate(Aggregate::Average, call),
            _ => return Err(call.misuse()),
        };
        let argument = &call.arguments[0];
        // A converted constant is a constant, which the index can look up.
        if argument.as_rule() == Rule::string {
            let text = unquote(argument);
            if conversion == Conversion::Lower {
                return Ok(Value::Text(self.builder.lift_text(&text.to_lowercase())));
            } else if let Some(number) = conversion.to_number(&normalize(&text)) {
                return Ok(Value::Number(self.builder.lift(Constant::Number(number))));
            }
        }
        Ok(Value::Convert(conversion, Box::new(self.value(argument.clone())?)))
    }

    fn aggregate(&mut self, kind: Aggregate, call: &Call<'i>) -> Result<Value, Fault> {
        let Some((query, value)) = call.arguments.split_last().filter(|(query, _)| query.as_rule() == Rule::subquery)
        else {
            return Err(call.misuse());
        };
        let read_value = |reader: &mut Self| value.first().map(|value| reader.value(value.clone())).transpose();
        let (select, value) = self.select_then(query.clone(), false, read_value)?;
        Ok(Value::Aggregate(kind, value.map(Box::new), Box::new(select)))
    }
}

fn set_member(member: &Pair) -> Constant {
    if member.as_rule() == Rule::string {
        return Constant::Text(normalize(&unquote(member)).into_owned());
    }
    scalar::number(member.as_str())
        .map_or_else(|| Constant::Text(normalize(member.as_str()).into_owned()), Constant::Number)
}
