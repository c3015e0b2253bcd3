//! GTFS-realtime, as a root `<FeedMessage>` with the schema's field names as elements, and enums by name.
//!
//! It is written field by field as it is read, and not through decoded structs: an empty entity takes two bytes, and its
//! struct a thousand. Extensions and fields of a later schema are passed over.

mod enums;
mod schema;
mod wire;

use std::borrow::Cow;

use super::writer::Writer;
use crate::xml::{Document, DocumentError, Fault, ReadOptions, Repairs};
use schema::{FEED_MESSAGE, Field, Kind};
use wire::{Broken, Value, Wire};

const ROOT: &str = "FeedMessage";
/// Of the header in a feed, and of the version in that.
const FIRST_FIELD: u32 = 1;
/// A longer one's length could be white space, and so the start of a text.
const LONGEST_VERSION: usize = 8;

/// By its header's version, such as `2.0`.
pub fn recognises(bytes: &[u8]) -> bool {
    let is_version = |version: &[u8]| matches!(version, [b'0'..=b'9', ..]) && version.len() <= LONGEST_VERSION;
    first_field(bytes).and_then(first_field).is_some_and(is_version)
}

pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Document, DocumentError> {
    let mut reader = Reader { writer: Writer::new(bytes.len(), Repairs::allowed(), options), path: Vec::new() };
    reader.message(ROOT, FEED_MESSAGE, Wire::new(bytes)).map_err(Fault::locate_in_bytes)?;

    let Writer { xml, repairs, .. } = reader.writer;
    Ok(Document::converted(xml, repairs.into_warnings_by(Fault::locate_in_bytes), None))
}

/// Its content, wherever in the message it stands.
fn first_field(message: &[u8]) -> Option<&[u8]> {
    let mut wire = Wire::new(message);
    loop {
        if let (FIRST_FIELD, Value::Bytes(content)) = wire.next_field().ok()? {
            return Some(content.rest);
        }
    }
}

struct Reader {
    writer: Writer,
    /// The names of the open messages.
    path: Vec<&'static str>,
}

impl Reader {
    /// The schema has no circles, so it bounds the recursion.
    fn message(&mut self, name: &'static str, fields: &[Field], mut wire: Wire) -> Result<(), Fault> {
        self.writer.open(name)?;
        self.path.push(name);
        while !wire.rest.is_empty() {
            self.writer.at = wire.offset();
            let (number, value) = wire.next_field().map_err(|broken| self.fault(broken))?;
            if let Some(field) = fields.iter().find(|field| field.number == number) {
                self.field(field, value)?;
            }
        }
        self.path.pop();
        self.writer.close(name)
    }

    fn field(&mut self, Field { name, kind, .. }: &Field, value: Value) -> Result<(), Fault> {
        let text: Cow<str> = match (kind, value) {
            (Kind::Message(fields), Value::Bytes(wire)) => return self.message(name, fields, wire),
            (Kind::Text, Value::Bytes(wire)) => self.decode(name, wire.rest)?,
            (Kind::Enum(names), Value::Varint(number)) => {
                let number = number as i32;
                let known = names.iter().find(|(known, _)| *known == number);
                known.map_or_else(|| number.to_string().into(), |&(_, name)| name.into())
            }
            (Kind::Bool, Value::Varint(number)) => (number != 0).to_string().into(),
            (Kind::Unsigned, Value::Varint(number)) => number.to_string().into(),
            (Kind::Int32, Value::Varint(number)) => (number as i32).to_string().into(),
            (Kind::Int64, Value::Varint(number)) => number.cast_signed().to_string().into(),
            (Kind::Float, Value::FourBytes(bytes)) => f32::from_le_bytes(bytes).to_string().into(),
            (Kind::Double, Value::EightBytes(bytes)) => f64::from_le_bytes(bytes).to_string().into(),
            _ => return self.writer.repair("it is passed over", || format!("`{name}` is not of the schema's type")),
        };
        self.writer.leaf(name, &text)
    }

    fn decode<'b>(&mut self, name: &str, bytes: &'b [u8]) -> Result<Cow<'b, str>, Fault> {
        let text = String::from_utf8_lossy(bytes);
        if matches!(text, Cow::Owned(_)) {
            self.writer.repair("U+FFFD stands for each broken part", || format!("`{name}` is not UTF-8"))?;
        }
        Ok(text)
    }

    fn fault(&self, Broken(cause): Broken) -> Fault {
        let at = self.writer.at;
        let path = self.path.join("/");
        Fault::new(at, format!("the GTFS-realtime data is broken or truncated at byte {at}, in {path}: {cause}"))
    }
}
