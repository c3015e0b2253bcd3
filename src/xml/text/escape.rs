//! Writes text so that no part of it is read back as markup.

use quick_xml::escape::partial_escape;

/// Appends `text` so that it stays text in element content.
pub fn escape_into(out: &mut String, text: &str) {
    out.push_str(&partial_escape(text));
}

/// Appends ` name="value"`.
pub fn write_attribute(out: &mut String, name: &str, value: &str) {
    let escaped = partial_escape(value).replace('"', "&quot;");
    out.extend([" ", name, "=\"", &escaped, "\""]);
}

/// `text` with each CRLF and each lone CR as LF.
pub fn with_lf_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Appends escaped text. If a comment or a reference had parted its `>` from `]]`, they are kept from forming `]]>`.
#[inline]
pub fn push_apart(out: &mut String, raw: &str) {
    let after_bracket = raw.strip_prefix(']').unwrap_or(raw);
    match after_bracket.strip_prefix('>') {
        Some(rest) if out.ends_with(']') => {
            let bracket = &raw[..raw.len() - after_bracket.len()];
            out.extend([bracket, "&gt;", rest]);
        }
        _ => out.push_str(raw),
    }
}
