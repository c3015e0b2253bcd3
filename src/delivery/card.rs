//! A fragment as a person reads it: lines of plain text, and a link.

use html5gum::{Token as HtmlToken, Tokenizer};
use serde::Serialize;

use crate::xml::names::split;
use crate::xml::tag::Tag;
use crate::xml::text::{Token, attribute_value, normalize, shorten, text_of, tokens, trim};

const MOST_LINES: usize = 40;
const LONGEST_LINE: usize = 2000;
/// How many lines of one card a notification shows, and how many characters of each.
const BRIEF: (usize, usize) = (5, 180);

const INLINE_TAGS: &str =
    "a abbr b big cite code del em font i ins mark q s small span strike strong sub sup time tt u wbr";
const OTHER_TAGS: &str = "article aside audio blockquote body br button center dd div dl dt embed figcaption figure footer form h1 h2 h3 h4 h5 h6 \
                          head header hr html iframe img input li link meta nav object ol p picture pre script section source style svg table \
                          tbody td th thead tr ul video";

#[derive(Clone, Debug, PartialEq, Serialize, utoipa::ToSchema)]
pub struct Line {
    /// The name of the element or attribute.
    pub label: String,
    /// Plain text, never markup.
    pub text: String,
}

/// A fragment as readable text.
#[derive(Clone, Debug, Default, Serialize, utoipa::ToSchema)]
pub struct Card {
    /// The first is its heading.
    pub lines: Vec<Line>,
    /// The first http(s) link in the fragment.
    pub link: Option<String>,
}

/// An element whose content is being read.
struct Open<'a> {
    name: &'a str,
    content_start: usize,
    first_line: usize,
    has_own_text: bool,
}

impl Card {
    pub fn of(fragment: &str) -> Self {
        let (mut card, mut attributes) = (Self::default(), Vec::new());
        let mut open = vec![Open { name: "", content_start: 0, first_line: 0, has_own_text: false }];
        let mut outermost = "";
        for token in tokens(fragment) {
            match token {
                Token::Text(text) | Token::CData(text) if !trim(text).is_empty() => {
                    open.last_mut().into_iter().for_each(|element| element.has_own_text = true);
                    card.note_link(&text_of(text));
                }
                Token::Tag(text) => {
                    let (tag, at) = (Tag(text), text.as_ptr() as usize - fragment.as_ptr() as usize);
                    if tag.is_end() {
                        let closed = open.pop().filter(|_| !open.iter().any(|outer| outer.has_own_text));
                        closed
                            .into_iter()
                            .for_each(|element| card.close(&element, &fragment[element.content_start..at]));
                        continue;
                    }
                    outermost = if outermost.is_empty() { tag.name() } else { outermost };
                    for attribute in tag.attributes().filter(|attribute| {
                        attribute.declared_prefix().is_none() && !matches!(attribute.prefix(), "xml" | "xsi")
                    }) {
                        let value = attribute_value(attribute.raw);
                        card.note_link(&value);
                        // Those of inner elements with text are mostly about form: type="html", isPermaLink="false".
                        if attributes.len() < MOST_LINES
                            && (open.len() == 1 || (tag.is_empty() && !matches!(attribute.name, "rel" | "type")))
                        {
                            attributes.extend(line(attribute.name, &value));
                        }
                    }
                    if !tag.is_empty() {
                        open.push(Open {
                            name: tag.name(),
                            content_start: at + text.len(),
                            first_line: card.lines.len(),
                            has_own_text: false,
                        });
                    }
                }
                _ => {}
            }
        }
        open.first().into_iter().for_each(|whole| card.close(whole, fragment));
        card.lines.extend(attributes);
        card.lines.truncate(MOST_LINES);
        if card.lines.is_empty() {
            let text = card.link.clone().unwrap_or_else(|| split(outermost).1.to_owned());
            card.lines.push(Line { label: split(outermost).1.to_owned(), text });
        }
        card
    }

    /// An element with text of its own is one line, with whatever is mixed into that text.
    fn close(&mut self, element: &Open, content: &str) {
        if element.has_own_text && element.first_line < MOST_LINES {
            self.lines.truncate(element.first_line);
            self.lines.extend(line(element.name, &spaced_text(content)));
        }
    }

    fn note_link(&mut self, text: &str) {
        if self.link.is_none() {
            self.link = first_link(text);
        }
    }

    /// Its first few lines as one.
    pub fn brief(&self) -> String {
        self.lines.iter().take(BRIEF.0).map(|line| shorten(&line.text, BRIEF.1)).collect::<Vec<_>>().join(" · ")
    }
}

/// The text of mixed content, with a space at each element that is not an inline one.
fn spaced_text(content: &str) -> String {
    let piece = |token| match token {
        Token::Text(text) => text_of(text),
        Token::CData(text) => text.into(),
        Token::Tag(tag) if !is_among(INLINE_TAGS, split(Tag(tag).name().trim_start_matches('/')).1) => " ".into(),
        _ => "".into(),
    };
    tokens(content).map(piece).collect()
}

/// A bare link is no line, since it is offered as the link.
fn line(name: &str, text: &str) -> Option<Line> {
    let text = plain_text(text);
    let is_bare_link = (text.starts_with("http://") || text.starts_with("https://")) && !text.contains(' ');
    (!text.is_empty() && !is_bare_link)
        .then(|| Line { label: split(name).1.to_owned(), text: shorten(&text, LONGEST_LINE).into_owned() })
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known.eq_ignore_ascii_case(name))
}

/// Feeds often hold escaped HTML. This gives its text, on one line; anything else stays as it is.
pub fn plain_text(text: &str) -> String {
    let starts_tag = |(at, _): (usize, &str)| {
        let rest = text[at + 1..].strip_prefix('/').unwrap_or(&text[at + 1..]);
        let name = &rest[..rest.bytes().take_while(u8::is_ascii_alphanumeric).count()];
        rest[name.len()..].starts_with(['>', ' ', '/', '\n', '\t'])
            && (is_among(INLINE_TAGS, name) || is_among(OTHER_TAGS, name))
    };
    let plain = if text.contains('>') && text.match_indices('<').any(starts_tag) {
        without_html(text)
    } else {
        with_entities_resolved(text)
    };
    normalize(&plain.replace(|c: char| c.is_control() || matches!(c, '\u{A0}' | '\u{2028}' | '\u{2029}'), " "))
        .into_owned()
}

fn with_entities_resolved(text: &str) -> String {
    let is_reference = |(at, _): (usize, &str)| crate::xml::text::reference(&text[at..]).is_some();
    if text.match_indices('&').any(is_reference) { without_html(&text.replace('<', "&lt;")) } else { text.to_owned() }
}

fn without_html(html: &str) -> String {
    let (mut text, mut is_hidden) = (String::new(), false);
    for Ok(token) in Tokenizer::new(html) {
        let (name, opens) = match &token {
            HtmlToken::String(piece) if !is_hidden => {
                text.push_str(&String::from_utf8_lossy(piece));
                continue;
            }
            HtmlToken::StartTag(tag) => (String::from_utf8_lossy(&tag.name), true),
            HtmlToken::EndTag(tag) => (String::from_utf8_lossy(&tag.name), false),
            _ => continue,
        };
        if name == "script" || name == "style" {
            is_hidden = opens;
        }
        if !is_among(INLINE_TAGS, &name) {
            text.push(' ');
        }
    }
    text
}

fn first_link(text: &str) -> Option<String> {
    text.match_indices("http")
        .filter(|(at, _)| text[at + 4..].starts_with("://") || text[at + 4..].starts_with("s://"))
        .take(20)
        .find_map(|(at, _)| {
            let link = text[at..].split(|c: char| c.is_whitespace() || "<>\"".contains(c)).next()?;
            // Inside prose or escaped HTML, closing punctuation is not a part of it.
            let link = if link.len() == trim(text).len() {
                link.to_owned()
            } else {
                link.trim_end_matches(['.', ',', ';', ':', '!', '?', ')', '\'']).replace("&amp;", "&")
            };
            url::Url::parse(&link).ok().map(String::from).filter(|link| link.len() <= 2000)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn brief(fragment: &str) -> String {
        Card::of(fragment).brief()
    }

    #[test]
    fn fields_become_lines_and_attributes_follow_them() {
        assert_eq!(brief("<w area=\"Harris\"><t>Flood</t>\n<d>Rising</d></w>"), "Flood · Rising · Harris");
        assert_eq!(brief("<t>a <b>bold</b>er move</t>"), "a bolder move");
        assert_eq!(brief("<d>One<p>Two</p><p>Three</p></d>"), "One Two Three");
        assert_eq!(brief("just text &amp; more"), "just text & more");
        assert_eq!(brief("<yes/>"), "yes");
    }

    #[test]
    fn escaped_html_becomes_clean_text() {
        assert_eq!(
            brief("<d>&lt;p&gt;Fish&amp;nbsp;&amp;amp; &lt;b&gt;chips&lt;/b&gt;&lt;/p&gt;&lt;p&gt;Tea&lt;/p&gt;</d>"),
            "Fish & chips Tea"
        );
        assert_eq!(brief("<d>Hi &lt;script&gt;alert(1)&lt;/script&gt;there</d>"), "Hi there");
        assert_eq!(brief("<d>It&amp;#8217;s 1 &lt; 2</d>"), "It’s 1 < 2");
    }

    #[test]
    fn angle_brackets_that_are_no_html_stay() {
        assert_eq!(brief("<d>Vec&lt;String&gt; when a &lt; b &gt; c, R&amp;D</d>"), "Vec<String> when a < b > c, R&D");
    }

    #[test]
    fn long_text_is_cut_at_a_character() {
        let text = brief(&format!("<d>{}</d>", "警".repeat(500)));
        assert_eq!(text, format!("{}…", "警".repeat(BRIEF.1 - 1)));
    }

    #[test]
    fn the_first_web_link_is_offered_and_a_namespace_is_none() {
        let link = |fragment| Card::of(fragment).link;
        assert_eq!(
            link("<e xmlns=\"http://ns.example/\"><l href=\"https://a.example/?x=1&amp;y=2\"/></e>").unwrap(),
            "https://a.example/?x=1&y=2"
        );
        assert_eq!(link("<d>See https://b.example/page. Or https://c.example/</d>").unwrap(), "https://b.example/page");
        assert_eq!(
            link("<d>&lt;a href=\"http://d.example/?a&amp;amp;b\"&gt;x&lt;/a&gt;</d>").unwrap(),
            "http://d.example/?a&b"
        );
        assert_eq!(link("<l>javascript:alert(1)</l>"), None);
    }
}
