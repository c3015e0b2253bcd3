//! Text in the form in which it is searched: its words, folded, with one space around each. It takes one pass.

use std::borrow::Cow;

use icu_properties::props::Script;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, is_combining_mark};

use crate::profile::ascii_words::{push_words, stretches};
use crate::profile::words::{folded, is_unspaced, script_of};
use crate::xml::text::{compose, without_html};

const ZERO_WIDTH_SPACE: char = '\u{200B}';

pub fn searchable(value: &str) -> String {
    spaced_words(&without_html(value))
}

pub fn spaced_words(text: &str) -> String {
    let text = with_usual_widths(text);
    let mut words = Vec::with_capacity(text.len() + 2);
    let mut writer = Writer::default();
    for stretch in stretches(&text) {
        if stretch.is_ascii() && memchr::memchr2(b'+', b'#', stretch.as_bytes()).is_none() {
            push_words(stretch, &mut words);
        } else {
            words.extend_from_slice(writer.words_of(stretch).as_bytes());
        }
    }
    words.push(b' ');
    String::from_utf8(words).expect("it was joined from whole words")
}

/// Whether a word of a searchable text has no sure ends. Korean has spaces, but joins particles to its words.
pub fn matches_anywhere(word: &str) -> bool {
    word.starts_with(|c| is_unspaced(c) || script_of(c) == Script::Hangul)
}

/// East Asian text has wide Latin letters and narrow kana.
fn with_usual_widths(text: &str) -> Cow<'_, str> {
    let is_width_form = |c| matches!(c, '\u{FF01}'..='\u{FFEE}');
    if text.is_ascii() || !text.contains(is_width_form) {
        return compose(text.into());
    }

    let mut usual = String::with_capacity(text.len());
    for c in text.chars() {
        if is_width_form(c) {
            usual.extend(c.nfkc());
        } else {
            usual.push(c);
        }
    }
    compose(usual.into())
}

#[derive(Clone, Copy, PartialEq)]
enum Letter {
    /// Latin, Greek or a digit. It loses its marks.
    Unaccented,
    /// Of any other script with spaces.
    Marked,
    /// See [`matches_anywhere`].
    Anywhere,
    /// The end of `C++` or `C#`, which is a word of its own.
    Sign,
}

impl Letter {
    fn continues(self, last: Self) -> bool {
        use Letter::{Marked, Unaccented};
        self == last || matches!((last, self), (Unaccented, Marked) | (Marked, Unaccented))
    }
}

#[derive(Default)]
struct Writer {
    out: String,
    /// `None` between words.
    last: Option<Letter>,
}

impl Writer {
    /// Each after a space.
    fn words_of(&mut self, text: &str) -> &str {
        self.out.clear();
        self.last = None;
        for (at, c) in text.char_indices() {
            match c {
                'a'..='z' | 'A'..='Z' | '0'..='9' => self.start(Letter::Unaccented).push(c.to_ascii_lowercase()),
                '+' | '#' if self.takes_sign(&text[at..]) => self.start(Letter::Sign).push(c),
                '\0'..='\x7F' => self.last = None,
                _ => self.beyond_ascii(c),
            }
        }
        &self.out
    }

    /// Gives where to write the letter, after a space if it begins a word.
    #[inline]
    fn start(&mut self, letter: Letter) -> &mut String {
        if !self.last.replace(letter).is_some_and(|last| letter.continues(last)) {
            self.out.push(' ');
        }
        &mut self.out
    }

    /// `text` begins with the sign. One that stands between two words, as in `bus+rail`, only parts them.
    fn takes_sign(&self, text: &str) -> bool {
        match self.last {
            Some(Letter::Sign) => true,
            Some(Letter::Unaccented) => !text[1..].starts_with(|c: char| c.is_alphanumeric() && !is_unspaced(c)),
            _ => false,
        }
    }

    fn beyond_ascii(&mut self, c: char) {
        if is_invisible(c) || (c == ZERO_WIDTH_SPACE && self.last == Some(Letter::Anywhere)) {
            return;
        }
        if is_combining_mark(c) {
            if matches!(self.last, Some(Letter::Marked | Letter::Anywhere)) {
                self.out.push(c);
            }
            return;
        }
        // Unicode counts these apostrophes as letters, but people type `'` for them.
        if !c.is_alphanumeric() || matches!(c, 'ʻ' | 'ʼ') {
            self.last = None;
            return;
        }

        match script_of(c) {
            Script::Latin | Script::Greek => push_unaccented(self.start(Letter::Unaccented), c),
            script if script == Script::Hangul || is_unspaced(c) => self.start(Letter::Anywhere).push(c),
            _ => self.start(Letter::Marked).extend(folded(c)),
        }
    }
}

/// Soft hyphens, joiners, and what only chooses a glyph.
fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{200D}' | '\u{2060}' | '\u{FEFF}' | '\u{FE00}'..='\u{FE0F}' | '\u{E0100}'..='\u{E01EF}')
}

fn push_unaccented(out: &mut String, c: char) {
    decompose_canonical(c, |part| {
        if is_combining_mark(part) {
            return;
        }
        for letter in folded(part) {
            // Unicode does not take these apart, but a keyboard without them does.
            match letter {
                'æ' => out.push_str("ae"),
                'œ' => out.push_str("oe"),
                'đ' | 'ð' => out.push('d'),
                'ħ' => out.push('h'),
                'ł' | 'ŀ' => out.push('l'),
                'ø' => out.push('o'),
                'ŧ' => out.push('t'),
                _ => out.push(letter),
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::ascii_words::tests::long_text;

    #[test]
    fn a_long_text_is_folded_as_it_would_be_letter_by_letter() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let text = long_text(&mut rng);
            let expected = format!("{} ", Writer::default().words_of(&with_usual_widths(&text)));
            assert_eq!(spaced_words(&text), expected, "{text}");
        }
    }
}
