//! JSON's syntax. serde_json checks it and reads its escapes, but would respell numbers and has no offsets. So a text
//! that has passed is cut into tokens here, without recursion.

use std::borrow::Cow;
use std::fmt;

use serde::Deserializer;
use serde::de::{IgnoredAny, Visitor};

use crate::xml::Fault;
use crate::xml::names::is_space;

pub enum Token<'t> {
    Key(Quoted<'t>),
    String(Quoted<'t>),
    /// A number, `true` or `false`, as it is written.
    Literal(&'t str),
    Null,
    ObjectStart,
    ArrayStart,
    End,
}

/// A string with its quotes.
#[derive(Clone, Copy)]
pub struct Quoted<'t> {
    written: &'t str,
    has_escapes: bool,
}

pub struct Tokens<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Tokens<'t> {
    pub fn of(text: &'t str) -> Result<Self, Fault> {
        match serde_json::from_str::<IgnoredAny>(text) {
            Ok(IgnoredAny) => Ok(Self { text, at: 0 }),
            Err(error) => Err(fault(text, &error)),
        }
    }

    #[inline]
    fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) {
        while self.text.as_bytes().get(self.at).is_some_and(|&byte| is_skipped(byte)) {
            self.at += 1;
        }
    }

    #[inline]
    fn rest_of_string(&mut self, start: usize) -> Option<Token<'t>> {
        let bytes = self.text.as_bytes();
        let mut has_escapes = false;
        loop {
            self.at += memchr::memchr2(b'"', b'\\', &bytes[self.at..])? + 1;
            if bytes[self.at - 1] == b'"' {
                break;
            }
            has_escapes = true;
            self.at += 1;
        }

        let quoted = Quoted { written: &self.text[start..self.at], has_escapes };
        self.skip(is_space);
        Some(if bytes.get(self.at) == Some(&b':') { Token::Key(quoted) } else { Token::String(quoted) })
    }
}

impl<'t> Iterator for Tokens<'t> {
    /// With its offset.
    type Item = (usize, Token<'t>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.skip(|byte| is_space(byte) || matches!(byte, b',' | b':'));
        let start = self.at;
        let first = *self.text.as_bytes().get(start)?;
        self.at += 1;

        let token = match first {
            b'{' => Token::ObjectStart,
            b'[' => Token::ArrayStart,
            b'}' | b']' => Token::End,
            b'"' => self.rest_of_string(start)?,
            _ => {
                self.skip(|byte| !is_space(byte) && !matches!(byte, b',' | b'}' | b']'));
                if first == b'n' { Token::Null } else { Token::Literal(&self.text[start..self.at]) }
            }
        };
        Some((start, token))
    }
}

impl<'t> Quoted<'t> {
    /// The error is the text with a stand-in for each half of a surrogate pair that lacks its other.
    #[inline]
    pub fn text(self) -> Result<Cow<'t, str>, String> {
        if !self.has_escapes {
            return Ok(self.written[1..self.written.len() - 1].into());
        }
        // As bytes, serde_json takes such halves, and so any string that has passed its check.
        let bytes = serde_json::Deserializer::from_str(self.written).deserialize_bytes(Bytes).unwrap_or_default();
        String::from_utf8(bytes).map(Cow::from).map_err(|broken| {
            // Each half is three stray bytes.
            String::from_utf8_lossy(broken.as_bytes()).replace("\u{FFFD}\u{FFFD}\u{FFFD}", "\u{FFFD}")
        })
    }
}

struct Bytes;

impl Visitor<'_> for Bytes {
    type Value = Vec<u8>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a string")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
        Ok(bytes.to_vec())
    }
}

fn fault(text: &str, error: &serde_json::Error) -> Fault {
    if error.is_eof() {
        return Fault::new(text.len(), "the document is truncated: its JSON ends inside an object or an array");
    }
    // Its columns count bytes, and its message repeats the place.
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    Fault::new(line_start + error.column().saturating_sub(1), format!("the JSON is broken: {cause}"))
}
