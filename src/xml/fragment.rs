//! Copies of a document's content that stand alone, and the identity of a fragment.

use xxhash_rust::xxh3::Xxh3;

use super::names::{SPACE, is_local_name, split};
use super::scopes::{ScopeId, Scopes};
use super::tag::Tag;
use super::text::{
    Reference, Token, attribute_value, escape_into, normalize, reference, tokens, unescape, with_lf_line_ends,
    write_attribute,
};

/// Where a range was taken from.
#[derive(Clone, Copy)]
pub struct Surroundings<'a, 'd> {
    pub scopes: &'a Scopes<'d>,
    pub scope: ScopeId,
    /// Whether the place that it goes to has a default namespace, which an element without one must undo.
    pub into_default_namespace: bool,
    /// Declarations can make a copy far longer than its original. One that passes this length is left unfinished.
    pub room: usize,
}

/// Appends a trimmed copy of balanced content, without comments and processing instructions.
/// Its outermost elements declare the namespaces that they use from around them.
pub fn copy(out: &mut String, content: &str, from: Surroundings) {
    let begin = out.len();
    let mut depth = 0;
    let (mut declarations_at, mut settled) = (0, Vec::new());
    let mut declarations = String::new();
    for token in tokens(content) {
        let is_first = out.len() == begin;
        match token {
            Token::Text(text) => push_lines(out, if is_first { trim_raw_start(text) } else { text }),
            Token::CData(text) => {
                let mut escaped = String::new();
                escape_into(&mut escaped, if is_first { text.trim_start_matches(SPACE) } else { text });
                push_lines(out, &escaped);
            }
            Token::Tag(text) => {
                let tag = Tag(text);
                if tag.is_end() {
                    depth -= 1;
                } else {
                    if depth == 0 {
                        declarations_at = out.len() + 1 + tag.name().len();
                        settled = tag.attributes().filter_map(|attribute| attribute.declared_prefix()).collect();
                    }
                    declare_used(tag, from, &mut settled, &mut declarations);
                    depth += usize::from(!tag.is_empty());
                }
                push_lines(out, text);
                if depth == 0 {
                    out.insert_str(declarations_at, &std::mem::take(&mut declarations));
                    if out.len() - begin > from.room {
                        return;
                    }
                }
            }
            Token::Aside(_) | Token::Unclosed(_) => {}
        }
    }
    out.truncate(begin + trim_raw_end(&out[begin..]).len());
}

/// The length of the reference to a white space character that `raw` starts with.
fn space_reference(raw: &str) -> Option<usize> {
    match raw.starts_with("&#").then(|| reference(raw))?? {
        (Reference::Character(character), length) if SPACE.contains(&character) => Some(length),
        _ => None,
    }
}

fn trim_raw_start(mut raw: &str) -> &str {
    loop {
        raw = raw.trim_start_matches(SPACE);
        let Some(length) = space_reference(raw) else { return raw };
        raw = &raw[length..];
    }
}

fn trim_raw_end(mut raw: &str) -> &str {
    loop {
        raw = raw.trim_end_matches(SPACE);
        let last = raw.ends_with(';').then(|| raw.rfind('&')).flatten();
        let Some(at) = last.filter(|&at| space_reference(&raw[at..]) == Some(raw.len() - at)) else { return raw };
        raw = &raw[..at];
    }
}

/// Writes line ends as LF, and keeps `]]` and a following `>`, which a comment had parted, from forming `]]>`.
fn push_lines(out: &mut String, text: &str) {
    let text = if out.ends_with(']') && (text.starts_with('>') || text.starts_with("]>")) {
        &text.replacen('>', "&gt;", 1)
    } else {
        text
    };
    match memchr::memchr(b'\r', text.as_bytes()) {
        None => out.push_str(text),
        Some(_) => out.push_str(&with_lf_line_ends(text)),
    }
}

fn declare_used<'d>(tag: Tag<'d>, from: Surroundings, settled: &mut Vec<&'d str>, declarations: &mut String) {
    // Values such as xsi:type="d2:Accident" use prefixes too.
    let in_attributes =
        tag.attributes().filter(|attribute| attribute.declared_prefix().is_none()).flat_map(|attribute| {
            let (prefix, local) = split(attribute.raw);
            [attribute.prefix(), if is_local_name(local) { prefix } else { "" }]
        });
    for prefix in std::iter::once(split(tag.name()).0).chain(in_attributes.filter(|prefix| !prefix.is_empty())) {
        let Some(uri) =
            from.scopes.uri_of(from.scope, prefix).filter(|_| prefix != "xml" && !settled.contains(&prefix))
        else {
            continue;
        };
        settled.push(prefix);
        if !prefix.is_empty() {
            write_attribute(declarations, &format!("xmlns:{prefix}"), uri);
        } else if !uri.is_empty() || from.into_default_namespace {
            write_attribute(declarations, "xmlns", uri);
        }
    }
}

/// A hash of a fragment's expanded names, attributes and normalised text. It is stored, so it must never change.
pub fn digest(xml: &str) -> u128 {
    let mut canonical = Vec::with_capacity(xml.len());
    let mut feed = |kind: u8, text: &str| {
        // Neither the kinds nor NUL occur in XML text, so no two structures give the same bytes.
        canonical.push(kind);
        canonical.extend_from_slice(text.as_bytes());
        // Each name repeats its namespace, so the whole could be far longer than the fragment.
        if canonical.len() > 1 << 16 {
            let so_far = xxhash_rust::xxh3::xxh3_128(&canonical);
            canonical.clear();
            canonical.push(6);
            canonical.extend_from_slice(&so_far.to_le_bytes());
        }
    };
    let mut scopes = Scopes::default();
    let mut open = Vec::new();
    let mut text = String::new();
    for token in tokens(xml).chain([Token::Aside("")]) {
        match token {
            Token::Text(raw) => text.push_str(&unescape(raw)),
            Token::CData(raw) => text.push_str(raw),
            _ => {
                let normal = normalize(&text);
                if !normal.is_empty() {
                    feed(1, &normal);
                }
                text.clear();
            }
        }
        let Token::Tag(tag) = token else { continue };
        let tag = Tag(tag);
        if !tag.is_end() {
            let mut scope = open.last().copied().unwrap_or_default();
            for attribute in tag.attributes() {
                if let Some(prefix) = attribute.declared_prefix() {
                    scope = scopes.bind(scope, prefix, unescape(attribute.raw));
                }
            }
            open.push(scope);
            let uri = |prefix| scopes.uri_of(scope, prefix).unwrap_or_default();
            let (prefix, local) = split(tag.name());
            feed(2, uri(prefix));
            feed(0, local);
            let plain = tag.attributes().filter(|attribute| attribute.declared_prefix().is_none());
            let mut attributes: Vec<_> = plain
                .map(|attribute| (split(attribute.name), attribute.raw))
                .map(|((prefix, local), raw)| (if prefix.is_empty() { "" } else { uri(prefix) }, local, raw))
                .collect();
            attributes.sort_unstable();
            for (uri, local, raw) in attributes {
                feed(3, uri);
                feed(0, local);
                feed(0, &attribute_value(raw));
            }
        }
        if tag.is_end() || tag.is_empty() {
            open.pop();
            feed(4, "");
        }
    }
    xxhash_rust::xxh3::xxh3_128(&canonical)
}

/// The outermost elements of balanced content, and the texts between them.
pub fn outermost_nodes(content: &str) -> Vec<&str> {
    let (mut cuts, mut depth) = (vec![0], 0);
    for token in tokens(content) {
        let Token::Tag(text) = token else { continue };
        let (tag, start) = (Tag(text), text.as_ptr() as usize - content.as_ptr() as usize);
        cuts.extend((depth == 0).then_some(start));
        depth += if tag.is_end() { -1 } else { isize::from(!tag.is_empty()) };
        cuts.extend((depth == 0).then_some(start + text.len()));
    }
    cuts.push(content.len());
    cuts.windows(2).map(|cut| &content[cut[0]..cut[1]]).filter(|node| !node.is_empty()).collect()
}

/// A hash of a `KEY`'s values, which never equals that of a fragment. It is stored, so it must never change.
pub fn key_digest<'a>(values: impl IntoIterator<Item = &'a str>) -> u128 {
    let mut hasher = Xxh3::new();
    for value in values {
        hasher.update(&[5]);
        hasher.update(value.as_bytes());
    }
    hasher.digest128()
}
