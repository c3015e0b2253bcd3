//! Conditions. A regular expression is checked here, so that a bad one is refused with its place.

use super::Reader;
use super::call::{Call, Function};
use super::grammar::{Pair, Rule, unquote};
use crate::profile::regex::{MOST_REGEXES, check as check_regex};
use crate::profile::scalar;
use crate::profile::search::Search;
use crate::profile::shape::{Condition, Constant, Conversion, Value};
use crate::profile::syntax::{comparison, fault, next, only_or};
use crate::xml::Fault;
use crate::xml::text::{Spaces, compose, shorten, shown};

/// The message shows it twice.
const SHOWN_LONE_VALUE_CHARS: usize = 40;
/// Each term of a search is indexed once for each.
const MOST_SEARCHED_VALUES: usize = 4;

impl<'i> Reader<'i, '_> {
    pub(super) fn condition(&mut self, pair: Pair<'i>) -> Result<Condition, Fault> {
        match pair.as_rule() {
            Rule::test => self.test(pair),
            // It is inside every condition, so it is no nesting of its own.
            Rule::conjunction => Ok(only_or(self.operands(pair)?, Condition::All)),
            Rule::negation => {
                let negated = self.nested_operands(pair)?.remove(0);
                Ok(Condition::Not(Box::new(negated)))
            }
            _ => Ok(only_or(self.nested_operands(pair)?, Condition::Any)),
        }
    }

    fn operands(&mut self, pair: Pair<'i>) -> Result<Vec<Condition>, Fault> {
        pair.into_inner().map(|operand| self.condition(operand)).collect()
    }

    fn nested_operands(&mut self, pair: Pair<'i>) -> Result<Vec<Condition>, Fault> {
        self.builder.enter(&pair)?;
        let operands = self.operands(pair)?;
        self.builder.leave();
        Ok(operands)
    }

    fn test(&mut self, test: Pair<'i>) -> Result<Condition, Fault> {
        let mut parts = test.into_inner();
        let left = next(&mut parts)?;
        match parts.next() {
            Some(set) if set.as_rule() == Rule::set => {
                let value = self.value(left)?;
                let members = set.into_inner().map(|member| set_member(&member)).collect();
                Ok(Condition::In(value, self.builder.lift(Constant::Set(members))))
            }
            Some(sign) => {
                let left = self.value(left)?;
                let right = self.value(next(&mut parts)?)?;
                Ok(Condition::Compare(comparison(sign.as_str()), left, right))
            }
            None if left.as_rule() == Rule::call => self.function_test(&Call::read(left)?),
            None => {
                let value = shorten(left.as_str(), SHOWN_LONE_VALUE_CHARS);
                Err(fault(&left, format!("`{value}` alone is no condition; compare it, as in {value} = \"text\"")))
            }
        }
    }

    fn function_test(&mut self, call: &Call<'i>) -> Result<Condition, Fault> {
        match (call.function(), call.arguments.as_slice()) {
            (Some(Function::Text(test)), [text, sought]) => {
                let text = self.value(text.clone())?;
                let sought = self.value(sought.clone())?;
                Ok(Condition::Text(test, text, sought))
            }
            (Some(Function::Covers), [area, latitude, longitude]) => {
                Ok(Condition::Covers(self.place_arguments(area, latitude, longitude)?))
            }
            (Some(Function::Matches), [text, regex]) if regex.as_rule() == Rule::string => {
                let source = self.checked_regex(regex)?;
                let text = self.value(text.clone())?;
                Ok(Condition::Matches(text, self.builder.lift(Constant::Text(source))))
            }
            (Some(Function::Mentions), [texts @ .., search])
                if !texts.is_empty() && search.as_rule() == Rule::string =>
            {
                self.mentions(texts, search)
            }
            _ => Err(call.misuse()),
        }
    }

    fn mentions(&mut self, texts: &[Pair<'i>], search: &Pair<'i>) -> Result<Condition, Fault> {
        if let Some(extra) = texts.get(MOST_SEARCHED_VALUES) {
            return Err(fault(extra, format!("`mentions` searches at most {MOST_SEARCHED_VALUES} values together")));
        }
        let parsed = Search::parse(&unquote(search)).map_err(|cause| {
            fault(search, format!("the search {} has nothing to find: {cause}", shown(search.as_str())))
        })?;

        let mut values = Vec::new();
        for text in texts {
            values.push(match self.value(text.clone())? {
                // A search folds case itself.
                Value::Convert(Conversion::Lower, inner) => *inner,
                value => value,
            });
        }
        Ok(Condition::Mentions(values, self.builder.lift(Constant::Search(Box::new(parsed)))))
    }

    fn checked_regex(&mut self, regex: &Pair<'i>) -> Result<String, Fault> {
        self.regex_count += 1;
        if self.regex_count > MOST_REGEXES {
            let message = format!("the query has more regular expressions than the limit of {MOST_REGEXES}");
            return Err(fault(regex, message));
        }

        let source = compose(unquote(regex)).into_owned();
        if let Err(cause) = check_regex(&source) {
            let message = format!("the regular expression {} is not valid: {cause}", shown(regex.as_str()));
            return Err(fault(regex, message));
        }
        Ok(source)
    }
}

/// A word without quotes is a number if it reads as one.
fn set_member(member: &Pair) -> Constant {
    if member.as_rule() == Rule::string {
        return Constant::Text(Spaces::Plain.normalize(&unquote(member)).into_owned());
    }
    match scalar::number(member.as_str()) {
        Some(number) => Constant::Number(number),
        None => Constant::Text(Spaces::Plain.normalize(member.as_str()).into_owned()),
    }
}
