//! What one document gave. A matching profile costs its id; fragments are kept once for all the rows that share them.

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use typed_index_collections::TiVec;

use super::evaluate::Overrun;
use super::fragment::{Fragment, Fragments};
use super::ids::{FragmentListId, RowId};

/// What one document gave.
#[derive(Debug, Default)]
pub struct Matches {
    /// Row after row.
    profiles: Vec<u64>,
    /// Empty if no fragments were wanted.
    rows: Vec<MatchedRow>,
    lists: TiVec<FragmentListId, Fragments>,
    stopped: Vec<Stopped>,
    put_off: Vec<u64>,
}

#[derive(Debug)]
struct MatchedRow {
    id: RowId,
    /// Where its profiles end in [`Matches::profiles`], and the next row's begin.
    profiles_end: usize,
    list: FragmentListId,
}

#[derive(Debug)]
struct Stopped {
    profile: u64,
    cause: Stop,
    reason: Arc<str>,
}

/// Why a profile was stopped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    /// Its own, or its owner's.
    Cost,
    /// What the document held cannot stand in its result.
    Content,
    /// A panic.
    Fault,
}

/// A row's fragments in two versions of a document.
#[derive(PartialEq, Eq, Hash)]
struct Change {
    now: FragmentListId,
    before: Option<FragmentListId>,
}

/// Whether a fragment is news although it is the same item as this one of the version before.
pub(super) type IsNewsAgain<'a> = &'a dyn Fn(&Fragment, &Fragment) -> bool;

impl Matches {
    /// The id of each profile that has a result, once, in no set order.
    pub fn profiles(&self) -> &[u64] {
        &self.profiles
    }

    /// Profiles with the fragments that they all get. Empty after [`Matcher::filter`](crate::Matcher::filter).
    pub fn results(&self) -> impl Iterator<Item = (&[u64], &[Fragment])> {
        self.shared_results().map(|(profiles, fragments)| (profiles, &**fragments))
    }

    /// The profiles that were stopped, as at their [`Budget`](crate::Budget), each with the reason. They have no
    /// results.
    pub fn stopped(&self) -> impl Iterator<Item = (u64, &str)> {
        self.stopped.iter().map(|stopped| (stopped.profile, &*stopped.reason))
    }

    pub(crate) fn stopped_by(&self, cause: Stop) -> impl Iterator<Item = u64> {
        self.stopped.iter().filter(move |stopped| stopped.cause == cause).map(|stopped| stopped.profile)
    }

    /// The profiles that the matcher's rationing has left undecided.
    pub(crate) fn put_off(&self) -> &[u64] {
        &self.put_off
    }

    /// [`Matches::results`], with lists that can be kept without a copy.
    pub(crate) fn shared_results(&self) -> impl Iterator<Item = (&[u64], &Fragments)> {
        self.rows_with_profiles().map(|(row, profiles)| (&self.profiles[profiles], &self.lists[row.list]))
    }

    fn rows_with_profiles(&self) -> impl Iterator<Item = (&MatchedRow, Range<usize>)> {
        let mut start = 0;
        self.rows.iter().map(move |row| {
            let profiles = start..row.profiles_end;
            start = row.profiles_end;
            (row, profiles)
        })
    }

    pub(super) fn with_capacity(profiles: usize, rows: usize) -> Self {
        Self { profiles: Vec::with_capacity(profiles), rows: Vec::with_capacity(rows), ..Self::default() }
    }

    /// For profiles whose fragments are not wanted.
    #[inline]
    pub(super) fn add_profiles(&mut self, profiles: &[u64]) {
        match *profiles {
            [only] => self.profiles.push(only),
            _ => self.profiles.extend_from_slice(profiles),
        }
    }

    /// `list` is among those that [`Matches::set_lists`] gives later.
    #[inline]
    pub(super) fn add_row(&mut self, id: RowId, profiles: &[u64], list: FragmentListId) {
        self.add_profiles(profiles);
        self.rows.push(MatchedRow { id, profiles_end: self.profiles.len(), list });
    }

    pub(super) fn add_stopped(&mut self, profiles: &[u64], overrun: &Overrun) {
        let cause = match overrun {
            Overrun::Work(_) | Overrun::Output(_) | Overrun::Share => Stop::Cost,
            Overrun::BadName(_) => Stop::Content,
            Overrun::Fault => Stop::Fault,
        };
        let reason = Arc::from(overrun.to_string());
        self.stopped.extend(profiles.iter().map(|&profile| Stopped { profile, cause, reason: Arc::clone(&reason) }));
    }

    pub(super) fn add_put_off(&mut self, profiles: &[u64]) {
        self.put_off.extend_from_slice(profiles);
    }

    pub(super) fn set_lists(&mut self, lists: TiVec<FragmentListId, Fragments>) {
        self.lists = lists;
    }

    pub(super) fn row_ids(&self) -> HashSet<RowId> {
        self.rows.iter().map(|row| row.id).collect()
    }

    /// What is left of each row's fragments without the items that it had `before`.
    pub(super) fn without(self, before: &Self, is_news_again: IsNewsAgain) -> Self {
        let lists_before: HashMap<_, _> = before.rows.iter().map(|row| (row.id, row.list)).collect();

        // Rows that share both lists share their difference too.
        let mut differences = HashMap::default();
        let mut news = Self::default();
        for (row, profiles) in self.rows_with_profiles() {
            let change = Change { now: row.list, before: lists_before.get(&row.id).copied() };
            let list = *differences.entry(change).or_insert_with_key(|change| {
                let known = change.before.map_or(&[][..], |list| &before.lists[list]);
                news.lists.push_and_get_key(difference(&self.lists[change.now], known, is_news_again))
            });
            if !news.lists[list].is_empty() {
                news.add_row(row.id, &self.profiles[profiles], list);
            }
        }
        Self { stopped: self.stopped, put_off: self.put_off, ..news }
    }
}

fn difference(fragments: &[Fragment], known: &[Fragment], is_news_again: IsNewsAgain) -> Fragments {
    let known: HashMap<_, _> = known.iter().map(|fragment| (fragment.identity(), fragment)).collect();
    // With nothing known, no identity has to be worked out.
    let is_new = |fragment: &&Fragment| {
        known.is_empty() || known.get(&fragment.identity()).is_none_or(|before| is_news_again(fragment, before))
    };
    fragments.iter().filter(is_new).cloned().collect()
}
