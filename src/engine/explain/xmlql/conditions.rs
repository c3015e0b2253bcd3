//! The evidence against a condition: what its operands were, and which values could not be read as it meant them.
//!
//! It looks at a sample of the bindings, so the value that it quotes need not be the closest in the document.

use super::Explainer;
use crate::engine::evaluate::{Overrun, Table};
use crate::engine::explain::quoting::{SAMPLE, distinct, quote, seen, unreadable_number};
use crate::profile::geo::{Area, Point};
use crate::profile::shape::{Condition, Constant, Conversion, Select, Value};

const NOTES_SHOWN: usize = 4;
/// Under how many outer bindings an aggregate's values are searched.
const OUTER_SAMPLE: usize = 20;

/// What a condition as a whole says about how its operands are meant.
struct Intent<'a> {
    /// The text that a value should be like.
    sought: Option<&'a str>,
    wants_area: bool,
    wants_number: bool,
    wants_date: bool,
}

impl Explainer<'_, '_, '_> {
    /// Each note comes after a `; `.
    pub(super) fn evidence(&self, condition: &Condition, table: &Table) -> Result<String, Overrun> {
        let mut operands = Vec::new();
        condition.each_value(&mut |value| operands.push(value));
        let intent = self.intent(condition, &operands);

        let mut notes = Vec::new();
        self.add_search_notes(condition, table, &mut notes)?;
        for operand in operands {
            self.add_notes(operand, &intent, table, &mut notes)?;
        }

        let shown = distinct(notes.iter()).into_iter().take(NOTES_SHOWN);
        Ok(shown.flat_map(|note| ["; ", note]).collect())
    }

    fn intent(&self, condition: &Condition, operands: &[&Value]) -> Intent<'_> {
        if let Condition::In(_, set) = condition {
            let members = self.evaluation.constant(*set).members();
            return Intent {
                sought: members.first().map(Constant::text),
                wants_area: false,
                wants_number: members.iter().any(|member| matches!(member, Constant::Number(_))),
                wants_date: operands.iter().any(|operand| is_date(operand)),
            };
        }

        if let Condition::Mentions(_, search) = condition {
            let first_term =
                self.evaluation.constant(*search).search().and_then(|search| search.lists.first()?.first());
            let sought = first_term.map(|term| term.needle().trim());
            return Intent { sought, wants_area: false, wants_number: false, wants_date: false };
        }

        let as_text = |operand: &&Value| match operand {
            Value::Text(constant) => Some(self.evaluation.constant(*constant).text()),
            _ => None,
        };
        let wants_area = matches!(condition, Condition::Covers(_));
        Intent {
            sought: operands.iter().find_map(as_text),
            wants_area,
            wants_number: !wants_area && operands.iter().any(|operand| self.evaluation.is_numeric(operand)),
            wants_date: operands.iter().any(|operand| is_date(operand)),
        }
    }

    fn add_notes(
        &self,
        operand: &Value,
        intent: &Intent,
        table: &Table,
        notes: &mut Vec<String>,
    ) -> Result<(), Overrun> {
        let argument = match operand {
            Value::Convert(_, argument) => argument,
            Value::Distance(arguments) => &arguments[0],
            plain => plain,
        };

        match argument {
            Value::Variable(slot) => {
                let variable = self.variable(*slot);
                let values = self.sample(argument, table)?;
                if let Some(note) = self.variable_note(operand, variable, &values, intent, table)? {
                    notes.push(note);
                }
                notes.push(format!("for `{variable}`, {}", seen(&values, intent.sought)));
            }
            Value::Aggregate(_, value, select) => {
                if let Some(note) = self.unreadable_in_aggregate(value.as_deref(), select, table)? {
                    notes.push(note);
                }
                notes.push(format!("for the aggregate, {}", seen(&self.sample(argument, table)?, None)));
            }
            Value::Text(constant) => {
                if let Some(note) = constant_note(operand, self.evaluation.constant(*constant).text(), intent) {
                    notes.push(note);
                }
            }
            Value::Number(_) | Value::Convert(..) | Value::Distance(_) => {}
        }
        Ok(())
    }

    /// What stands out among the values of a variable that is this operand, or its argument.
    fn variable_note(
        &self,
        operand: &Value,
        variable: &str,
        values: &[String],
        intent: &Intent,
        table: &Table,
    ) -> Result<Option<String>, Overrun> {
        Ok(match operand {
            Value::Distance(_) => {
                let distances = self.sample(operand, table)?;
                match distances.iter().filter_map(|km| km.parse().ok()).reduce(f64::min) {
                    Some(km) => Some(format!("the nearest is {km:.1} km away")),
                    None => first_unreadable(values, "a point (`lat lon` or `lat,lon`)", Point::parse),
                }
            }
            _ if intent.wants_area => first_unreadable(values, "a polygon or a circle", Area::parse),
            Value::Convert(Conversion::Date, _) => {
                first_unreadable(values, "a date", |text| Conversion::Date.to_number(text))
            }
            Value::Convert(Conversion::CommaNumber, _) => {
                first_unreadable(values, "a number", |text| Conversion::CommaNumber.to_number(text))
            }
            _ if intent.wants_number => unreadable_number(values, Some(variable)),
            _ => None,
        })
    }

    fn unreadable_in_aggregate(
        &self,
        value: Option<&Value>,
        select: &Select,
        outer: &Table,
    ) -> Result<Option<String>, Overrun> {
        let Some(value @ Value::Variable(slot)) = value else { return Ok(None) };

        let outer_sample = outer.select(0..outer.len().min(OUTER_SAMPLE));
        let table = self.matches_of_patterns(select, &outer_sample)?;
        let values = self.sample(value, &table)?;
        Ok(unreadable_number(&values, Some(self.variable(*slot))))
    }

    /// The value's text under each of the first bindings where it has one.
    fn sample(&self, value: &Value, table: &Table) -> Result<Vec<String>, Overrun> {
        let mut texts = Vec::new();
        for binding in table.bindings().take(SAMPLE) {
            if let Some(text) = self.evaluation.value(value, binding)?.text() {
                texts.push(text.into_owned());
            }
        }
        Ok(texts)
    }
}

fn is_date(operand: &Value) -> bool {
    matches!(operand, Value::Convert(Conversion::Date, _))
}

/// For a text that is this operand, or its argument.
fn constant_note(operand: &Value, text: &str, intent: &Intent) -> Option<String> {
    let quoted = quote(text);
    match operand {
        Value::Convert(Conversion::Date, _) => Some(format!("{quoted} is not a date such as \"2026-01-31\"")),
        Value::Convert(..) => Some(format!("{quoted} is not a number")),
        _ if intent.wants_date => Some(format!("to compare with a date, write date({quoted})")),
        _ => None,
    }
}

/// Names the first value that `read` makes nothing of.
fn first_unreadable<T>(values: &[String], what: &str, read: impl Fn(&str) -> Option<T>) -> Option<String> {
    let value = values.iter().find(|value| read(value).is_none())?;
    Some(format!("{} is not {what}", quote(value)))
}
