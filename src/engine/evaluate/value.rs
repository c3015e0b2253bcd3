//! The values of variables, functions and aggregates under one binding.
//!
//! Text is charged for each time that it is read. An aggregate that names no outer variable is worked out once.

use std::borrow::Cow;

use super::Evaluation;
use super::budget::Overrun;
use super::cell::{Cell, CellPart};
use super::scalar::Scalar;
use super::table::Binding;
use crate::profile::geo::Point;
use crate::profile::search::searchable;
use crate::profile::shape::{Aggregate, Conversion, Select, Value};
use crate::xml::text::Spaces;

/// The arguments of `covers` and `distance_km`.
pub(super) struct GeoArguments<'a> {
    /// An area or a point, as the document writes it.
    pub text: Cow<'a, str>,
    pub point: Point,
}

impl<'a> Evaluation<'a, '_> {
    /// As it is compared.
    #[inline]
    pub fn cell_value(&self, cell: Cell) -> Result<Scalar<'a>, Overrun> {
        self.read_cell(cell, Spaces::Plain)
    }

    /// As it stands in a result or a key.
    pub(super) fn written_cell(&self, cell: Cell) -> Result<Scalar<'a>, Overrun> {
        self.read_cell(cell, Spaces::Kept)
    }

    /// As it stands in a result.
    pub(super) fn written_value(&self, value: &Value, binding: Binding) -> Result<Scalar<'a>, Overrun> {
        match value {
            Value::Variable(slot) => self.written_cell(binding[*slot]),
            Value::Convert(Conversion::Lower, inner) => {
                Ok(convert(self.written_value(inner, binding)?, Conversion::Lower))
            }
            _ => self.value(value, binding),
        }
    }

    fn read_cell(&self, cell: Cell, spaces: Spaces) -> Result<Scalar<'a>, Overrun> {
        let tree = self.tree(cell.document);
        let node = tree.node(cell.node);
        Ok(match cell.part {
            CellPart::MISSING => Scalar::Missing,
            CellPart::INDEX => Scalar::Number(node.position.into()),
            CellPart::TAG => Scalar::Text(Cow::Borrowed(&tree.name(cell.node).local)),
            CellPart::CONTENT | CellPart::ELEMENT => {
                self.meter.read((node.content_end - node.content_start) as usize)?;
                Scalar::Text(spaces.value_of(tree.content(cell.node)))
            }
            attribute => {
                self.meter.read((node.content_start - node.start) as usize)?;
                let attribute = tree.attributes(cell.node).nth(attribute.attribute_position());
                attribute.map_or(Scalar::Missing, |attribute| Scalar::Text(spaces.attribute_value(attribute.raw)))
            }
        })
    }

    /// Whether it is a number in every document.
    pub fn is_numeric(&self, value: &Value) -> bool {
        match value {
            Value::Variable(slot) => self.plan.numeric_slots.contains(*slot),
            Value::Text(_) | Value::Convert(Conversion::Lower | Conversion::Searchable, _) => false,
            Value::Number(_) | Value::Convert(..) | Value::Distance(_) | Value::Aggregate(..) => true,
        }
    }

    pub fn value(&self, value: &Value, binding: Binding) -> Result<Scalar<'a>, Overrun> {
        match value {
            Value::Variable(slot) => self.cell_value(binding[*slot]),
            Value::Text(constant) | Value::Number(constant) => {
                let constant = self.constant(*constant);
                self.meter.read(constant.text().len())?;
                Ok(Scalar::from_constant(constant))
            }
            Value::Convert(conversion, inner) => Ok(convert(self.value(inner, binding)?, *conversion)),
            Value::Distance(arguments) => {
                let arguments = self.geo_arguments(arguments, binding)?;
                Ok(Scalar::from_number(arguments.and_then(distance_km)))
            }
            Value::Aggregate(kind, inner, select) => {
                let address = &raw const **select;
                if let Some(&known) = self.aggregates.borrow().get(&address) {
                    return Ok(Scalar::from_number(known));
                }

                let number = self.aggregate(*kind, inner.as_deref(), select, binding)?;
                let names_outer_variable = value.named_slots(&self.plan.shape.first_slots).overlaps(binding.slots);
                if !names_outer_variable {
                    self.aggregates.borrow_mut().insert(address, number);
                }
                Ok(Scalar::from_number(number))
            }
        }
    }

    /// `None` if one has no value, or the point is not on the Earth.
    pub(super) fn geo_arguments(
        &self,
        [text, lat, lon]: &[Value; 3],
        binding: Binding,
    ) -> Result<Option<GeoArguments<'a>>, Overrun> {
        let lat = self.value(lat, binding)?.number();
        let lon = self.value(lon, binding)?.number();
        let text = self.value(text, binding)?.text();

        let (Some(text), Some(lat), Some(lon)) = (text, lat, lon) else { return Ok(None) };
        Ok(Point::new(lat, lon).map(|point| GeoArguments { text, point }))
    }

    fn aggregate(
        &self,
        kind: Aggregate,
        value: Option<&Value>,
        select: &Select,
        outer: Binding,
    ) -> Result<Option<f64>, Overrun> {
        let table = self.bindings(select, &select.conditions, outer, None)?;
        // Only `count` has no value.
        let Some(value) = value else { return Ok(Some(table.len() as f64)) };

        let mut numbers = Vec::new();
        for binding in table.bindings() {
            if let Some(number) = self.value(value, binding)?.number() {
                numbers.push(number);
            }
        }

        let sum = numbers.iter().sum();
        Ok(match kind {
            Aggregate::Min => numbers.into_iter().reduce(f64::min),
            Aggregate::Max => numbers.into_iter().reduce(f64::max),
            Aggregate::Average => Some(sum / numbers.len() as f64),
            Aggregate::Sum | Aggregate::Count => Some(sum),
        })
    }
}

fn convert(value: Scalar, conversion: Conversion) -> Scalar {
    let Some(text) = value.text() else { return Scalar::Missing };
    match conversion {
        Conversion::Lower => Scalar::Text(text.to_lowercase().into()),
        Conversion::Searchable => Scalar::Text(searchable(&text).into()),
        numeric => Scalar::from_number(numeric.to_number(&text)),
    }
}

fn distance_km(GeoArguments { text, point }: GeoArguments) -> Option<f64> {
    Some(Point::parse(&text)?.distance_km(point))
}
