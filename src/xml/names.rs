//! XML 1.0's classes of characters, and its names.
//!
//! The classes are exactly the standard's. A name in plain ASCII, as nearly all are, costs one look-up a byte.

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";
pub const SPACE: [char; 4] = [' ', '\t', '\r', '\n'];

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

pub fn is_legal(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The first character that XML forbids, with its offset.
pub fn first_illegal(text: &str) -> Option<(usize, char)> {
    // A fold without an early exit, so that it compiles to vector instructions.
    let may_have_one = text.bytes().fold(false, |found, byte| found | may_start_illegal(byte));
    if !may_have_one {
        return None;
    }
    text.char_indices().find(|&(_, c)| !is_legal(c))
}

/// Written without branches, for the fold that calls it.
#[inline]
fn may_start_illegal(byte: u8) -> bool {
    /// The first byte of U+FFFE and U+FFFF, and of some legal characters too.
    const NONCHARACTER_LEAD: u8 = 0xEF;

    let is_control = (byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r');
    is_control | (byte == NONCHARACTER_LEAD)
}

fn starts_name(c: char) -> bool {
    matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
        | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}'
        | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

fn continues_name(c: char) -> bool {
    starts_name(c) || matches!(c, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// By byte: whether it is an ASCII name character. A name of those alone needs no decoding.
const PLAIN_NAME_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

fn is_plain_ascii_name(name: &str) -> bool {
    let starts_well = matches!(name.as_bytes().first(), Some(b'A'..=b'Z' | b'a'..=b'z' | b'_'));
    starts_well && name.bytes().all(|byte| PLAIN_NAME_BYTE[byte as usize])
}

/// Whether this is a name without a colon.
pub fn is_local_name(name: &str) -> bool {
    let mut chars = name.chars();
    chars.next().is_some_and(starts_name) && chars.all(continues_name)
}

/// The prefix (empty if there is none) and the local part, or `None` for an illegal name.
pub fn checked_split(name: &str) -> Option<(&str, &str)> {
    if is_plain_ascii_name(name) {
        return Some(("", name));
    }
    match name.split_once(':') {
        Some((prefix, local)) => (is_local_name(prefix) && is_local_name(local)).then_some((prefix, local)),
        None => is_local_name(name).then_some(("", name)),
    }
}

/// The prefix (empty if there is none) and the local part of a legal name.
pub fn split(name: &str) -> (&str, &str) {
    // Names are short, so a plain loop beats setting up a search.
    match name.bytes().position(|byte| byte == b':') {
        Some(colon) => (&name[..colon], &name[colon + 1..]),
        None => ("", name),
    }
}

/// The prefix that an attribute of this name declares, empty for the default namespace.
#[inline]
pub fn declared_prefix(attribute_name: &str) -> Option<&str> {
    match attribute_name.strip_prefix("xmlns")? {
        "" => Some(""),
        rest => rest.strip_prefix(':'),
    }
}

/// The run of name characters and colons that `text` starts with.
pub fn leading_name_token(text: &str) -> &str {
    let end = text.find(|c| !continues_name(c) && c != ':').unwrap_or(text.len());
    &text[..end]
}
