//! A profile's regular expressions, with bounds on what they cost.

use regex_automata::meta;
use regex_syntax::hir::{Hir, HirKind};

/// In one query.
pub const MOST_REGEXES: usize = 16;
const MOST_POSITIONS: usize = 2000;
const MOST_BYTES: usize = 1 << 20;

pub struct Regex {
    compiled: meta::Regex,
    /// Its characters and classes with the repetitions written out. At worst, a search visits each for every byte.
    pub positions: usize,
}

impl Regex {
    /// The error is the cause, in a few words.
    pub fn new(source: &str) -> Result<Self, String> {
        let hir = regex_syntax::ParserBuilder::new().nest_limit(64).build().parse(source).map_err(|error| {
            error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
        })?;
        let too_large = || "it is larger than the size limit; use smaller counts in {…}".to_owned();
        let positions = Some(positions(&hir)).filter(|&count| count <= MOST_POSITIONS).ok_or_else(too_large)?;
        let config = meta::Config::new()
            .which_captures(regex_automata::nfa::thompson::WhichCaptures::Implicit)
            .nfa_size_limit(Some(MOST_BYTES))
            .hybrid_cache_capacity(MOST_BYTES);
        let compiled = meta::Builder::new().configure(config).build_from_hir(&hir).map_err(|_| too_large())?;
        Ok(Self { compiled, positions })
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.compiled.is_match(text)
    }

    /// About what it takes in memory once it has been used.
    pub fn bytes(&self) -> usize {
        2 * self.compiled.memory_usage() + 1024 * self.positions
    }
}

fn positions(hir: &Hir) -> usize {
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Empty | HirKind::Class(_) | HirKind::Look(_) => 1,
        HirKind::Capture(capture) => positions(&capture.sub),
        HirKind::Repetition(repetition) => {
            positions(&repetition.sub).saturating_mul(repetition.max.unwrap_or(repetition.min).max(1) as usize)
        }
        HirKind::Concat(parts) | HirKind::Alternation(parts) => {
            parts.iter().map(positions).fold(0, usize::saturating_add)
        }
    }
}
