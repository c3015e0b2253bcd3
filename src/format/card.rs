//! A fragment as a person reads it: lines of plain text, and a link.

use std::borrow::Cow;

use jiff::ZonedDateTime;
use serde::Serialize;

use super::records::{Mark, mark};
use super::{html, times};
use crate::xml::names::split;
use crate::xml::tag::Tag;
use crate::xml::text::{Token, attribute_value, normalize, shorten, text_of, tokens, trim};

const MOST_LINES: usize = 40;
const LONGEST_LINE: usize = 2000;
/// How many lines of one card a notification shows, and how many characters of each.
const BRIEF_LINES: usize = 5;
const LONGEST_BRIEF_LINE: usize = 180;
const LONGEST_LINK: usize = 2000;
/// How many places in one text are tried for a link.
const MOST_LINK_STARTS: usize = 20;
/// As attributes of a record's fragment, these tell it from others and are not for reading.
const BOOKKEEPING: [&str; 8] = ["id", "guid", "identifier", "published", "updated", "pubDate", "language", "version"];
/// In a record, a long number under one of these names is a time.
const TIMES: [&str; 5] = ["time", "timestamp", "updated", "start", "end"];

#[derive(Clone, Debug, PartialEq, Serialize, utoipa::ToSchema)]
pub struct Line {
    /// The name of the element or attribute.
    pub label: String,
    /// Plain text, never markup.
    pub text: String,
    /// What it says, if it is a time of a record.
    #[serde(skip)]
    pub moment: Option<ZonedDateTime>,
}

impl Line {
    /// A bare link is no line, since it is offered as the link.
    fn new(name: &str, text: &str, record: Option<&[Mark]>) -> Option<Self> {
        let is_plain = record.is_some_and(|plain| !plain.is_empty() && plain.contains(&mark([&*normalize(text)])));
        let text = if is_plain { html::on_one_line(text) } else { html::plain_text(text) };
        let is_bare_link = starts_with_web_scheme(&text) && !text.contains(' ');
        if text.is_empty() || is_bare_link {
            return None;
        }
        let is_code = record.is_some() && (name.ends_with("Type") || name == "type");
        let text = if is_code { code_in_words(text) } else { text };
        let counted = || if TIMES.contains(&name) { times::counted_moment(&text) } else { None };
        let moment = record.and_then(|_| times::moment(&text).or_else(counted));
        Some(Self { label: local_name(name).to_owned(), text: shorten(&text, LONGEST_LINE).into_owned(), moment })
    }
}

/// A fragment as readable text.
#[derive(Clone, Debug, Default, Serialize, utoipa::ToSchema)]
pub struct Card {
    /// The first is its heading.
    pub lines: Vec<Line>,
    /// The link of its record, or else the first http(s) link in the fragment.
    pub link: Option<String>,
    #[serde(skip)]
    is_of_a_record: bool,
}

impl Card {
    pub fn of(fragment: &str) -> Self {
        Self::read(fragment, None)
    }

    /// For a fragment of a record, with those of the record's texts that are declared to be plain.
    pub fn of_record(fragment: &str, plain_texts: &[Mark]) -> Self {
        Self::read(fragment, Some(plain_texts))
    }

    pub fn saying(label: &str, text: &str, link: Option<String>) -> Self {
        Self {
            lines: vec![Line { label: label.to_owned(), text: text.to_owned(), moment: None }],
            link,
            is_of_a_record: false,
        }
    }

    fn read(fragment: &str, record: Option<&[Mark]>) -> Self {
        let mut reader = CardReader::new(fragment, record);
        for token in tokens(fragment) {
            match token {
                Token::Text(text) | Token::CData(text) if !trim(text).is_empty() => reader.text(text),
                Token::Tag(tag) if Tag(tag).is_end() => reader.end_tag(tag),
                Token::Tag(tag) => reader.start_tag(tag),
                _ => {}
            }
        }
        reader.finish()
    }

    pub fn is_of_a_record(&self) -> bool {
        self.is_of_a_record
    }

    pub fn heading(&self) -> &str {
        self.lines.first().map_or("", |line| &line.text)
    }

    pub fn short_heading(&self) -> Cow<'_, str> {
        shorten(self.heading(), LONGEST_BRIEF_LINE)
    }

    /// Takes in what another fragment of the same record adds, such as a further area.
    pub fn merge(&mut self, other: Self) {
        self.link = self.link.take().or(other.link);
        for line in other.lines {
            let is_listed =
                |own: &Line| own.text == line.text || own.text.split("; ").any(|listed| listed == line.text);
            if self.lines.iter().any(|own| own.label == line.label && is_listed(own)) {
                continue;
            }
            let has_room = self.lines.len() < MOST_LINES;
            match self.lines.iter_mut().skip(1).rfind(|own| own.label == line.label && own.moment.is_none()) {
                Some(own) => own.text = shorten(&format!("{}; {}", own.text, line.text), LONGEST_LINE).into_owned(),
                None if has_room => self.lines.push(line),
                None => {}
            }
        }
    }

    /// Its first few lines as one.
    pub fn brief(&self) -> String {
        let Some((heading, rest)) = self.lines.split_first() else { return String::new() };
        // A record's many areas must not crowd out its instruction.
        let lists = rest.chunk_by(|a, b| self.is_of_a_record && a.label == b.label);
        let as_one = |list: &[Line]| {
            let texts: Vec<_> = list.iter().map(|line| &*line.text).collect();
            shorten(&texts.join("; "), LONGEST_BRIEF_LINE).into_owned()
        };
        let lines = [std::slice::from_ref(heading)].into_iter().chain(lists).take(BRIEF_LINES);
        lines.map(as_one).collect::<Vec<_>>().join(" · ")
    }
}

/// An element whose content is being read.
#[derive(Default)]
struct OpenElement<'f> {
    name: &'f str,
    content_start: usize,
    first_passage: usize,
    has_own_text: bool,
}

/// The content of an element that makes one line. It is read only at the end, since an outer one may take its place.
struct Passage<'f> {
    name: &'f str,
    content: &'f str,
}

struct CardReader<'f> {
    fragment: &'f str,
    /// Its record's plain texts, if it has a record.
    record: Option<&'f [Mark]>,
    card: Card,
    /// None lies inside another.
    passages: Vec<Passage<'f>>,
    /// They follow the lines of the elements.
    attribute_lines: Vec<Line>,
    /// The first stands for the whole fragment.
    open: Vec<OpenElement<'f>>,
    first_name: Option<&'f str>,
}

impl<'f> CardReader<'f> {
    fn new(fragment: &'f str, record: Option<&'f [Mark]>) -> Self {
        Self {
            record,
            fragment,
            card: Card { is_of_a_record: record.is_some(), ..Card::default() },
            passages: Vec::new(),
            attribute_lines: Vec::new(),
            open: vec![OpenElement::default()],
            first_name: None,
        }
    }

    fn offset_of(&self, part: &str) -> usize {
        part.as_ptr() as usize - self.fragment.as_ptr() as usize
    }

    fn text(&mut self, text: &str) {
        if let Some(element) = self.open.last_mut() {
            element.has_own_text = true;
        }
        self.note_link(&text_of(text));
    }

    fn start_tag(&mut self, text: &'f str) {
        let tag = Tag(text);
        self.first_name.get_or_insert(tag.name());
        self.read_attributes(tag);
        if !tag.is_empty() {
            self.open.push(OpenElement {
                name: tag.name(),
                content_start: self.offset_of(text) + text.len(),
                first_passage: self.passages.len(),
                has_own_text: false,
            });
        }
    }

    fn read_attributes(&mut self, tag: Tag) {
        let is_outermost = self.open.len() == 1;
        for attribute in tag.attributes() {
            if attribute.declared_prefix().is_some() || matches!(attribute.prefix(), "xml" | "xsi") {
                continue;
            }
            let value = attribute_value(attribute.raw);
            self.note_link(&value);

            // Those of inner elements with text are mostly about form: type="html", isPermaLink="false".
            let is_telling = is_outermost || (tag.is_empty() && !matches!(attribute.name, "rel" | "type"));
            if is_telling && self.attribute_lines.len() < MOST_LINES {
                self.attribute_lines.extend(Line::new(attribute.name, &value, self.record));
            }
        }
    }

    fn end_tag(&mut self, text: &str) {
        if let Some(element) = self.open.pop() {
            self.close(&element, self.offset_of(text));
        }
    }

    /// An element with text of its own is one line, with whatever is mixed into that text.
    fn close(&mut self, element: &OpenElement<'f>, content_end: usize) {
        if element.has_own_text {
            self.passages.truncate(element.first_passage);
            self.passages
                .push(Passage { name: element.name, content: &self.fragment[element.content_start..content_end] });
        }
    }

    fn note_link(&mut self, text: &str) {
        if self.card.link.is_none() {
            self.card.link = first_link(text);
        }
    }

    fn finish(mut self) -> Card {
        if let Some(whole) = std::mem::take(&mut self.open).first() {
            self.close(whole, self.fragment.len());
        }
        let line = |passage: &Passage| Line::new(passage.name, &spaced_text(passage.content), self.record);
        let lines = self.passages.iter().filter_map(line).take(MOST_LINES).collect();
        let mut card = Card { lines, ..self.card };
        if self.record.is_some() && !card.lines.is_empty() {
            self.attribute_lines.retain(|line| !BOOKKEEPING.contains(&&*line.label));
        }
        card.lines.extend(self.attribute_lines);
        card.lines.truncate(MOST_LINES);

        if card.lines.is_empty() {
            let label = local_name(self.first_name.unwrap_or_default()).to_owned();
            let text = card.link.clone().unwrap_or_else(|| label.clone());
            card.lines.push(Line { label, text, moment: None });
        }
        card
    }
}

/// DATEX II says what happened only by codes such as `brokenDownVehicle`.
fn code_in_words(text: String) -> String {
    let is_of_a_code = |byte: u8| byte.is_ascii_alphabetic() || byte == b'_';
    if !text.starts_with(|c: char| c.is_ascii_lowercase()) || !text.bytes().all(is_of_a_code) {
        return text;
    }
    let mut words = String::new();
    for letter in text.replace('_', " ").chars() {
        if letter.is_ascii_uppercase() {
            words.push(' ');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}

fn local_name(name: &str) -> &str {
    let (_, local) = split(name);
    local
}

/// The text of mixed content, with a space at each element that is not an inline one.
fn spaced_text(content: &str) -> String {
    let is_inline = |tag| html::is_inline(local_name(Tag(tag).name().trim_start_matches('/')));
    let piece = |token| match token {
        Token::Text(text) => text_of(text),
        Token::CData(text) => text.into(),
        Token::Tag(tag) if !is_inline(tag) => " ".into(),
        _ => "".into(),
    };
    tokens(content).map(piece).collect()
}

fn starts_with_web_scheme(text: &str) -> bool {
    text.starts_with("http://") || text.starts_with("https://")
}

fn first_link(text: &str) -> Option<String> {
    let starts = text.match_indices("http").map(|(at, _)| &text[at..]).filter(|rest| starts_with_web_scheme(rest));
    starts.take(MOST_LINK_STARTS).find_map(|rest| {
        let word = rest.split(|c: char| c.is_whitespace() || "<>\"".contains(c)).next()?;
        // Inside prose or escaped HTML, closing punctuation is not a part of it.
        let link = if word.len() == trim(text).len() {
            word.to_owned()
        } else {
            word.trim_end_matches(['.', ',', ';', ':', '!', '?', ')', '\'']).replace("&amp;", "&")
        };
        let link = String::from(url::Url::parse(&link).ok()?);
        (link.len() <= LONGEST_LINK).then_some(link)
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
    fn a_records_areas_count_as_one_line() {
        let fragment = "<w><h>Ice</h><a>A</a><a>B</a><a>C</a><a>D</a><do>Stay in</do></w>";
        assert_eq!(Card::of_record(fragment, &[]).brief(), "Ice · A; B; C; D · Stay in");
        assert_eq!(brief(fragment), "Ice · A · B · C · D");
    }

    #[test]
    fn a_records_type_codes_are_read_as_words() {
        let fragment = "<s><name>eBay</name><obstructionType>brokenDownVehicle</obstructionType></s>";
        assert_eq!(Card::of_record(fragment, &[]).brief(), "eBay · broken down vehicle");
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
    fn a_tag_with_attributes_may_be_only_talked_about() {
        let title = "Using <script type=\"module\"> is changing";
        assert_eq!(brief(&format!("<t><![CDATA[{title}]]></t>")), title);
        assert_eq!(brief("<d><![CDATA[Read <a href='https://a.example/'>the cut-off]]></d>"), "Read the cut-off");
    }

    /// Read again at each level, this would take hours.
    #[test]
    fn text_after_each_of_many_nested_elements_is_read_once() {
        let depth = 100_000;
        let card = Card::of(&format!("{}{}", "<a>".repeat(depth), "x</a>".repeat(depth)));
        assert_eq!((card.lines.len(), card.heading().chars().count()), (1, LONGEST_LINE));
    }

    #[test]
    fn long_text_is_cut_at_a_character() {
        let text = brief(&format!("<d>{}</d>", "警".repeat(500)));
        assert_eq!(text, format!("{}…", "警".repeat(LONGEST_BRIEF_LINE - 1)));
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
