//! Reads many queries, and parses each shape once.
//!
//! A query that was parsed leaves a *stencil*: its text, with a blank for each literal that decides only a constant.
//! A later text that fits the stencil has the same shape, so only its literals are read. Any other is parsed.
//!
//! ```text
//! WHERE <item><city>▢</><price>$p</></>, $p < ▢ CONSTRUCT <offer>$p</>
//! ```

#[cfg(test)]
mod tests;
mod trie;

use foldhash::HashMap;
use parking_lot::RwLock;

use super::envelope::usual_query;
use super::error::ProfileError;
use super::limits::Limits;
use super::model::Profile;
use super::query::Query;
use super::setting::{Setting, Syntax};
use crate::xml::Fault;
use trie::Trie;

/// Past so many it starts afresh. Those that are common soon come back.
const MOST_STENCILS: usize = 2048;
/// In bytes, less its blanks.
const LONGEST_STENCIL: usize = 4096;

/// Threads may share it. Its queries lack their wording, so they cannot be explained.
pub struct Stencils {
    limits: Limits,
    learned: RwLock<Learned>,
}

#[derive(Default)]
struct Learned {
    tries: HashMap<Setting, Trie>,
    count: usize,
}

impl Stencils {
    pub fn new(limits: Limits) -> Self {
        Self { limits, learned: RwLock::default() }
    }

    /// As [`Query::parse_within`] does.
    pub fn query(&self, text: &str) -> Result<Query, ProfileError> {
        Query::parse_with(text, self.limits, |setting, text| self.read(setting, text))
    }

    /// For a profile that has been parsed before. The rest of it may not be checked again.
    #[cfg_attr(not(feature = "service"), allow(dead_code, reason = "`match` has few whole profiles"))]
    pub fn query_of_valid(&self, profile: &str) -> Result<Query, ProfileError> {
        let setting = Setting { syntax: Syntax::XmlQl, namespaces: Vec::new() };
        if let Some(query) = usual_query(profile).and_then(|text| self.read(setting, text).ok()) {
            return Ok(query);
        }
        Profile::parse_with(profile, self.limits, |setting, text| self.read(setting, text)).map(Profile::into_query)
    }

    fn read(&self, setting: Setting, text: &str) -> Result<Query, Fault> {
        if let Some(query) = self.learned.read().tries.get(&setting).and_then(|trie| trie.fill(&setting, text)) {
            return Ok(query);
        }

        let query = setting.parse(text, self.limits)?;
        let in_blanks: usize = query.wording.blanks.iter().map(|blank| blank.place.len()).sum();
        if text.len() - in_blanks <= LONGEST_STENCIL {
            let mut learned = self.learned.write();
            if learned.count == MOST_STENCILS {
                *learned = Learned::default();
            }
            learned.count += 1;
            learned.tries.entry(setting).or_default().add(&query);
        }
        Ok(query)
    }
}
