//! A profile's regular expressions, with bounds on what they cost.
//!
//! Nothing backtracks: a search takes at worst the text's length times [`Regex::positions`], which the caller can
//! charge to a budget before it starts.

mod literals;
mod marked;
mod recent;

use std::sync::Arc;

use regex_automata::meta;
use regex_automata::nfa::thompson::WhichCaptures;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

pub use literals::{Literals, Required};
pub use marked::{Case, marked};

use recent::{Finding, remembered};

use crate::xml::text::NO_BREAK_SPACES;

/// In one query.
pub const MOST_REGEXES: usize = 16;
const MOST_POSITIONS: usize = 2000;
/// Of characters, with repetitions written out. A range takes at most a kilobyte of the automaton.
const FEW_RANGES: usize = 500;
const MOST_NESTING: u32 = 64;
/// For the automaton, and again for its cache.
const MOST_BYTES: usize = 1 << 20;
/// About what the caches of a search come to hold.
const CACHE_BYTES_PER_POSITION: usize = 1024;

const TOO_LARGE: &str = "it is larger than the size limit; use smaller counts in {…}";

pub struct Regex {
    compiled: meta::Regex,
    /// Its characters and classes with the repetitions written out. At worst, a search visits each for every byte.
    pub positions: usize,
}

impl Regex {
    /// The error is the cause, in a few words.
    pub fn new(source: &str) -> Result<Self, String> {
        let hir = parse(source)?;
        let positions = weight(&hir, &|_| 1, 0);
        if positions > MOST_POSITIONS {
            return Err(TOO_LARGE.to_owned());
        }

        let config = meta::Config::new()
            .which_captures(WhichCaptures::Implicit)
            .nfa_size_limit(Some(MOST_BYTES))
            .hybrid_cache_capacity(MOST_BYTES);
        let compiled = meta::Builder::new().configure(config).build_from_hir(&hir).map_err(|_| TOO_LARGE)?;
        Ok(Self { compiled, positions })
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.compiled.is_match(text)
    }

    /// About what it takes in memory once it has been used.
    pub fn bytes(&self) -> usize {
        2 * self.compiled.memory_usage() + CACHE_BYTES_PER_POSITION * self.positions
    }
}

fn parse(source: &str) -> Result<Hir, String> {
    let mut parser = ParserBuilder::new().nest_limit(MOST_NESTING).build();
    let hir = parser.parse(source).map_err(|error| cause(&error))?;
    // Only an escape or the character itself can spell one.
    let may_have_spaces = !source.is_ascii() || ["\\x", "\\u", "\\U"].iter().any(|escape| source.contains(escape));
    Ok(if may_have_spaces { with_plain_spaces(hir) } else { hir })
}

/// [`Regex::new`] without its result.
pub fn check(source: &str) -> Result<(), String> {
    remembered(source, examine).map(drop)
}

/// The substrings that a match needs, if any.
pub fn required(source: &str) -> Option<Arc<Required>> {
    remembered(source, examine).ok()?
}

/// One that is far too small to be refused is not compiled.
fn examine(source: &str) -> Finding {
    let hir = parse(source)?;
    if weight(&hir, &ranges_in, 1) > FEW_RANGES {
        Regex::new(source)?;
    }
    Ok(Required::by(&hir).map(Arc::new))
}

/// The last line of the parser's message. Those before it repeat the expression.
fn cause(error: &regex_syntax::Error) -> String {
    let message = error.to_string();
    let last_line = message.lines().last().unwrap_or_default();
    last_line.trim_start_matches("error: ").to_owned()
}

/// The text that is searched has a plain space for each no-break one, so an expression that spells one must too.
fn with_plain_spaces(hir: Hir) -> Hir {
    let each = |parts: Vec<Hir>| parts.into_iter().map(with_plain_spaces).collect();
    match hir.into_kind() {
        HirKind::Literal(literal) => {
            Hir::literal(String::from_utf8_lossy(&literal.0).replace(NO_BREAK_SPACES, " ").into_bytes())
        }
        HirKind::Empty => Hir::empty(),
        HirKind::Class(class) => Hir::class(class),
        HirKind::Look(look) => Hir::look(look),
        HirKind::Capture(capture) => with_plain_spaces(*capture.sub),
        HirKind::Repetition(repetition) => {
            Hir::repetition(Repetition { sub: Box::new(with_plain_spaces(*repetition.sub)), ..repetition })
        }
        HirKind::Concat(parts) => Hir::concat(each(parts)),
        HirKind::Alternation(parts) => Hir::alternation(each(parts)),
    }
}

fn ranges_in(class: &Class) -> usize {
    match class {
        Class::Unicode(class) => class.ranges().len().max(1),
        Class::Bytes(class) => class.ranges().len().max(1),
    }
}

/// Its bytes and classes, with the repetitions written out. Each copy adds `of_copy` besides.
fn weight(hir: &Hir, of_class: &impl Fn(&Class) -> usize, of_copy: usize) -> usize {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Empty | HirKind::Look(_) => 1,
        HirKind::Class(class) => of_class(class),
        HirKind::Capture(capture) => weight(&capture.sub, of_class, of_copy),
        HirKind::Repetition(repetition) => {
            let copies = repetition.max.unwrap_or(repetition.min).max(1);
            weight(&repetition.sub, of_class, of_copy).saturating_add(of_copy).saturating_mul(copies as usize)
        }
        HirKind::Concat(parts) | HirKind::Alternation(parts) => {
            parts.iter().map(|part| weight(part, of_class, of_copy)).fold(0, usize::saturating_add)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_cannot_be_compiled_is_refused_though_it_has_few_characters() {
        let source = format!("a(b{}){{450}}", "*".repeat(55));
        assert_eq!(check(&source), Err(TOO_LARGE.to_owned()));
    }
}
