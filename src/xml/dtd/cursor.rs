//! The words of a DTD: keywords, names, literals and white space. The cursor never moves back.

use crate::xml::names::{SPACE, checked_split, is_local_name, leading_name_token};

/// The error says what was expected.
pub type Expected<T> = Result<T, &'static str>;

pub const QUOTES: [char; 2] = ['"', '\''];

pub struct Cursor<'a> {
    /// The text that is still to be read.
    pub rest: &'a str,
}

impl<'a> Cursor<'a> {
    pub fn advance(&mut self, length: usize) {
        self.rest = &self.rest[length..];
    }

    /// Passes `word` if it comes next.
    pub fn eat(&mut self, word: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(word) else { return false };
        self.rest = rest;
        true
    }

    pub fn expect(&mut self, word: &'static str) -> Expected<()> {
        if self.eat(word) { Ok(()) } else { Err(word) }
    }

    /// Passes white space, and says whether there was any.
    pub fn eat_space(&mut self) -> bool {
        let before = self.rest.len();
        self.rest = self.rest.trim_start_matches(SPACE);
        self.rest.len() < before
    }

    pub fn expect_space(&mut self) -> Expected<()> {
        if self.eat_space() { Ok(()) } else { Err("a space") }
    }

    /// The `>` that ends a declaration.
    pub fn expect_end(&mut self) -> Expected<()> {
        self.eat_space();
        self.expect(">")
    }

    /// A run of name characters, which may be empty.
    pub fn word(&mut self) -> &'a str {
        let word = leading_name_token(self.rest);
        self.advance(word.len());
        word
    }

    /// A name that may have a prefix.
    pub fn name(&mut self) -> Expected<&'a str> {
        self.word_that(|word| checked_split(word).is_some())
    }

    pub fn local_name(&mut self) -> Expected<&'a str> {
        self.word_that(is_local_name)
    }

    /// XML's `Nmtoken`, which may start with any name character.
    pub fn name_token(&mut self) -> Expected<&'a str> {
        self.word_that(|word| !word.is_empty())
    }

    fn word_that(&mut self, is_legal: impl Fn(&str) -> bool) -> Expected<&'a str> {
        let word = self.word();
        if is_legal(word) { Ok(word) } else { Err("a name") }
    }

    /// A text in quotes, without them.
    pub fn literal(&mut self) -> Expected<&'a str> {
        let quote = self.rest.chars().next().filter(|c| QUOTES.contains(c)).ok_or("a quoted text")?;
        let (literal, rest) = self.rest[1..].split_once(quote).ok_or("a closing quote")?;
        self.rest = rest;
        Ok(literal)
    }
}
