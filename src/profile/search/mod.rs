//! What `mentions` means. The index and the evaluator both ask here, so they cannot disagree.
//!
//! A text is made [`searchable`] once, however many searches read it. Each [`Term`] of a search is then a plain
//! substring, whose spaces say where a word must begin or end:
//!
//! ```text
//! <b>Grève</b> du RER: 東京で地震     " greve du rer 東京で地震 "
//! GREVE                               " greve "
//! "du RER"                            " du rer "
//! grè*                                " gre"
//! 地震                                "地震"
//! ```

mod fold;
mod parse;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use fold::searchable;

/// It is read once, with its query, and stored in this form.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Search {
    /// All the terms of any one list must be there. There is at least one list, and none is empty.
    pub lists: Vec<Vec<Term>>,
    /// None of these may be there.
    pub excluded: Vec<Term>,
}

impl Search {
    /// `has` says whether a term is there. It is asked only until the answer is known.
    pub fn is_met<E>(&self, mut has: impl FnMut(&Term) -> Result<bool, E>) -> Result<bool, E> {
        Ok(self.has_a_list(&mut has)? && self.first_excluded(&mut has)?.is_none())
    }

    pub fn has_a_list<E>(&self, mut has: impl FnMut(&Term) -> Result<bool, E>) -> Result<bool, E> {
        'lists: for list in &self.lists {
            for term in list {
                if !has(term)? {
                    continue 'lists;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    pub fn first_excluded<E>(&self, mut has: impl FnMut(&Term) -> Result<bool, E>) -> Result<Option<&Term>, E> {
        for term in &self.excluded {
            if has(term)? {
                return Ok(Some(term));
            }
        }
        Ok(None)
    }
}

/// A word, a prefix or a phrase.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Term {
    needle: String,
}

impl Term {
    /// `None` if it has no word.
    fn new(written: &str) -> Option<Self> {
        let words = fold::spaced_words(written);
        let first_word = words.split_whitespace().next()?;
        let last_word = words.split_whitespace().next_back()?;

        let mut needle = words.as_str();
        if fold::matches_anywhere(first_word) {
            needle = needle.trim_start();
        }
        if fold::matches_anywhere(last_word) || is_prefix(written) {
            needle = needle.trim_end();
        }
        Some(Self { needle: needle.to_owned() })
    }

    /// What a searchable text must contain. It is never empty.
    pub fn needle(&self) -> &str {
        &self.needle
    }

    /// The word, if it is exactly one whole word.
    pub fn whole_word(&self) -> Option<&str> {
        self.needle.strip_prefix(' ')?.strip_suffix(' ').filter(|word| !word.contains(' '))
    }
}

/// As it could be written in a search.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last_word = self.needle.rsplit(' ').next().unwrap_or_default();
        let is_prefix = !last_word.is_empty() && !fold::matches_anywhere(last_word);
        write!(f, "{}{}", self.needle.trim(), if is_prefix { "*" } else { "" })
    }
}

/// Whether a star comes after its last word.
fn is_prefix(written: &str) -> bool {
    written.chars().rev().take_while(|c| !c.is_alphanumeric()).any(|c| matches!(c, '*' | '＊'))
}
