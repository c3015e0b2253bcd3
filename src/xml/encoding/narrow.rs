//! Chooses between UTF-8 and the legacy encodings: the first label that the bytes bear out, or else a guess.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::detect::{detect, is_mostly_utf8, slightly_damaged};
use super::label::{self, BY_CONTENT};
use crate::xml::error::Fault;
use crate::xml::repairs::Repairs;

pub enum Reading {
    /// The bytes themselves are the text, but for any stray ones.
    Utf8,
    Converted(String),
}

impl Reading {
    pub fn into_text(self, bytes: Vec<u8>) -> String {
        match self {
            Self::Utf8 => String::from_utf8(bytes).unwrap_or_else(|error| mend_utf8(error.as_bytes())),
            Self::Converted(text) => text,
        }
    }
}

/// Reads the stray bytes in UTF-8 as Western ones.
fn mend_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        let (stray, _) = WINDOWS_1252.decode_without_bom_handling(chunk.invalid());
        text.push_str(chunk.valid());
        text.push_str(&stray);
    }
    text
}

/// `labels` come in order of rank.
pub fn choose<'a>(
    bytes: &'a [u8],
    labels: impl Iterator<Item = &'a str>,
    repairs: &mut Repairs,
) -> Result<Reading, Fault> {
    let mut chooser = Chooser { bytes, utf8_length: Encoding::utf8_valid_up_to(bytes), refuted: None, repairs };
    for label in labels {
        let Some(encoding) = label::resolve(label, chooser.repairs)? else { continue };
        if let Some(reading) = chooser.try_label(label, encoding)? {
            return Ok(reading);
        }
        chooser.refuted = Some(label);
    }
    chooser.guess()
}

struct Chooser<'a, 'r> {
    bytes: &'a [u8],
    /// How far the bytes are valid UTF-8.
    utf8_length: usize,
    /// The latest label that the bytes did not bear out.
    refuted: Option<&'a str>,
    repairs: &'r mut Repairs,
}

impl Chooser<'_, '_> {
    fn is_utf8(&self) -> bool {
        self.utf8_length == self.bytes.len()
    }

    /// Where a message points: at the first byte that is not UTF-8, or else at the start.
    fn fault_offset(&self) -> usize {
        if self.is_utf8() { 0 } else { self.utf8_length }
    }

    /// `None` if the bytes refute the label.
    fn try_label(&mut self, label: &str, encoding: &'static Encoding) -> Result<Option<Reading>, Fault> {
        if encoding == UTF_8 && self.is_utf8() {
            return Ok(Some(Reading::Utf8));
        }

        // Any bytes are valid in a single-byte encoding, but hardly any such text is valid UTF-8 by chance.
        let is_ascii = self.bytes.is_ascii();
        if encoding.is_single_byte() && self.is_utf8() && !is_ascii && self.repairs.are_allowed() {
            self.repairs.make(0, BY_CONTENT, || label::mismatch(label, "UTF-8"))?;
            return Ok(Some(Reading::Utf8));
        }

        // encoding_rs takes ASCII for windows-1252. UTF-16 would have been known by its first bytes.
        let is_false_ascii = !is_ascii && label.to_ascii_lowercase().contains("ascii");
        let is_possible = !is_false_ascii && encoding != UTF_16LE && encoding != UTF_16BE;
        if is_possible && let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(self.bytes) {
            if let Some(refuted) = self.refuted {
                self.repairs.make(self.utf8_length, BY_CONTENT, || label::mismatch(refuted, &label::shown(label)))?;
            }
            return Ok(Some(Reading::Converted(text.into_owned())));
        }

        if !self.repairs.are_allowed() {
            let message = format!("the text is not in its stated encoding, {}", label::shown(label));
            return Err(Fault::new(self.fault_offset(), message));
        }
        if is_possible
            && let Some(text) = slightly_damaged(self.bytes, encoding)
            && !is_mostly_utf8(self.bytes)
        {
            let cause = || format!("a few bytes are not {}", label::shown(label));
            self.repairs.make(0, "U+FFFD stands in their place", cause)?;
            return Ok(Some(Reading::Converted(text)));
        }
        Ok(None)
    }

    /// For when no label is left.
    fn guess(self) -> Result<Reading, Fault> {
        let is_utf8 = self.is_utf8();
        if is_utf8 && self.refuted.is_none() {
            return Ok(Reading::Utf8);
        }

        let encoding = if is_utf8 || is_mostly_utf8(self.bytes) { UTF_8 } else { detect(self.bytes) };
        let found = if encoding == UTF_8 && !is_utf8 { "UTF-8 with stray bytes" } else { encoding.name() };
        let cause = || match self.refuted.map(label::shown) {
            Some(label) => format!("the encoding is given as {label}, but the text looks like {found}"),
            None => format!("no encoding is given and the text is not UTF-8; it looks like {found}"),
        };
        self.repairs.make(self.fault_offset(), BY_CONTENT, cause)?;

        if encoding == UTF_8 {
            return Ok(Reading::Utf8);
        }
        let (text, _) = encoding.decode_without_bom_handling(self.bytes);
        Ok(Reading::Converted(text.into_owned()))
    }
}
