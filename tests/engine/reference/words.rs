//! `has_words` and `mentions`, for the generator's alphabet, by comparing lists of units.

use std::sync::LazyLock;

use regex::Regex;

/// A word, or one Chinese character, or the gap between two of those.
static UNIT: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"[0-9a-zé]+|\p{Han}|[^0-9a-zé\p{Han}]+").unwrap());
static TAG: LazyLock<Regex> = LazyLock::new(|| Regex::new("</?p( [^>]*)?>").unwrap());
static TERM: LazyLock<Regex> = LazyLock::new(|| Regex::new(r#"-?"[^"]*"\*?|\S+"#).unwrap());

const GAP: &str = " ";

fn is_chinese(unit: &str) -> bool {
    unit.starts_with(|c| c > '\u{3400}')
}

/// With every gap.
fn units(text: &str) -> Vec<String> {
    let text = text.to_lowercase();
    let unit = |found: &str| if found.starts_with(char::is_alphanumeric) { found.to_owned() } else { GAP.to_owned() };
    UNIT.find_iter(&text).map(|found| unit(found.as_str())).collect()
}

pub fn has_words(text: &str, sought: &str) -> bool {
    let text = units(text);
    let sought = units(sought);
    let mut runs = sought.split(|unit| unit == GAP).filter(|run| !run.is_empty());
    runs.all(|run| text.windows(run.len()).any(|window| window == run))
}

/// Without accents, and with only the gaps that lie between Chinese characters.
fn search_units(text: &str) -> Vec<String> {
    let all = units(text);
    let has_chinese_at = |at: Option<usize>| at.and_then(|at| all.get(at)).is_some_and(|unit| is_chinese(unit));
    let counts = |at: &usize| all[*at] != GAP || (has_chinese_at(at.checked_sub(1)) && has_chinese_at(Some(at + 1)));
    (0..all.len()).filter(counts).map(|at| all[at].replace('é', "e")).collect()
}

pub fn mentions(texts: &[String], search: &str) -> bool {
    let texts: Vec<_> = texts.iter().map(|text| search_units(&TAG.replace_all(text, " "))).collect();
    let has = |term: &str| {
        let sought = search_units(term);
        let last = sought.len() - 1;
        let fits = |window: &[String]| {
            let is_prefix = term.ends_with('*') && window[last].starts_with(&sought[last]);
            window[..last] == sought[..last] && (window[last] == sought[last] || is_prefix)
        };
        texts.iter().any(|text| text.windows(sought.len()).any(fits))
    };

    let terms = TERM.find_iter(search).map(|term| term.as_str());
    let (excluded, wanted): (Vec<_>, Vec<_>) = terms.partition(|term| term.starts_with('-'));
    let mut lists = wanted.split(|term| *term == "OR").filter(|list| !list.is_empty());
    lists.any(|list| list.iter().all(|term| has(term))) && !excluded.into_iter().any(has)
}
