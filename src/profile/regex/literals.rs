//! The substrings without which an expression cannot match, as they stand in a [marked](super::marked) text.
//!
//! Most expressions that people write are a few words, in any case, perhaps with `\b`. For those the substrings say
//! all, and nothing has to be compiled.
//!
//! ```text
//! (?i)\b(flood|high water)\b    any of  |flood|  |high| |water|    and that is exact
//! M [5-7]\.\d+ .* Japan         any of  M| |5|.|  M| |6|.|  M| |7|.|    and also  Japan
//! ```

use std::cmp::Reverse;

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look, Repetition};

use super::marked::{BOUNDARY, Case, END, START, is_word};

/// A larger class stands for any letter.
const LARGEST_CLASS: usize = 24;
/// How far alternatives are multiplied out, and in how many letters in all.
const MOST_STRINGS: usize = 32;
const MOST_LETTERS: usize = 8192;
/// Of the parts that must all be there, so many of the longest are sought.
const MOST_PARTS: usize = 2;

#[derive(Debug, PartialEq)]
pub enum Literals {
    One(String),
    All(Vec<Literals>),
    Any(Vec<Literals>),
}

#[derive(Debug)]
pub struct Required {
    pub literals: Literals,
    pub case: Case,
    /// Whether every text that has them matches.
    pub is_exact: bool,
}

impl Required {
    /// `None` if it requires no substring.
    pub(super) fn by(hir: &Hir) -> Option<Self> {
        let in_case = |case| {
            let mut analysis = Analysis { case, is_exact: true };
            let part = match hir.kind() {
                HirKind::Concat(parts) => analysis.sequence(without_optional_ends(parts).iter()),
                _ => analysis.part(hir),
            };
            Some(Self { literals: analysis.literals(part)?, case, is_exact: analysis.is_exact })
        };
        let folded = in_case(Case::Folded)?;
        if folded.is_exact {
            return Some(folded);
        }
        in_case(Case::Kept).filter(|kept| kept.is_exact).or(Some(folded))
    }
}

/// A search finds `.*flood.*` wherever it finds `flood`.
fn without_optional_ends(parts: &[Hir]) -> &[Hir] {
    let is_needed = |part: &Hir| !matches!(part.kind(), HirKind::Repetition(Repetition { min: 0, .. }));
    match (parts.iter().position(is_needed), parts.iter().rposition(is_needed)) {
        (Some(first), Some(last)) => &parts[first..=last],
        _ => &[],
    }
}

/// Letters, and the marks that the expression itself asks for.
type Spelling = Vec<char>;

enum Part {
    /// It matches only these.
    Strings(Vec<Spelling>),
    /// It matches only what has these.
    Having(Literals),
    Unknown,
}

struct Analysis {
    case: Case,
    is_exact: bool,
}

impl Analysis {
    fn part(&mut self, hir: &Hir) -> Part {
        let one = |spelling: Spelling| Part::Strings(vec![spelling]);
        match hir.kind() {
            HirKind::Empty => one(Vec::new()),
            HirKind::Literal(literal) => match str::from_utf8(&literal.0) {
                Ok(text) if !text.contains([BOUNDARY, START, END]) => one(self.letters(text)),
                _ => self.unknown(),
            },
            HirKind::Class(Class::Unicode(class)) => self.class(class),
            HirKind::Class(Class::Bytes(class)) => match class.to_unicode_class() {
                Some(class) => self.class(&class),
                None => self.unknown(),
            },
            HirKind::Look(Look::WordUnicode) => one(vec![BOUNDARY]),
            HirKind::Look(Look::Start) => one(vec![START]),
            HirKind::Look(Look::End) => one(vec![END]),
            HirKind::Look(_) => {
                self.is_exact = false;
                one(Vec::new())
            }
            HirKind::Capture(capture) => self.part(&capture.sub),
            HirKind::Repetition(repetition) => self.repetition(repetition),
            HirKind::Concat(parts) => self.sequence(parts.iter()),
            HirKind::Alternation(parts) => self.choice(parts),
        }
    }

    fn unknown(&mut self) -> Part {
        self.is_exact = false;
        Part::Unknown
    }

    fn letters(&mut self, text: &str) -> Spelling {
        let letters: Spelling = text.chars().map(|letter| self.case.of(letter)).collect();
        self.is_exact &= letters.iter().all(|&letter| self.case.spellings(letter) == 1);
        letters
    }

    fn class(&mut self, class: &ClassUnicode) -> Part {
        let members = class.iter().flat_map(|range| range.start()..=range.end());
        let mut letters: Vec<_> = members.take(LARGEST_CLASS + 1).map(|letter| self.case.of(letter)).collect();
        let size = letters.len();
        if size == 0 || size > LARGEST_CLASS || letters.iter().any(|letter| (BOUNDARY..=END).contains(letter)) {
            return self.unknown();
        }

        letters.sort_unstable();
        letters.dedup();
        self.is_exact &= size == letters.iter().map(|&letter| self.case.spellings(letter)).sum::<usize>();
        Part::Strings(letters.into_iter().map(|letter| vec![letter]).collect())
    }

    fn repetition(&mut self, &Repetition { min, max, ref sub, .. }: &Repetition) -> Part {
        match (min, max, self.part(sub)) {
            (0, Some(1), Part::Strings(mut strings)) => {
                strings.push(Vec::new());
                Part::Strings(strings)
            }
            (0, ..) => self.unknown(),
            (.., part) => {
                self.is_exact = false;
                self.literals(part).map_or(Part::Unknown, Part::Having)
            }
        }
    }

    /// Neighbouring strings are joined for as long as there are few.
    fn sequence<'h>(&mut self, parts: impl Iterator<Item = &'h Hir>) -> Part {
        let mut run = vec![Spelling::new()];
        let mut before = Vec::new();
        for part in parts {
            match self.part(part) {
                Part::Strings(next) if are_few_together(&run, &next) => run = joined(run, &next),
                Part::Strings(next) => before.push(Part::Strings(std::mem::replace(&mut run, next))),
                other => before.extend([Part::Strings(std::mem::replace(&mut run, vec![Spelling::new()])), other]),
            }
        }
        if before.is_empty() {
            return Part::Strings(run);
        }

        self.is_exact = false;
        before.push(Part::Strings(run));
        let mut all: Vec<_> = before.into_iter().filter_map(|part| self.literals(part)).collect();
        all.sort_by_cached_key(|literals| Reverse(literals.shortest()));
        all.truncate(MOST_PARTS);
        if all.is_empty() { Part::Unknown } else { Part::Having(Literals::All(all)) }
    }

    fn choice(&mut self, parts: &[Hir]) -> Part {
        let parts: Vec<_> = parts.iter().map(|part| self.part(part)).collect();
        if parts.iter().all(|part| matches!(part, Part::Strings(_))) {
            let strings = |part| if let Part::Strings(strings) = part { strings } else { Vec::new() };
            return Part::Strings(parts.into_iter().flat_map(strings).collect());
        }
        let each: Option<_> = parts.into_iter().map(|part| self.literals(part)).collect();
        each.map_or(Part::Unknown, |each| Part::Having(Literals::Any(each)))
    }

    fn literals(&mut self, part: Part) -> Option<Literals> {
        match part {
            Part::Strings(strings) => {
                let each = strings.iter().map(|spelling| needle(spelling).map(Literals::One));
                each.collect::<Option<_>>().map(Literals::Any)
            }
            Part::Having(literals) => Some(literals),
            Part::Unknown => None,
        }
    }
}

impl Literals {
    /// The length that a text is sure to have in common with them, as a guess at how rare they are.
    fn shortest(&self) -> usize {
        match self {
            Self::One(needle) => needle.len(),
            Self::All(parts) => parts.iter().map(Self::shortest).max().unwrap_or(0),
            Self::Any(parts) => parts.iter().map(Self::shortest).min().unwrap_or(0),
        }
    }
}

fn are_few_together(first: &[Spelling], second: &[Spelling]) -> bool {
    let letters = |strings: &[Spelling]| strings.iter().map(Vec::len).sum::<usize>();
    let multiplies = first.len() > 1 && second.len() > 1;
    (!multiplies || first.len() * second.len() <= MOST_STRINGS)
        && letters(first) * second.len() + letters(second) * first.len() <= MOST_LETTERS
}

fn joined(mut first: Vec<Spelling>, second: &[Spelling]) -> Vec<Spelling> {
    if let [only] = second {
        first.iter_mut().for_each(|start| start.extend(only));
        return first;
    }
    first.iter().flat_map(|start| second.iter().map(move |end| [&start[..], end].concat())).collect()
}

/// As a marked text has it. `None` if it has no letter, or has a mark where none can be.
fn needle(spelling: &[char]) -> Option<String> {
    let mut needle = String::new();
    // Unknown before the first letter.
    let mut is_in_word = None;
    let mut wants_boundary = false;
    for &letter in spelling {
        if needle.ends_with(END) || (letter == START && !needle.is_empty()) {
            return None;
        }
        match letter {
            BOUNDARY => wants_boundary = true,
            START => {
                needle.push(START);
                is_in_word = Some(false);
            }
            _ => {
                let is_boundary = is_in_word.map_or(wants_boundary, |was| was != is_word(letter));
                if wants_boundary && !is_boundary {
                    return None;
                }
                needle.extend(is_boundary.then_some(BOUNDARY));
                needle.push(letter);
                (is_in_word, wants_boundary) = (Some(is_word(letter)), false);
            }
        }
    }
    needle.extend(wants_boundary.then_some(BOUNDARY));
    needle.contains(|letter| letter > END).then_some(needle)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::super::{Regex, marked, required};
    use super::*;

    fn are_in(literals: &Literals, marked: &str) -> bool {
        match literals {
            Literals::One(needle) => marked.contains(needle),
            Literals::All(parts) => parts.iter().all(|part| are_in(part, marked)),
            Literals::Any(parts) => parts.iter().any(|part| are_in(part, marked)),
        }
    }

    #[test]
    fn what_people_write_is_mostly_exact() {
        for source in [r"(?i)\b(flood|high water)\b", "^Flood (Warning|Watch)$", "[Ss]now", "(?i).*überflutung.*"] {
            assert!(required(source).unwrap().is_exact, "{source}");
        }
        assert!(!required(r"M [5-7]\.\d+ .* Japan").unwrap().is_exact);
        assert!([r"\d+", "a|", r"\b", "x*"].into_iter().all(|source| required(source).is_none()));
    }

    #[rustfmt::skip]
    const LETTERS: [&str; 14] = ["a", "A", "k", "\u{212A}", "s", "ſ", "i", "ı", "İ", "ς", "Σ", " ", "-", "1"];

    fn expression(rng: &mut Rng, depth: usize) -> String {
        let piece = |rng: &mut Rng| match rng.usize(..16) {
            0 | 1 => rng.choice([r"\b", r"\b", r"\B", "^", "$", "(?m:^)", r"(?-u:\b)"]).unwrap().to_owned(),
            2 => rng.choice(["[aA]", "[a -]", ".", r"\w", "(?-u:[k1])", "[^a]"]).unwrap().to_owned(),
            3 | 4 if depth > 0 => format!("({}|{})", expression(rng, depth - 1), expression(rng, depth - 1)),
            5 if depth > 0 => {
                format!("({}){}", expression(rng, depth - 1), rng.choice(["?", "*", "+", "{2}"]).unwrap())
            }
            6 | 7 if depth > 0 => format!("(?i:{})", expression(rng, depth - 1)),
            _ => rng.choice(LETTERS).unwrap().to_owned(),
        };
        (0..rng.usize(1..4)).map(|_| piece(rng)).collect()
    }

    #[test]
    fn every_match_has_the_literals_and_exact_ones_prove_a_match() {
        let mut rng = Rng::with_seed(1);
        let (mut matches, mut exact_matches) = (0, 0);
        for _ in 0..1500 {
            let source = expression(&mut rng, 2);
            let (Ok(regex), Some(required)) = (Regex::new(&source), required(&source)) else { continue };
            for _ in 0..100 {
                let text: String = (0..rng.usize(..7)).map(|_| rng.choice(LETTERS).unwrap()).collect();
                let (has_them, is_match) =
                    (are_in(&required.literals, &marked(&text, required.case)), regex.is_match(&text));
                assert!(
                    if required.is_exact { has_them == is_match } else { has_them >= is_match },
                    "{source} {text:?}"
                );
                matches += usize::from(is_match);
                exact_matches += usize::from(is_match && required.is_exact);
            }
        }
        assert!(exact_matches > 1000 && matches > exact_matches + 1000, "{exact_matches} of {matches}");
    }
}
