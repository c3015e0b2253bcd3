//! Bytes to text. The byte-order mark decides, then HTTP's charset, the declaration, and last detection.
//!
//! A label that the bytes refute is passed over, and each such guess is noted as a repair. Valid UTF-8 is
//! not copied.

mod detect;
mod label;
mod narrow;
mod wide;

use super::error::{DocumentError, Fault};
use super::repairs::Repairs;
use label::{BY_CONTENT, Unicode};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

pub fn decode(mut bytes: Vec<u8>, charset: Option<&str>, repairs: &mut Repairs) -> Result<String, DocumentError> {
    let labels = if bytes.starts_with(UTF8_MARK) {
        bytes.drain(..UTF8_MARK.len());
        label::check_declared(&bytes, Unicode::Utf8, repairs).map_err(Fault::at_start)?;
        [Some("UTF-8"), None]
    } else if let Some(wide) = wide::decode(&bytes)? {
        if charset.is_none() {
            check_wide_is_announced(&bytes, &wide, repairs).map_err(Fault::at_start)?;
        }
        return Ok(wide.text);
    } else {
        [charset, label::declared(&bytes)]
    };

    let reading = narrow::choose(&bytes, labels.into_iter().flatten(), repairs)
        .map_err(|fault| fault.locate(&String::from_utf8_lossy(&bytes)))?;
    Ok(reading.into_text(bytes))
}

/// XML wants UTF-16 and UTF-32 to be announced, by a mark or by the declaration.
fn check_wide_is_announced(bytes: &[u8], wide: &wide::Wide, repairs: &mut Repairs) -> Result<(), Fault> {
    let text = wide.text.as_bytes();
    label::check_declared(text, wide.encoding, repairs)?;
    if wide::has_mark(bytes) || label::declared(text).is_some() {
        return Ok(());
    }

    let cause = || format!("the text is {}, with no byte-order mark or declaration to say so", wide.encoding.name());
    repairs.make(0, BY_CONTENT, cause)
}
