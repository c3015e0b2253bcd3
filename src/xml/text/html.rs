//! Feeds often hold escaped HTML. This finds its text, and leaves other angle brackets alone.

use std::borrow::Cow;

use html5gum::{Token as HtmlToken, Tokenizer};

use super::position::offset_in;
use super::reference::reference;
use super::token::{Token, tokens};

/// They do not part the words around them.
const INLINE_TAGS: &str =
    "a abbr b big cite code del em font i ins mark q s small span strike strong sub sup time tt u wbr";
const OTHER_TAGS: &str = "article aside audio blockquote body br button center dd div dl dt embed figcaption figure \
                          footer form h1 h2 h3 h4 h5 h6 head header hr html iframe img input li link meta nav object \
                          ol p picture pre script section source style svg table tbody td th thead tr ul video";
/// HTML needs no end tag for these.
const UNCLOSED_TAGS: &str = "br hr li p wbr";
/// Whoever only talks about a tag seldom gives it these.
const TELLING_ATTRIBUTES: [&str; 3] = ["href=", "src=", "style="];

pub fn is_inline_html(tag: &str) -> bool {
    is_among(INLINE_TAGS, tag)
}

fn is_among(tags: &str, tag: &str) -> bool {
    tags.split(' ').any(|known| known.eq_ignore_ascii_case(tag))
}

/// XML content with a space before each of HTML's block tags, so that `<p>One</p><p>Two</p>` has two words.
pub fn with_blocks_apart(content: &str) -> Cow<'_, str> {
    let is_block = |tag: &str| {
        let name = tag.trim_start_matches(['<', '/']).split(['>', '/']).next().unwrap_or_default();
        let name = name.split_whitespace().next().unwrap_or_default();
        is_among(OTHER_TAGS, name.rsplit(':').next().unwrap_or_default())
    };
    if !content.contains('<') {
        return content.into();
    }

    let mut spaced = String::new();
    let mut copied = 0;
    for token in tokens(content) {
        if let Token::Tag(tag) = token
            && is_block(tag)
        {
            let start = offset_in(content, tag);
            spaced.extend([&content[copied..start], " "]);
            copied = start;
        }
    }
    if spaced.is_empty() { content.into() } else { (spaced + &content[copied..]).into() }
}

/// The text without tags and entities.
pub fn without_html(text: &str) -> Cow<'_, str> {
    if has_tags(text) {
        text_of(text).into()
    } else if has_entities(text) {
        text_of(&text.replace('<', "&lt;")).into()
    } else {
        text.into()
    }
}

/// A tag that is never closed, and stands for nothing by itself, is only being talked about.
fn has_tags(text: &str) -> bool {
    text.contains('>') && text.match_indices('<').any(|(at, _)| starts_with_markup(&text[at + 1..], at == 0))
}

fn starts_with_markup(text: &str, is_first: bool) -> bool {
    let is_end_tag = text.starts_with('/');
    let text = text.strip_prefix('/').unwrap_or(text);
    let (name, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_alphanumeric).count());
    let is_tag = rest.starts_with(['>', ' ', '/', '\n', '\t']) && (is_inline_html(name) || is_among(OTHER_TAGS, name));
    if !is_tag {
        return false;
    }
    // A summary may be cut off before the end tag.
    let attributes = rest.split(['>', '<']).next().unwrap_or_default();
    let is_in_use = attributes.ends_with('/') || TELLING_ATTRIBUTES.iter().any(|name| attributes.contains(name));
    is_end_tag || is_in_use || (is_first && !attributes.is_empty()) || is_among(UNCLOSED_TAGS, name)
}

fn has_entities(text: &str) -> bool {
    text.match_indices('&').any(|(at, _)| reference(&text[at..]).is_some())
}

fn text_of(html: &str) -> String {
    let mut text = String::new();
    let mut is_hidden = false;
    for Ok(token) in Tokenizer::new(html) {
        let name = match &token {
            HtmlToken::String(piece) if !is_hidden => {
                text.push_str(&String::from_utf8_lossy(piece));
                continue;
            }
            HtmlToken::StartTag(tag) => String::from_utf8_lossy(&tag.name),
            HtmlToken::EndTag(tag) => String::from_utf8_lossy(&tag.name),
            _ => continue,
        };
        if name == "script" || name == "style" {
            is_hidden = matches!(token, HtmlToken::StartTag(_));
        }
        if !is_inline_html(&name) {
            text.push(' ');
        }
    }
    text
}
