//! The fields of a protocol buffer, one at a time and with their offsets.

use prost::DecodeError;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};

/// What is still to be read of one message.
pub struct Wire<'b> {
    pub rest: &'b [u8],
    /// Its offset in the document.
    end: usize,
}

pub enum Value<'b> {
    Varint(u64),
    FourBytes([u8; 4]),
    EightBytes([u8; 8]),
    Bytes(Wire<'b>),
    Group,
}

/// Why a field cannot be read.
pub struct Broken(pub String);

impl From<DecodeError> for Broken {
    fn from(error: DecodeError) -> Self {
        Self(error.to_string().rsplit_once("message: ").map_or("it cannot be decoded", |(_, cause)| cause).to_owned())
    }
}

impl<'b> Wire<'b> {
    pub fn new(bytes: &'b [u8]) -> Self {
        Self { rest: bytes, end: bytes.len() }
    }

    pub fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    /// With its number.
    pub fn next_field(&mut self) -> Result<(u32, Value<'b>), Broken> {
        let (number, wire_type) = decode_key(&mut self.rest)?;
        let cut_short = || Broken("a field is cut short".into());
        let value = match wire_type {
            WireType::Varint => Value::Varint(decode_varint(&mut self.rest)?),
            WireType::ThirtyTwoBit => Value::FourBytes(self.take_array().ok_or_else(cut_short)?),
            WireType::SixtyFourBit => Value::EightBytes(self.take_array().ok_or_else(cut_short)?),
            WireType::LengthDelimited => {
                let length = usize::try_from(decode_varint(&mut self.rest)?).unwrap_or(usize::MAX);
                let content = self.rest.split_off(..length).ok_or_else(cut_short)?;
                Value::Bytes(Wire { rest: content, end: self.offset() })
            }
            WireType::StartGroup | WireType::EndGroup => {
                skip_field(wire_type, number, &mut self.rest, DecodeContext::default())?;
                Value::Group
            }
        };
        Ok((number, value))
    }

    fn take_array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }
}
