//! What `has_words` takes for words. The index and the evaluator both find them here, so they cannot disagree.
//!
//! A word is a run of letters and digits, with their combining marks. Where a script has no spaces, only a dictionary
//! could tell where its words end, so there any part of a run counts. `新型iPhoneを発表` has three *pieces*: the word
//! `iphone` between two such runs.

use foldhash::HashSet;
use icu_properties::CodePointMapData;
use icu_properties::props::Script;
use unicode_normalization::char::is_combining_mark;

use super::ascii_words::{between_spaces, push_words, stretches};

/// No script before Thai is written without spaces.
const FIRST_UNSPACED: char = '\u{E00}';
/// In UTF-8, no character from [`FIRST_UNSPACED`] on begins with a lower byte.
const FIRST_UNSPACED_BYTE: u8 = 0xE0;

#[derive(Clone, Copy)]
pub enum Piece<'t> {
    /// In lower case.
    Word(&'t str),
    /// A run in scripts without spaces, which have no letter case either.
    Unspaced(&'t str),
}

pub fn script_of(c: char) -> Script {
    CodePointMapData::<Script>::new().get(c)
}

/// Whether it is a letter of a script that is written without spaces.
pub fn is_unspaced(c: char) -> bool {
    if c < FIRST_UNSPACED {
        return false;
    }
    match script_of(c) {
        Script::Han | Script::Hiragana | Script::Katakana | Script::Bopomofo | Script::Yi => true,
        Script::Thai | Script::Lao | Script::Khmer | Script::Myanmar | Script::Javanese | Script::Balinese => true,
        Script::TaiLe | Script::NewTaiLue | Script::TaiTham | Script::TaiViet => true,
        // Both kinds of kana share these, so they have no script of their own.
        _ => matches!(c, 'ー' | 'ｰ' | 'ﾞ' | 'ﾟ' | '〆' | '〱'..='〵'),
    }
}

pub fn has_words(text: &str, sought: &str) -> bool {
    let mut missing = HashSet::default();
    let mut with_unspaced = Vec::new();
    for run in runs(sought) {
        if has_unspaced(run) {
            with_unspaced.push(run);
        } else {
            missing.insert(fold_case(run).into_bytes());
        }
    }

    for word in between_spaces(&spaced_words(text)) {
        missing.remove(word);
    }
    missing.is_empty() && has_all_somewhere(text, &with_unspaced)
}

/// The pieces of each run must stand together: `3号線` is not in `5号線で3人`.
fn has_all_somewhere(text: &str, runs: &[&str]) -> bool {
    if runs.is_empty() {
        return true;
    }
    let text = delimited(text);
    runs.iter().all(|run| text.contains(&delimited(run)))
}

/// The pieces, with brackets around each word, and a space between runs.
fn delimited(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for run in runs(text) {
        each_piece(run, |piece| match piece {
            Piece::Word(word) => out.extend(["[", word, "]"]),
            Piece::Unspaced(piece) => out.push_str(piece),
        });
        out.push(' ');
    }
    out.pop();
    out
}

/// How often [`has_words`] searches a text for these words, besides reading it once.
pub fn searches_for(sought: &str) -> usize {
    runs(sought).filter(|run| has_unspaced(run)).count()
}

pub fn runs(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_between_words).filter(|run| !run.is_empty())
}

/// Every [`Piece::Word`], each after a space.
pub fn spaced_words(text: &str) -> Vec<u8> {
    let mut words = Vec::with_capacity(text.len() + 2);
    for stretch in stretches(text) {
        if stretch.is_ascii() {
            push_words(stretch, &mut words);
            continue;
        }
        for run in runs(stretch) {
            if run.is_ascii() {
                push_words(run, &mut words);
                continue;
            }
            each_piece(run, |piece| {
                if let Piece::Word(word) = piece {
                    words.push(b' ');
                    words.extend_from_slice(word.as_bytes());
                }
            });
        }
    }
    words
}

/// `run` is one of a text's [`runs`].
pub fn each_piece(mut run: &str, mut each: impl FnMut(Piece)) {
    if !has_unspaced(run) {
        return each(Piece::Word(&fold_case(run)));
    }

    while let Some(first) = run.chars().next() {
        let unspaced = is_unspaced(first);
        // Marks that all scripts share stay with their letter.
        let end = run.find(|c| is_unspaced(c) != unspaced && script_of(c) != Script::Inherited);
        let (piece, rest) = run.split_at(end.unwrap_or(run.len()));
        if unspaced {
            each(Piece::Unspaced(piece));
        } else {
            each(Piece::Word(&fold_case(piece)));
        }
        run = rest;
    }
}

#[inline]
fn has_unspaced(run: &str) -> bool {
    run.bytes().any(|byte| byte >= FIRST_UNSPACED_BYTE) && run.chars().any(is_unspaced)
}

#[inline]
fn is_between_words(c: char) -> bool {
    // ASCII needs none of Unicode's tables.
    if c.is_ascii() { !c.is_ascii_alphanumeric() } else { !c.is_alphanumeric() && !is_combining_mark(c) }
}

fn fold_case(word: &str) -> String {
    if word.is_ascii() { word.to_ascii_lowercase() } else { word.chars().flat_map(folded).collect() }
}

/// Lower case by way of upper case, so that ß meets SS and final sigma meets sigma. İ is taken for I.
pub fn folded(c: char) -> impl Iterator<Item = char> {
    let c = if c == 'İ' { 'I' } else { c };
    c.to_lowercase().flat_map(char::to_uppercase).flat_map(char::to_lowercase)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::profile::ascii_words::tests::long_text;

    #[test]
    fn a_long_text_has_the_words_of_its_runs() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let text = long_text(&mut rng);
            let mut expected = Vec::new();
            for run in runs(&text) {
                each_piece(run, |piece| {
                    if let Piece::Word(word) = piece {
                        expected.push(word.as_bytes().to_vec());
                    }
                });
            }
            assert_eq!(Vec::from_iter(between_spaces(&spaced_words(&text))), expected, "{text}");
        }
    }
}
