//! A text with its ends and its word boundaries written out, so that `\b`, `^` and `$` become letters like any other.
//! A search for `\bflood\b` is then a search for a substring.

use std::sync::LazyLock;

use foldhash::HashMap;
use regex_syntax::is_word_character;

// No document can hold these.
pub const BOUNDARY: char = '\u{1}';
pub const START: char = '\u{2}';
pub const END: char = '\u{3}';

/// No later character has a case.
const LAST_CASED: char = '\u{1FFFF}';

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub enum Case {
    Kept,
    Folded,
}

impl Case {
    #[inline]
    pub fn of(self, letter: char) -> char {
        match self {
            Self::Kept => letter,
            Self::Folded if letter.is_ascii() => letter.to_ascii_lowercase(),
            Self::Folded => FOLDING.to.get(&letter).copied().unwrap_or(letter),
        }
    }

    /// How many letters [`Case::of`] turns into this one.
    pub(super) fn spellings(self, letter: char) -> usize {
        match self {
            Self::Kept => 1,
            Self::Folded => 1 + FOLDING.others.get(&letter).copied().unwrap_or(0),
        }
    }
}

/// It is about that of `(?i)`. Where they differ, a row is inexact, and no result changes.
static FOLDING: LazyLock<Folding> = LazyLock::new(|| {
    let mut folding = Folding::default();
    for letter in ('\0'..=LAST_CASED).filter(|letter| !letter.is_ascii_lowercase()) {
        let folded = fold(letter);
        if folded != letter {
            folding.to.insert(letter, folded);
            *folding.others.entry(folded).or_default() += 1;
        }
    }
    folding
});

#[derive(Default)]
struct Folding {
    to: HashMap<char, char>,
    others: HashMap<char, usize>,
}

fn fold(letter: char) -> char {
    fn only(mut letters: impl ExactSizeIterator<Item = char>) -> Option<char> {
        if letters.len() == 1 { letters.next() } else { None }
    }
    // The capital of the dotless i is that of the dotted one.
    let capital = only(letter.to_uppercase()).filter(|_| letter != 'ı').unwrap_or(letter);
    let small = only(capital.to_lowercase()).unwrap_or(letter);
    if small == letter || is_word(small) == is_word(letter) { small } else { letter }
}

#[inline]
pub(super) fn is_word(letter: char) -> bool {
    if letter.is_ascii() { letter.is_ascii_alphanumeric() || letter == '_' } else { is_word_character(letter) }
}

pub fn marked(text: &str, case: Case) -> String {
    let mut marked = String::with_capacity(text.len() + text.len() / 2 + 4);
    marked.push(START);
    let mut is_in_word = false;
    for letter in text.chars() {
        if is_word(letter) != is_in_word {
            marked.push(BOUNDARY);
            is_in_word = !is_in_word;
        }
        marked.push(case.of(letter));
    }
    if is_in_word {
        marked.push(BOUNDARY);
    }
    marked.push(END);
    marked
}
