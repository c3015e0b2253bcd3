//! Conditions.

use super::Reader;
use super::call::{Call, Function};
use super::grammar::{Pair, Rule};
use crate::profile::literal::Literal;
use crate::profile::regex::MOST_REGEXES;
use crate::profile::shape::{Condition, Conversion, Value};
use crate::profile::syntax::{comparison, fault, next, only_or};
use crate::xml::Fault;
use crate::xml::text::shorten;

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
                Ok(Condition::In(value, self.literal(Literal::Set, &set)?))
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
                self.count_regex(regex)?;
                let text = self.value(text.clone())?;
                Ok(Condition::Matches(text, self.literal(Literal::Regex, regex)?))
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
        let mut values = Vec::new();
        for text in texts {
            values.push(match self.value(text.clone())? {
                // A search folds case itself.
                Value::Convert(Conversion::Lower, inner) => *inner,
                value => value,
            });
        }
        Ok(Condition::Mentions(values, self.literal(Literal::Search, search)?))
    }

    fn count_regex(&mut self, regex: &Pair<'i>) -> Result<(), Fault> {
        self.regex_count += 1;
        if self.regex_count > MOST_REGEXES {
            let message = format!("the query has more regular expressions than the limit of {MOST_REGEXES}");
            return Err(fault(regex, message));
        }
        Ok(())
    }
}
