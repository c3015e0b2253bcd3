//! UTF-16 and UTF-32, known by their mark or by the zero bytes around the first character. Damage is never repaired.

use std::char::REPLACEMENT_CHARACTER;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::label::Unicode;
use crate::xml::error::{DocumentError, Fault};

pub struct Wide {
    pub text: String,
    pub encoding: Unicode,
    is_damaged: bool,
}

/// `None` if the bytes are in neither encoding.
pub fn decode(bytes: &[u8]) -> Result<Option<Wide>, DocumentError> {
    let mut wide = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [b'<', 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, b'<', ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..0x80, 0, 1..=0xFF, 0, ..] => utf16(bytes, UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..=0xFF, ..] => utf16(bytes, UTF_16BE),
        _ => return Ok(None),
    };
    if wide.text.starts_with('\u{FEFF}') {
        wide.text.remove(0);
    }

    if wide.is_damaged {
        let offset = wide.text.find(REPLACEMENT_CHARACTER).unwrap_or(wide.text.len());
        let message = format!("the {} text is broken or truncated", wide.encoding.name());
        return Err(Fault::new(offset, message).locate(&wide.text));
    }
    Ok(Some(wide))
}

/// Whether there is a byte-order mark within the length of one UTF-32 unit.
pub fn has_mark(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(size_of::<u32>())];
    head.windows(2).any(|pair| matches!(pair, [0xFF, 0xFE] | [0xFE, 0xFF]))
}

fn utf16(bytes: &[u8], byte_order: &'static Encoding) -> Wide {
    let (text, is_damaged) = byte_order.decode_without_bom_handling(bytes);
    Wide { text: text.into_owned(), encoding: Unicode::Utf16, is_damaged }
}

/// encoding_rs has no UTF-32. The text ends at the first unit that is no character.
fn utf32(bytes: &[u8], read_unit: fn([u8; 4]) -> u32) -> Wide {
    let (units, rest) = bytes.as_chunks();
    let text: String = units.iter().map_while(|&unit| char::from_u32(read_unit(unit))).collect();
    let is_damaged = !rest.is_empty() || text.chars().count() != units.len();
    Wide { text, encoding: Unicode::Utf32, is_damaged }
}
