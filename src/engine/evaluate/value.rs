//! Values and conditions.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::table::{Binding, Cell};
use super::{Evaluation, Overrun};
use crate::profile::geo::{Area, Point};
use crate::profile::regex::Regex;
use crate::profile::scalar::{self, format_number};
use crate::profile::shape::{Aggregate, Comparison, Condition, Constant, Conversion, Select, Value};
use crate::profile::walk::bit;
use crate::xml::text::attribute_value;

/// How many bytes of compiled regular expressions a thread keeps.
const REGEX_CACHE: usize = 64 << 20;

#[derive(Clone, Debug)]
pub enum Scalar<'a> {
    Missing,
    Text(Cow<'a, str>),
    Number(f64),
}

impl<'a> Scalar<'a> {
    pub fn text(self) -> Option<Cow<'a, str>> {
        match self {
            Self::Missing => None,
            Self::Text(text) => Some(text),
            Self::Number(number) => Some(format_number(number).into()),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Missing => None,
            Self::Text(text) => scalar::number(text),
            Self::Number(number) => Some(*number),
        }
    }

    fn from_number(number: Option<f64>) -> Self {
        number.filter(|number| number.is_finite()).map_or(Self::Missing, |number| Self::Number(number + 0.0))
    }

    fn from_constant(constant: &'a Constant) -> Self {
        if let Constant::Number(number) = constant { Self::Number(*number) } else { Self::Text(constant.text().into()) }
    }

    fn compare(&self, comparison: Comparison, other: &Self) -> bool {
        let by_number = || self.number()?.partial_cmp(&other.number()?);
        let order = match (self, other) {
            (Self::Text(left), Self::Text(right)) if comparison.is_equality() => Some(left.cmp(right)),
            (Self::Text(left), Self::Text(right)) => by_number().or_else(|| Some(left.cmp(right))),
            _ => by_number(),
        };
        order.is_some_and(|order| comparison.holds(order))
    }

    /// The form in which ORDER-BY compares it.
    pub fn for_sorting(self) -> Self {
        self.number().map_or(self, Self::Number)
    }

    /// Numbers, then texts, or the reverse; those without a value come last either way.
    pub fn sort_order(&self, other: &Self, descending: bool) -> Ordering {
        let ascending = match (self, other) {
            (Self::Missing, _) | (_, Self::Missing) => {
                return matches!(self, Self::Missing).cmp(&matches!(other, Self::Missing));
            }
            (Self::Number(left), Self::Number(right)) => left.total_cmp(right),
            (Self::Text(left), Self::Text(right)) => left.cmp(right),
            (Self::Number(_), Self::Text(_)) => Ordering::Less,
            (Self::Text(_), Self::Number(_)) => Ordering::Greater,
        };
        if descending { ascending.reverse() } else { ascending }
    }
}

impl<'a> Evaluation<'a, '_> {
    pub fn cell_value(&self, cell: Cell) -> Result<Scalar<'a>, Overrun> {
        let content = self.content(cell.document);
        let node = content.node(cell.node);
        Ok(match cell.part {
            Cell::MISSING => Scalar::Missing,
            Cell::INDEX => Scalar::Number(node.position.into()),
            Cell::TAG => Scalar::Text(Cow::Borrowed(&content.name(cell.node).local)),
            Cell::CONTENT | Cell::ELEMENT => {
                self.meter.read((node.content_end - node.content_start) as usize)?;
                Scalar::Text(content.value(cell.node))
            }
            place => {
                self.meter.read((node.content_start - node.start) as usize)?;
                content
                    .attributes(cell.node)
                    .nth(place.into())
                    .map_or(Scalar::Missing, |attribute| Scalar::Text(attribute_value(attribute.raw)))
            }
        })
    }

    pub fn is_numeric(&self, value: &Value) -> bool {
        match value {
            Value::Variable(slot) => self.plan.numeric_slots & bit(*slot) != 0,
            Value::Text(_) | Value::Convert(Conversion::Lower, _) => false,
            _ => true,
        }
    }

    pub fn value(&self, value: &Value, binding: Binding) -> Result<Scalar<'a>, Overrun> {
        Ok(match value {
            Value::Variable(slot) => self.cell_value(binding.cells[*slot as usize])?,
            Value::Text(constant) | Value::Number(constant) => {
                self.meter.read(self.constant(*constant).text().len())?;
                Scalar::from_constant(self.constant(*constant))
            }
            Value::Convert(conversion, inner) => match (conversion, self.value(inner, binding)?.text()) {
                (_, None) => Scalar::Missing,
                (Conversion::Lower, Some(text)) => Scalar::Text(text.to_lowercase().into()),
                (_, Some(text)) => Scalar::from_number(conversion.to_number(&text)),
            },
            Value::Distance(arguments) => {
                let place = self.place(arguments, binding)?;
                Scalar::from_number(place.and_then(|(text, here)| Some(Point::parse(&text)?.distance_km(here))))
            }
            Value::Aggregate(kind, inner, select) => {
                let known = self.aggregates.borrow().get(&(&raw const **select)).copied();
                let number = known.map_or_else(|| self.aggregate(*kind, inner.as_deref(), select, binding), Ok)?;
                if known.is_none() && value.named_slots(&self.plan.shape.first_slots) & binding.slots == 0 {
                    self.aggregates.borrow_mut().insert(&raw const **select, number);
                }
                Scalar::from_number(number)
            }
        })
    }

    /// The text and the point of `f($text, lat, lon)`.
    fn place(&self, [text, lat, lon]: &[Value; 3], binding: Binding) -> Result<Option<(Cow<'a, str>, Point)>, Overrun> {
        let point = self
            .value(lat, binding)?
            .number()
            .zip(self.value(lon, binding)?.number())
            .and_then(|(lat, lon)| Point::new(lat, lon));
        Ok(self.value(text, binding)?.text().zip(point))
    }

    fn aggregate(
        &self,
        kind: Aggregate,
        value: Option<&Value>,
        select: &Select,
        outer: Binding,
    ) -> Result<Option<f64>, Overrun> {
        let table = self.bindings(select, &select.conditions, outer, None)?;
        let Some(value) = value else { return Ok(Some(table.len() as f64)) };
        let mut numbers = Vec::new();
        for cells in table.rows() {
            numbers.extend(self.value(value, Binding { cells, slots: table.slots })?.number());
        }
        let sum = numbers.iter().sum();
        Ok(match kind {
            Aggregate::Min => numbers.into_iter().reduce(f64::min),
            Aggregate::Max => numbers.into_iter().reduce(f64::max),
            Aggregate::Average => Some(sum / numbers.len() as f64),
            Aggregate::Sum | Aggregate::Count => Some(sum),
        })
    }

    pub fn holds(&self, condition: &Condition, binding: Binding) -> Result<bool, Overrun> {
        self.meter.work(1)?;
        Ok(match condition {
            Condition::Compare(comparison, left, right) => {
                self.value(left, binding)?.compare(*comparison, &self.value(right, binding)?)
            }
            Condition::In(value, set) => {
                let (value, members) = (self.value(value, binding)?, self.constant(*set).members());
                self.meter.work(members.len() / 4)?;
                let (number, is_text) = (value.number(), matches!(value, Scalar::Text(_)));
                members.iter().any(|member| match member {
                    Constant::Text(_) if is_text => value.compare(Comparison::Equal, &Scalar::from_constant(member)),
                    _ => number.is_some() && Scalar::from_constant(member).number() == number,
                })
            }
            Condition::Text(test, value, sought) => {
                let texts = self.value(value, binding)?.text().zip(self.value(sought, binding)?.text());
                texts.is_some_and(|(text, sought)| test.holds(&text, &sought))
            }
            Condition::Matches(value, regex) => match self.value(value, binding)?.text() {
                Some(text) => self.searches(self.constant(*regex).text(), &text)?,
                None => false,
            },
            Condition::Covers(arguments) => self
                .place(arguments, binding)?
                .is_some_and(|(text, here)| Area::parse(&text).is_some_and(|area| area.covers(here))),
            Condition::All(parts) => !self.any_is(false, parts, binding)?,
            Condition::Any(parts) => self.any_is(true, parts, binding)?,
            Condition::Not(part) => !self.holds(part, binding)?,
        })
    }

    fn any_is(&self, truth: bool, parts: &[Condition], binding: Binding) -> Result<bool, Overrun> {
        for part in parts {
            if self.holds(part, binding)? == truth {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn searches(&self, source: &str, text: &str) -> Result<bool, Overrun> {
        let (regexes, bytes) = &mut *self.regexes.0.borrow_mut();
        if !regexes.contains_key(source) {
            if *bytes > REGEX_CACHE {
                (*regexes, *bytes) = Default::default();
            }
            let regex = Regex::new(source).ok();
            *bytes += regex.as_ref().map_or(0, Regex::bytes);
            regexes.insert(source.to_owned(), regex);
        }
        let Some(regex) = &regexes[source] else { return Ok(false) };
        self.meter.read(text.len().saturating_mul(regex.positions.div_ceil(2)))?;
        Ok(regex.is_match(text))
    }
}
