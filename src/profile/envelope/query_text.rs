//! The query inside a profile, which may be raw, in CDATA or escaped, and the way back to its place there.
//!
//! One `<` outside CDATA shows that the query is raw, and then no reference in it is resolved. So
//! `WHERE &lt;a/&gt; …` and `WHERE <a/> …` are one query. Comments are left out.

use super::element::Element;
use super::grammar::Rule;
use crate::xml::text::{CDATA_START, Reference, inside_cdata, reference};

pub struct QueryText {
    pub text: String,
    /// Never empty, and in the order of the text.
    anchors: Vec<Anchor>,
}

/// One place in both texts. They run in step from it to the next.
struct Anchor {
    in_query: usize,
    in_profile: usize,
}

impl QueryText {
    pub fn of(element: &Element) -> Self {
        // A fault in an empty query is reported after the element's name.
        let start = Anchor { in_query: 0, in_profile: element.name_end() };
        let mut query = Self { text: String::new(), anchors: vec![start] };

        let content = element.content();
        let is_raw = content.iter().any(|part| part.as_rule() == Rule::query_text && part.as_str().contains('<'));
        for part in content {
            let offset = part.as_span().start();
            match part.as_rule() {
                Rule::query_text if is_raw => query.push(part.as_str(), offset),
                Rule::query_text => query.push_escaped(part.as_str(), offset),
                Rule::cdata => query.push(inside_cdata(part.as_str()), offset + CDATA_START.len()),
                _ => {}
            }
        }
        query
    }

    fn push(&mut self, text: &str, offset: usize) {
        self.anchors.push(Anchor { in_query: self.text.len(), in_profile: offset });
        self.text.push_str(text);
    }

    fn push_escaped(&mut self, text: &str, offset: usize) {
        let mut done = 0;
        for (at, _) in text.match_indices('&') {
            if let Some((Reference::Character(character), length)) = reference(&text[at..]) {
                self.push(&text[done..at], offset + done);
                self.text.push(character);
                done = at + length;
            }
        }
        self.push(&text[done..], offset + done);
    }

    pub fn offset_in_profile(&self, offset: usize) -> usize {
        let next = self.anchors.partition_point(|anchor| anchor.in_query <= offset);
        let anchor = &self.anchors[next - 1];
        anchor.in_profile + offset - anchor.in_query
    }
}
