//! A profile's regular expressions, with bounds on what they cost.
//!
//! Nothing backtracks: a search takes at worst the text's length times [`Regex::positions`], which the caller can
//! charge to a budget before it starts.

use regex_automata::meta;
use regex_automata::nfa::thompson::WhichCaptures;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Hir, HirKind, Repetition};

use crate::xml::text::NO_BREAK_SPACES;

/// In one query.
pub const MOST_REGEXES: usize = 16;
const MOST_POSITIONS: usize = 2000;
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
        let mut parser = ParserBuilder::new().nest_limit(MOST_NESTING).build();
        let hir = parser.parse(source).map_err(|error| cause(&error))?;
        let hir = with_plain_spaces(hir);

        let positions = positions(&hir);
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

fn positions(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Empty | HirKind::Class(_) | HirKind::Look(_) => 1,
        HirKind::Capture(capture) => positions(&capture.sub),
        HirKind::Repetition(repetition) => {
            let copies = repetition.max.unwrap_or(repetition.min).max(1);
            positions(&repetition.sub).saturating_mul(copies as usize)
        }
        HirKind::Concat(parts) | HirKind::Alternation(parts) => {
            parts.iter().map(positions).fold(0, usize::saturating_add)
        }
    }
}
