//! One document through the index: the pass, then the evaluation of the rows that it triggered.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::arrival::{Arrival, OtherSource};
use super::evaluate::{Budget, Documents, RegexCache, Wanted};
use super::fragment::Fragment;
use super::ids::{RowId, StateId};
use super::index::Index;
use super::pass::{Pass, Purpose};
use super::round::{Fragments, ListId, Round};
use super::shared_index::Engine;
use crate::xml::DocumentError;

/// What one document gave.
#[derive(Debug, Default)]
pub struct Matches {
    profiles: Vec<u64>,
    /// Each matching row, where its profiles end in `profiles`, and its fragments.
    rows: Vec<(RowId, usize, ListId)>,
    lists: Vec<Fragments>,
    stopped: Vec<(u64, String)>,
}

impl Matches {
    /// The id of each profile that has a result, once, in no set order.
    pub fn profiles(&self) -> &[u64] {
        &self.profiles
    }

    /// Profiles with the fragments that they all get. Empty after [`Matcher::filter`].
    pub fn results(&self) -> impl Iterator<Item = (&[u64], &[Fragment])> {
        self.shared_results().map(|(profiles, fragments)| (profiles, &**fragments))
    }

    /// The profiles that were stopped, as at their [`Budget`], each with the reason. They have no results.
    pub fn stopped(&self) -> impl Iterator<Item = (u64, &str)> {
        self.stopped.iter().map(|(profile, reason)| (*profile, &**reason))
    }

    pub(crate) fn shared_results(&self) -> impl Iterator<Item = (&[u64], &Fragments)> {
        self.ranges().map(|(_, range, list)| (&self.profiles[range], &self.lists[list as usize]))
    }

    fn ranges(&self) -> impl Iterator<Item = (RowId, Range<usize>, ListId)> {
        self.rows.iter().scan(0, |start, &(row, end, list)| Some((row, std::mem::replace(start, end)..end, list)))
    }

    #[inline]
    fn push(&mut self, row: RowId, profiles: &[u64], list: ListId) {
        self.profiles.extend_from_slice(profiles);
        self.rows.push((row, self.profiles.len(), list));
    }

    /// What is left of each row's fragments without the items that it had `before`.
    fn without(self, before: &Self) -> Self {
        let old_lists: HashMap<_, _> = before.ranges().map(|(row, _, list)| (row, list)).collect();
        let (mut news, mut differences) = (Self::default(), HashMap::default());
        for (row, range, list) in self.ranges() {
            let fresh = *differences.entry((list, old_lists.get(&row))).or_insert_with_key(|(_, old)| {
                let known: HashSet<_> =
                    old.iter().flat_map(|&&old| before.lists[old as usize].iter()).map(Fragment::identity).collect();
                let is_new = |fragment: &&Fragment| known.is_empty() || !known.contains(&fragment.identity());
                news.lists.push(self.lists[list as usize].iter().filter(is_new).cloned().collect());
                news.lists.len() as ListId - 1
            });
            if !news.lists[fresh as usize].is_empty() {
                news.push(row, &self.profiles[range], fresh);
            }
        }
        Self { stopped: self.stopped, ..news }
    }
}

/// One thread's means of matching. Keep it from one document to the next: it holds that thread's caches.
#[derive(Default)]
pub struct Matcher {
    pass: Pass,
    regexes: RegexCache,
    budget: Budget,
    /// How many profiles the last document matched, as a guess at the next.
    last_count: usize,
}

impl Matcher {
    /// A matcher with the default budget.
    pub fn new() -> Self {
        Self::default()
    }

    /// A matcher that stops a profile at this budget.
    pub fn with_budget(budget: Budget) -> Self {
        Self { budget, ..Self::default() }
    }

    /// Finds the profiles that have a result, and builds no fragments.
    pub fn filter(&mut self, engine: &Engine, arrival: &Arrival) -> Result<Matches, DocumentError> {
        self.run_locked(&engine.read(), arrival, false, |_| true)
    }

    /// Finds the profiles that have a result, with their fragments.
    pub fn run(&mut self, engine: &Engine, arrival: &Arrival) -> Result<Matches, DocumentError> {
        self.run_locked(&engine.read(), arrival, true, |_| true)
    }

    /// The results of a version, less those of the version before: the same `KEY`, or else an equal fragment.
    pub fn news(&mut self, engine: &Engine, arrival: &Arrival, previous: &Arrival) -> Result<Matches, DocumentError> {
        let index = engine.read();
        let now = self.run_locked(&index, arrival, true, |_| true)?;
        if now.rows.is_empty() {
            return Ok(now);
        }
        let matching: HashSet<_> = now.rows.iter().map(|(row, ..)| *row).collect();
        Ok(now.without(&self.run_locked(&index, previous, true, |row| matching.contains(&row))?))
    }

    #[cfg(test)]
    pub(super) fn cache_bytes(&self) -> usize {
        self.pass.cache_bytes()
    }

    fn run_locked(
        &mut self,
        index: &Index,
        arrival: &Arrival,
        wants_fragments: bool,
        is_wanted: impl Fn(RowId) -> bool,
    ) -> Result<Matches, DocumentError> {
        let content = self.pass.run(index, arrival.document, start_states(index, arrival), Purpose::Trigger)?;
        let mut documents = Documents::new(content, arrival.source);
        if arrival.has_others() {
            self.read_others(index, arrival, &mut documents)?;
        }
        let mut matches =
            Matches { profiles: Vec::with_capacity(self.last_count + self.last_count / 4), ..Matches::default() };
        let hits = self.pass.hits();
        matches.rows.reserve(if wants_fragments { hits.as_slice().len() } else { 0 });
        let mut round = Round::new(index, hits, &documents, &self.budget, &self.regexes);
        hits.visit_rows(index, |id, row, anchors| {
            if row.exact && !wants_fragments {
                matches.profiles.extend_from_slice(&row.profiles);
            } else if is_wanted(id) {
                match round.fragments(row, anchors, if wants_fragments { Wanted::Fragments } else { Wanted::Existence })
                {
                    Ok(list) if round.lists[list as usize].is_empty() => {}
                    Ok(list) => matches.push(id, &row.profiles, list),
                    Err(overrun) => {
                        matches.stopped.extend(row.profiles.iter().map(|&profile| (profile, overrun.to_string())))
                    }
                }
            }
        });
        self.last_count = matches.profiles.len();
        Ok(if wants_fragments {
            Matches { lists: round.lists, ..matches }
        } else {
            Matches { rows: Vec::new(), ..matches }
        })
    }

    /// Fills the content lists of those other sources that a triggered row reads.
    fn read_others<'d>(
        &mut self,
        index: &Index,
        arrival: &Arrival<'d>,
        documents: &mut Documents<'d>,
    ) -> Result<(), DocumentError> {
        let mut groups = HashSet::default();
        self.pass.hits().visit_rows(index, |_, row, _| groups.extend((!row.exact).then_some(row.group)));
        for OtherSource { name, document } in groups
            .iter()
            .flat_map(|&group| &index.groups[group].plan().sources)
            .filter_map(|source| arrival.other(source))
        {
            if documents.can_add(name) {
                let roots = index.automaton.root(Some(name)).into_iter().collect();
                documents.add(name, self.pass.run(index, document, roots, Purpose::Keep)?);
            }
        }
        Ok(())
    }
}

fn start_states(index: &Index, arrival: &Arrival) -> Vec<StateId> {
    let stands_for = |source: Option<&str>| source.is_none_or(|source| arrival.other(source).is_none());
    match arrival.source {
        Some(source) => [None, Some(source)].into_iter().filter_map(|source| index.automaton.root(source)).collect(),
        None => index.automaton.roots().filter(|(source, _)| stands_for(*source)).map(|(_, root)| root).collect(),
    }
}
