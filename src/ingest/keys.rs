//! Keeps the keys in a source's URLs and headers from its subscribers.
//!
//! Nothing marks a key in a path, so whatever is not a plain word or two counts as one.

use url::Url;

use crate::store::sources::Source;

const LONGEST_WORD: usize = 12;
/// As of a year.
const MOST_DIGITS: usize = 4;
/// An error may quote just the start of a key.
const SHORTEST_START: usize = 4;

/// The segments of its path that may be keys.
pub(super) fn in_path(url: &Url) -> impl Iterator<Item = &str> {
    url.path().split('/').filter(|segment| may_be_key(segment))
}

fn may_be_key(text: &str) -> bool {
    let words: Vec<_> = text.split(['-', '_', '.']).collect();
    words.len() > 2 || !words.into_iter().all(is_plain)
}

/// Such as `news`, `News`, `2026` and `v2`.
fn is_plain(word: &str) -> bool {
    let letters = word.strip_prefix(|first: char| first.is_ascii_uppercase()).unwrap_or(word);
    let digits = word.strip_prefix('v').unwrap_or(word);
    (word.len() <= LONGEST_WORD && letters.bytes().all(|byte| byte.is_ascii_lowercase()))
        || (digits.len() <= MOST_DIGITS && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// One of a source's errors, as its subscribers may read it. Of each URL only the origin is left, and what a server
/// has echoed of a key is masked.
pub fn without_keys(error: &str, source: &Source) -> String {
    let words: Vec<_> = error.split(' ').map(|word| origin_of(word).unwrap_or_else(|| word.to_owned())).collect();
    let mut error = words.join(" ");
    for url in source.urls().filter_map(|url| Url::parse(url).ok()) {
        let in_query = url.query().unwrap_or_default().split(['&', '=']).filter(|value| may_be_key(value));
        for key in in_path(&url).chain(in_query).chain(url.password()) {
            error = masked(&error, key);
        }
    }
    for word in source.settings.headers.values().flat_map(|value| value.split([' ', '=', ';', ','])) {
        if may_be_key(word) {
            error = masked(&error, word);
        }
    }
    error
}

/// `None` if it is no web URL.
pub(super) fn origin_of(url: &str) -> Option<String> {
    let origin = Url::parse(url).ok()?.origin();
    origin.is_tuple().then(|| origin.ascii_serialization())
}

fn masked(text: &str, key: &str) -> String {
    let Some(start) = key.get(..SHORTEST_START) else { return text.to_owned() };
    let mut shown = String::new();
    let mut rest = text;
    while let Some(at) = rest.find(start) {
        let same = rest[at..].chars().zip(key.chars()).take_while(|(a, b)| a == b);
        let length: usize = same.map(|(c, _)| c.len_utf8()).sum();
        shown.extend([&rest[..at], "…"]);
        rest = &rest[at + length..];
    }
    shown + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_but_a_plain_word_or_two_may_be_a_key() {
        for plain in ["", "news", "News", "weather-alerts", "feed.xml", "2026", "v2"] {
            assert!(!may_be_key(plain), "{plain}");
        }
        for key in ["a1b2c3", "SECRET", "qwhzkdlvnrtyx", "1234567", "abcd-efgh-ijkl", "key=abc", "aBcD"] {
            assert!(may_be_key(key), "{key}");
        }
    }
}
