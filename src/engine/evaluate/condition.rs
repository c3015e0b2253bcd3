//! Whether a binding meets a condition. A test of a missing value fails. `AND` and `OR` stop once they are decided.

use super::Evaluation;
use super::budget::{BYTES_PER_STEP, Overrun};
use super::table::{Binding, Table};
use super::value::GeoArguments;
use crate::profile::geo::Area;
use crate::profile::shape::{Condition, TextTest};
use crate::profile::words::searches_for;

/// How many of a set's members one step pays for.
const MEMBERS_PER_STEP: usize = 4;

impl Evaluation<'_, '_> {
    /// The table's bindings that meet the condition.
    pub fn meeting(&self, condition: &Condition, table: &Table) -> Result<Table, Overrun> {
        table.filter(|binding| self.holds(condition, binding))
    }

    pub(super) fn holds(&self, condition: &Condition, binding: Binding) -> Result<bool, Overrun> {
        self.meter.work(1)?;
        match condition {
            Condition::Compare(comparison, left, right) => {
                let left = self.value(left, binding)?;
                let right = self.value(right, binding)?;
                Ok(left.compare(*comparison, &right))
            }
            Condition::In(value, set) => {
                let value = self.value(value, binding)?;
                let members = self.constant(*set).members();
                self.meter.work(members.len() / MEMBERS_PER_STEP)?;
                Ok(value.is_among(members))
            }
            Condition::Text(test, value, sought) => {
                let text = self.value(value, binding)?.text();
                let sought = self.value(sought, binding)?.text();
                let Some((text, sought)) = text.zip(sought) else { return Ok(false) };
                if *test == TextTest::HasWords && !sought.is_ascii() {
                    self.meter.work(searches_for(&sought).saturating_mul(text.len() / BYTES_PER_STEP))?;
                }
                Ok(test.holds(&text, &sought))
            }
            Condition::Matches(value, regex) => {
                let Some(text) = self.value(value, binding)?.text() else { return Ok(false) };
                self.regexes.is_match(self.constant(*regex).text(), &text, &self.meter)
            }
            Condition::Mentions(values, search) => match self.constant(*search).search() {
                Some(search) => self.mentions(values, search, binding),
                None => Ok(false),
            },
            Condition::Covers(arguments) => Ok(self.geo_arguments(arguments, binding)?.is_some_and(covers)),
            Condition::All(parts) => self.all_hold(parts, binding),
            Condition::Any(parts) => self.any_holds(parts, binding),
            Condition::Not(part) => Ok(!self.holds(part, binding)?),
        }
    }

    fn all_hold(&self, parts: &[Condition], binding: Binding) -> Result<bool, Overrun> {
        for part in parts {
            if !self.holds(part, binding)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn any_holds(&self, parts: &[Condition], binding: Binding) -> Result<bool, Overrun> {
        for part in parts {
            if self.holds(part, binding)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn covers(GeoArguments { text, point }: GeoArguments) -> bool {
    Area::parse(&text).is_some_and(|area| area.covers(point))
}
