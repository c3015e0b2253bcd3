//! Reads a search as a search box does: whatever is typed means something, unless it leaves nothing to find.

use super::{Search, Term};

/// Keyboards and languages differ in which one opens a phrase, so any may, and any closes it.
const QUOTES: [char; 12] = ['"', '“', '”', '„', '‟', '«', '»', '＂', '「', '」', '『', '』'];
const MINUSES: [char; 4] = ['-', '−', '–', '－'];
const COMMAS: [char; 5] = [',', ';', '，', '；', '、'];

enum Token<'s> {
    Or,
    And,
    Wanted(&'s str),
    Excluded(&'s str),
}

impl Search {
    /// The error is the cause, in a few words.
    pub fn parse(mut text: &str) -> Result<Self, &'static str> {
        let mut lists = Vec::new();
        let mut list = Vec::new();
        let mut excluded = Vec::new();
        while let Some(token) = take_token(&mut text) {
            match token {
                Token::Or => lists.push(std::mem::take(&mut list)),
                Token::And => {}
                Token::Wanted(written) => list.extend(Term::new(written)),
                Token::Excluded(written) => excluded.extend(Term::new(written)),
            }
        }
        lists.push(list);
        lists.retain(|list| !list.is_empty());

        match (lists.is_empty(), excluded.is_empty()) {
            (false, _) => Ok(Self { lists, excluded }),
            (true, false) => Err("it only excludes; add a word that must be there"),
            (true, true) => Err("it needs a word, of letters or digits"),
        }
    }
}

fn take_token<'s>(text: &mut &'s str) -> Option<Token<'s>> {
    *text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '(' || COMMAS.contains(&c));
    if text.is_empty() {
        return None;
    }

    let is_excluded = text.starts_with(MINUSES);
    *text = text.trim_start_matches(MINUSES);
    let is_phrase = text.starts_with(QUOTES);
    let written = if is_phrase { take_phrase(text) } else { take_word(text) };

    Some(match written {
        _ if is_excluded => Token::Excluded(written),
        "OR" if !is_phrase => Token::Or,
        "AND" if !is_phrase => Token::And,
        _ => Token::Wanted(written),
    })
}

/// With its quotes, and any star after them. One that is never closed runs to the end.
fn take_phrase<'s>(text: &mut &'s str) -> &'s str {
    let inside = text.strip_prefix(QUOTES).unwrap_or(text);
    let rest = inside.split_once(QUOTES).map_or("", |(_, rest)| rest.trim_start_matches('*'));
    take_all_but(text, rest)
}

fn take_word<'s>(text: &mut &'s str) -> &'s str {
    let ends_word = |&(at, c): &(usize, char)| {
        let after = &text[at + c.len_utf8()..];
        let is_in_number = c == ',' && text[..at].ends_with(char::is_numeric) && after.starts_with(char::is_numeric);
        // As in `12" single`, a quote at a word's end opens nothing.
        let opens_phrase = QUOTES.contains(&c) && after.starts_with(char::is_alphanumeric) && after.contains(QUOTES);
        c.is_whitespace() || opens_phrase || (COMMAS.contains(&c) && !is_in_number)
    };
    let end = text.char_indices().find(ends_word).map_or(text.len(), |(at, _)| at);
    take_all_but(text, &text[end..])
}

/// `rest` is an end of the text.
fn take_all_but<'s>(text: &mut &'s str, rest: &'s str) -> &'s str {
    let taken = &text[..text.len() - rest.len()];
    *text = rest;
    taken
}
