//! The names that documents give their encodings. A misspelt one is read as what it must mean, as a repair.

use std::borrow::Cow;

use encoding_rs::Encoding;
use memchr::memchr;

use crate::xml::error::Fault;
use crate::xml::repairs::Repairs;
use crate::xml::text::shorten;

/// The remedy for a label that is wrong or missing.
pub const BY_CONTENT: &str = "the content decides";
const SHOWN_LABEL_CHARS: usize = 40;

/// The encodings that a document's first bytes give away.
#[derive(Clone, Copy, PartialEq)]
pub enum Unicode {
    Utf8,
    Utf16,
    Utf32,
}

impl Unicode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16 => "UTF-16",
            Self::Utf32 => "UTF-32",
        }
    }

    fn is_called(self, label: &str) -> bool {
        let label = label.to_ascii_uppercase();
        label.starts_with(self.name()) || (self != Self::Utf8 && label.contains("UCS"))
    }
}

pub fn shown(label: &str) -> Cow<'_, str> {
    shorten(label, SHOWN_LABEL_CHARS)
}

/// The label in the XML declaration, which is read leniently, since it has not been checked yet.
pub fn declared(bytes: &[u8]) -> Option<&str> {
    const ATTRIBUTE: &[u8] = b"encoding";

    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = &rest[..memchr(b'>', rest)?];

    let name_start = declaration.windows(ATTRIBUTE.len()).position(|word| word == ATTRIBUTE)?;
    let after_name = &declaration[name_start + ATTRIBUTE.len()..];
    let after_equals = after_name.trim_ascii_start().strip_prefix(b"=")?;

    let (&quote, value) = after_equals.trim_ascii_start().split_first()?;
    std::str::from_utf8(&value[..memchr(quote, value)?]).ok()
}

/// Notes a repair if the declaration names an encoding other than `actual`.
pub fn check_declared(bytes: &[u8], actual: Unicode, repairs: &mut Repairs) -> Result<(), Fault> {
    match declared(bytes) {
        Some(label) if !actual.is_called(label) => repairs.make(0, BY_CONTENT, || mismatch(label, actual.name())),
        _ => Ok(()),
    }
}

pub fn mismatch(given: &str, actual: &str) -> String {
    format!("the encoding is given as {}, but the text is {actual}", shown(given))
}

/// `None` for a label that means nothing.
pub fn resolve(label: &str, repairs: &mut Repairs) -> Result<Option<&'static Encoding>, Fault> {
    // The web's list of labels has `utf8`, but XML's does not.
    if let Some(encoding) = known(label)
        && !label.eq_ignore_ascii_case("utf8")
    {
        return Ok(Some(encoding));
    }

    let Some(encoding) = meant_by(label) else {
        repairs.make(0, "it is ignored", || format!("the encoding label `{}` is unknown", shown(label)))?;
        return Ok(None);
    };
    let cause = || format!("the encoding label `{}` should be {}", shown(label), encoding.name());
    repairs.make(0, "it is read as that", cause)?;
    Ok(Some(encoding))
}

fn known(label: &str) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// The encoding behind a misspelling, such as `win-1251` or `ISO_8859_2`.
fn meant_by(label: &str) -> Option<&'static Encoding> {
    let mut bare = label.to_ascii_lowercase();
    bare.retain(|c| c.is_ascii_alphanumeric());
    if let Some(encoding) = known(&bare).or_else(|| alias(&bare)) {
        return Some(encoding);
    }

    let number = bare.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let respelt = [format!("windows-{number}"), format!("cp{number}"), format!("iso{number}"), label.replace('_', "-")];
    respelt.iter().find_map(|label| known(label))
}

fn alias(bare_label: &str) -> Option<&'static Encoding> {
    match bare_label {
        "shiftjis" | "cp932" => Some(encoding_rs::SHIFT_JIS),
        "eucjp" => Some(encoding_rs::EUC_JP),
        "euckr" => Some(encoding_rs::EUC_KR),
        "koi8r" => Some(encoding_rs::KOI8_R),
        "cp936" => Some(encoding_rs::GBK),
        "cp950" => Some(encoding_rs::BIG5),
        _ => None,
    }
}
