//! One document through the index: the pass, then the evaluation of the rows that it triggered.
//!
//! The arriving document is read once. Another source's is read only if a triggered row joins with it. The index's read
//! lock is held throughout, also across the two versions that news compares.

use foldhash::{HashMap, HashSet};

use super::arrival::Arrival;
use super::evaluate::{Budget, Documents, Overrun, RegexCache, Wanted};
use super::fragment_builder::FragmentBuilder;
use super::ids::{FragmentListId, GroupId, RowId, StateId};
use super::index::Index;
use super::matches::{IsNewsAgain, Matches};
use super::pass::{Pass, Purpose, Triggered};
use super::rationing::{Rationing, Rations, evaluate_by_owner};
use super::shared_index::Engine;
use crate::xml::DocumentError;

/// One thread's means of matching. Keep it from one document to the next: it holds that thread's caches.
#[derive(Default)]
pub struct Matcher {
    pass: Pass,
    regexes: RegexCache,
    budget: Budget,
    rationing: Rationing,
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

    /// It holds for all further documents.
    pub(crate) fn ration(&mut self, rationing: Rationing) {
        self.rationing = rationing;
    }

    /// Finds the profiles that have a result, and builds no fragments.
    pub fn filter(&mut self, engine: &Engine, arrival: &Arrival) -> Result<Matches, DocumentError> {
        self.match_rows(&engine.read(), arrival, Wanted::Existence, every_row)
    }

    /// Finds the profiles that have a result, with their fragments.
    pub fn run(&mut self, engine: &Engine, arrival: &Arrival) -> Result<Matches, DocumentError> {
        self.match_rows(&engine.read(), arrival, Wanted::Fragments, every_row)
    }

    /// The results of a version, less those of the version before: the same `KEY`, or else an equal fragment.
    pub fn news(&mut self, engine: &Engine, arrival: &Arrival, previous: &Arrival) -> Result<Matches, DocumentError> {
        Ok(self.news_and_before(engine, arrival, previous, &|_, _| false)?.0)
    }

    /// [`Matcher::news`], and what the version before gave to the profiles that match now.
    pub(crate) fn news_and_before(
        &mut self,
        engine: &Engine,
        arrival: &Arrival,
        previous: &Arrival,
        is_news_again: IsNewsAgain,
    ) -> Result<(Matches, Matches), DocumentError> {
        let index = engine.read();
        let now = self.match_rows(&index, arrival, Wanted::Fragments, every_row)?;
        let rows_now = now.row_ids();
        if rows_now.is_empty() {
            return Ok((now, Matches::default()));
        }

        let before = self.match_rows(&index, previous, Wanted::Fragments, |row| rows_now.contains(&row))?;
        Ok((now.without(&before, is_news_again), before))
    }

    #[cfg(test)]
    pub(super) fn cache_bytes(&self) -> usize {
        self.pass.cache_bytes()
    }

    /// Builds fragments only for the rows that are of interest.
    fn match_rows(
        &mut self,
        index: &Index,
        arrival: &Arrival,
        wanted: Wanted,
        is_of_interest: impl Fn(RowId) -> bool,
    ) -> Result<Matches, DocumentError> {
        let documents = self.read_documents(index, arrival)?;
        let hits = self.pass.hits();
        let mut builder = FragmentBuilder::new(index, hits, &documents, &self.budget, &self.regexes);
        let mut matches = self.empty_matches(wanted);
        let document_bytes = documents.bytes_read(&[]);
        let mut rations = Rations::new(document_bytes, wanted);
        let mut for_owners = HashMap::default();

        hits.visit_rows(index, |triggered @ Triggered { id, row, .. }| {
            if row.exact && wanted == Wanted::Existence {
                matches.add_profiles(&row.profiles);
                return;
            }
            if !is_of_interest(id) {
                return;
            }
            let built = match &self.rationing {
                Rationing::None => Some(builder.build(triggered, wanted)),
                Rationing::Quick { put_off_before } => rations.build(&mut builder, triggered, put_off_before),
                Rationing::ByOwner(_) => {
                    for_owners.insert(id, triggered);
                    None
                }
            };
            if let Some(built) = built {
                add_or_put_off(&mut matches, &builder, triggered, built, wanted);
            }
        });
        rations.finish(&mut builder, |builder, row, built| add_or_put_off(&mut matches, builder, row, built, wanted));

        if let Rationing::ByOwner(owners) = &self.rationing {
            let budget = self.budget.after_reading(document_bytes);
            let found = |builder: &FragmentBuilder, id, profile, built| {
                add(&mut matches, builder, id, &[profile], built, wanted)
            };
            for owner in evaluate_by_owner(index, &mut builder, &for_owners, wanted, budget, owners, found) {
                matches.add_put_off(&owner.profiles);
            }
        }

        if wanted == Wanted::Fragments {
            matches.set_lists(builder.lists);
        }
        self.last_count = matches.profiles().len();
        Ok(matches)
    }

    /// It has room for a quarter more profiles than last time, so that the list is seldom copied to grow.
    fn empty_matches(&self, wanted: Wanted) -> Matches {
        let profiles = self.last_count + self.last_count / 4;
        let rows = match wanted {
            Wanted::Existence => 0,
            Wanted::Fragments => self.pass.hits().len(),
        };
        Matches::with_capacity(profiles, rows)
    }

    /// Runs the pass over the arriving document, and then over those of the other sources that a triggered row reads.
    fn read_documents<'d>(&mut self, index: &Index, arrival: &Arrival<'d>) -> Result<Documents<'d>, DocumentError> {
        let tree = self.pass.run(index, arrival.document, start_states(index, arrival), Purpose::Trigger)?;
        let mut documents = Documents::new(tree, arrival.source);
        if !arrival.has_others() {
            return Ok(documents);
        }

        for group in self.groups_to_evaluate(index) {
            for source in &index.groups[group].plan().sources {
                if let Some(other) = arrival.other(source)
                    && documents.can_add(source)
                {
                    let roots = index.automaton.root(Some(source)).into_iter().collect();
                    let tree = self.pass.run(index, other.document, roots, Purpose::Keep)?;
                    documents.add(other.name, tree);
                }
            }
        }
        Ok(documents)
    }

    /// The groups of the triggered rows that are not exact.
    fn groups_to_evaluate(&self, index: &Index) -> HashSet<GroupId> {
        let mut groups = HashSet::default();
        self.pass.hits().visit_rows(index, |Triggered { row, .. }| {
            if !row.exact {
                groups.insert(row.group);
            }
        });
        groups
    }
}

/// Where a ration was too small, a larger one is still to come.
#[inline]
fn add_or_put_off(
    matches: &mut Matches,
    builder: &FragmentBuilder,
    Triggered { id, row, .. }: Triggered,
    built: Result<FragmentListId, Overrun>,
    wanted: Wanted,
) {
    match built {
        Err(Overrun::Share) => matches.add_put_off(&row.profiles),
        built => add(matches, builder, id, &row.profiles, built, wanted),
    }
}

/// Notes what a row gave to these of its profiles.
#[inline]
fn add(
    matches: &mut Matches,
    builder: &FragmentBuilder,
    row: RowId,
    profiles: &[u64],
    built: Result<FragmentListId, Overrun>,
    wanted: Wanted,
) {
    match built {
        Ok(list) if builder.lists[list].is_empty() => {}
        Ok(_) if wanted == Wanted::Existence => matches.add_profiles(profiles),
        Ok(list) => matches.add_row(row, profiles, list),
        Err(overrun) => matches.add_stopped(profiles, &overrun),
    }
}

fn every_row(_: RowId) -> bool {
    true
}

/// Those of the sources that the arriving document stands for, and that of any source.
fn start_states(index: &Index, arrival: &Arrival) -> Vec<StateId> {
    let automaton = &index.automaton;
    if arrival.source.is_some() {
        return [None, arrival.source].into_iter().filter_map(|source| automaton.root(source)).collect();
    }

    let stands_for = |source: Option<&str>| source.is_none_or(|source| arrival.other(source).is_none());
    automaton.roots().filter(|&(source, _)| stands_for(source)).map(|(_, root)| root).collect()
}
