//! Values: variables, constants, conversions, distances and aggregates.

use super::Reader;
use super::call::{Call, Function};
use super::grammar::{Pair, Rule, unquote};
use super::literals::date;
use crate::profile::builder::Level;
use crate::profile::literal::Literal;
use crate::profile::shape::{Aggregate, Constant, Conversion, Value};
use crate::profile::syntax::{fault, first_child};
use crate::xml::Fault;
use crate::xml::text::{Spaces, normalize};

impl<'i> Reader<'i, '_> {
    pub(super) fn value(&mut self, pair: Pair<'i>) -> Result<Value, Fault> {
        match pair.as_rule() {
            Rule::variable => Ok(Value::Variable(self.variables.look_up(&pair)?)),
            Rule::string => Ok(Value::Text(self.literal(Literal::Text, &pair)?)),
            Rule::number => Ok(Value::Number(self.literal(Literal::Number, &pair)?)),
            Rule::call => {
                self.builder.enter(&pair)?;
                let value = self.function_value(&Call::read(pair)?)?;
                self.builder.leave();
                Ok(value)
            }
            // A subquery.
            _ => Err(fault(&first_child(pair)?, "only count, min, max, sum and avg take a WHERE")),
        }
    }

    /// A value that a result shows. A text keeps its no-break spaces there.
    pub(super) fn written_value(&mut self, pair: Pair<'i>) -> Result<Value, Fault> {
        if pair.as_rule() != Rule::string {
            return self.value(pair);
        }
        let text = normalize(&unquote(&pair)).into_owned();
        Ok(Value::Text(self.builder.lift(Constant::Text(text))))
    }

    fn function_value(&mut self, call: &Call<'i>) -> Result<Value, Fault> {
        let Some(function) = call.function() else { return Err(call.misuse()) };
        let is_subquery = |argument: &Pair| argument.as_rule() == Rule::subquery;

        match (function, call.arguments.as_slice()) {
            (Function::Lower, [text]) => self.converted(Conversion::Lower, text),
            (Function::Date, [text]) => self.converted(Conversion::Date, text),
            (Function::Number, [text]) => self.converted(Conversion::Number, text),
            (Function::Number, [text, mark]) if let Some(conversion) = by_decimal_mark(mark) => {
                self.converted(conversion, text)
            }
            (Function::Distance, [point, latitude, longitude]) => {
                Ok(Value::Distance(self.place_arguments(point, latitude, longitude)?))
            }
            (Function::Aggregate(Aggregate::Count), [query]) if is_subquery(query) => {
                self.aggregate(Aggregate::Count, None, query)
            }
            (Function::Aggregate(kind), [value, query]) if kind != Aggregate::Count && is_subquery(query) => {
                self.aggregate(kind, Some(value), query)
            }
            _ => Err(call.misuse()),
        }
    }

    fn converted(&mut self, conversion: Conversion, argument: &Pair<'i>) -> Result<Value, Fault> {
        // A converted constant is a constant, which the index can look up.
        if argument.as_rule() == Rule::string {
            let text = unquote(argument);
            if conversion == Conversion::Lower {
                return Ok(Value::Text(self.builder.lift_text(&text.to_lowercase())));
            }
            if conversion == Conversion::Date && date(argument).is_some() {
                return Ok(Value::Number(self.literal(Literal::Date, argument)?));
            }
            if let Some(number) = conversion.to_number(&Spaces::Plain.normalize(&text)) {
                return Ok(Value::Number(self.builder.lift_number(number)));
            }
            // It is no blank, since another text in its place would give another shape.
            return Ok(Value::Convert(conversion, Box::new(Value::Text(self.builder.lift_text(&text)))));
        }

        let value = self.value(argument.clone())?;
        Ok(Value::Convert(conversion, Box::new(value)))
    }

    /// `value` is written before `query`, but names its variables, and so is read after it.
    fn aggregate(&mut self, kind: Aggregate, value: Option<&Pair<'i>>, query: &Pair<'i>) -> Result<Value, Fault> {
        let read_value = |reader: &mut Self| value.map(|value| reader.value(value.clone())).transpose();
        let (select, value) = self.select_then(query.clone(), Level::Nested, read_value)?;
        Ok(Value::Aggregate(kind, value.map(Box::new), Box::new(select)))
    }

    /// The arguments of `covers` and `distance_km`.
    pub(super) fn place_arguments(
        &mut self,
        place: &Pair<'i>,
        latitude: &Pair<'i>,
        longitude: &Pair<'i>,
    ) -> Result<Box<[Value; 3]>, Fault> {
        let place = self.value(place.clone())?;
        let latitude = self.degrees(Literal::Latitude, latitude)?;
        let longitude = self.degrees(Literal::Longitude, longitude)?;
        Ok(Box::new([place, latitude, longitude]))
    }

    /// Only a number that is written out can be checked.
    fn degrees(&mut self, literal: Literal, argument: &Pair<'i>) -> Result<Value, Fault> {
        if argument.as_rule() != Rule::number {
            return self.value(argument.clone());
        }
        Ok(Value::Number(self.literal(literal, argument)?))
    }
}

/// The conversion that the second argument of `number` asks for.
fn by_decimal_mark(mark: &Pair) -> Option<Conversion> {
    if mark.as_rule() != Rule::string {
        return None;
    }
    match &*unquote(mark) {
        "." => Some(Conversion::Number),
        "," => Some(Conversion::CommaNumber),
        _ => None,
    }
}
