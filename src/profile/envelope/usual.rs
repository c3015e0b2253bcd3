//! Finds the query of a profile that is known to be valid, without reading the rest.
//!
//! Nearly all profiles begin as the app and the recipes write them. Any other is left to the grammar.

use crate::xml::text::{CDATA_END, CDATA_START};

const QUERY_END: &str = "</XML-QL>";

/// It is XML-QL, and the profile declares no namespace for it.
pub fn usual_query(profile: &str) -> Option<&str> {
    let mut rest = profile.strip_prefix("<Profile")?;
    if let Some(name) = rest.strip_prefix(" name=\"") {
        (_, rest) = name.split_once('"')?;
    }
    let content = rest.strip_prefix('>')?.trim_ascii_start().strip_prefix("<XML-QL>")?;
    match content.strip_prefix(CDATA_START) {
        Some(section) => whole_section(section),
        None => raw(content),
    }
}

fn whole_section(section: &str) -> Option<&str> {
    let (query, rest) = section.split_at(memchr::memmem::find(section.as_bytes(), CDATA_END.as_bytes())?);
    rest[CDATA_END.len()..].starts_with(QUERY_END).then_some(query)
}

/// Without a `<` it would be escaped. A comment, a section or another end tag of a query needs the grammar too.
fn raw(content: &str) -> Option<&str> {
    let mut tags = memchr::memchr_iter(b'<', content.as_bytes()).enumerate();
    let is_special = |at: usize| matches!(content.as_bytes()[at + 1..], [b'!', ..] | [b'/', b'x' | b'X', ..]);
    let (tags_before, end) = tags.find(|&(_, at)| is_special(at))?;
    (tags_before > 0 && content[end..].starts_with(QUERY_END)).then(|| &content[..end])
}
