//! One document through the index: the pass, then the evaluation of the rows that it triggered.

use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::evaluate::{Budget, Constructed, Documents, Evaluation, Overrun, Plan, Regexes, Request};
use super::fragment::{Fragment, distinct};
use super::index::arena::NONE;
use super::index::{Index, Row, RowId};
use super::run::content::NodeId;
use super::run::{Decider, Purpose, Scratch};
use super::{Arrival, Engine};
use crate::xml::DocumentError;

type Fragments = Arc<[Fragment]>;
type Pivots = SmallVec<[NodeId; 4]>;

/// What one document gave.
#[derive(Debug, Default)]
pub struct Matches {
    profiles: Vec<u64>,
    /// Each matching row, where its profiles end in `profiles`, and its fragments.
    rows: Vec<(RowId, usize, Fragments)>,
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
        self.ranges().map(|(_, range, fragments)| (&self.profiles[range], fragments))
    }

    fn ranges(&self) -> impl Iterator<Item = (RowId, Range<usize>, &Fragments)> {
        self.rows
            .iter()
            .scan(0, |start, (row, end, fragments)| Some((*row, std::mem::replace(start, *end)..*end, fragments)))
    }

    fn push(&mut self, row: RowId, profiles: &[u64], fragments: Fragments) {
        if !fragments.is_empty() {
            self.profiles.extend_from_slice(profiles);
            self.rows.push((row, self.profiles.len(), fragments));
        }
    }
}

/// One thread's means of matching. Keep it from one document to the next: it holds that thread's caches.
#[derive(Default)]
pub struct Matcher {
    scratch: Scratch,
    regexes: Regexes,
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
        self.run_locked(&engine.index.read(), arrival, false, |_| true)
    }

    /// Finds the profiles that have a result, with their fragments.
    pub fn run(&mut self, engine: &Engine, arrival: &Arrival) -> Result<Matches, DocumentError> {
        self.run_locked(&engine.index.read(), arrival, true, |_| true)
    }

    /// The results of a version, less those of the version before.
    #[cfg(feature = "service")]
    pub(crate) fn news(
        &mut self,
        engine: &Engine,
        arrival: &Arrival,
        previous: &Arrival,
    ) -> Result<Matches, DocumentError> {
        let index = engine.index.read();
        let mut now = self.run_locked(&index, arrival, true, |_| true)?;
        if now.rows.is_empty() {
            return Ok(now);
        }
        let matching: HashSet<_> = now.rows.iter().map(|(row, ..)| *row).collect();
        let before = self.run_locked(&index, previous, true, |row| matching.contains(&row))?;
        let before: HashMap<_, _> = before.ranges().map(|(row, _, fragments)| (row, fragments)).collect();
        let mut news = Matches { stopped: std::mem::take(&mut now.stopped), ..Matches::default() };
        let mut differences = HashMap::default();
        for (row, range, fragments) in now.ranges() {
            let fresh = before.get(&row).map_or(fragments, |old| {
                differences.entry((fragments.as_ptr(), old.as_ptr())).or_insert_with(|| {
                    let known: HashSet<_> = old.iter().map(Fragment::identity).collect();
                    fragments.iter().filter(|fragment| !known.contains(&fragment.identity())).cloned().collect()
                })
            });
            news.push(row, &now.profiles[range], Arc::clone(fresh));
        }
        Ok(news)
    }

    #[cfg(test)]
    pub(super) fn cache_bytes(&self) -> usize {
        self.scratch.dfa.bytes
    }

    fn run_locked(
        &mut self,
        index: &Index,
        arrival: &Arrival,
        wants_fragments: bool,
        is_wanted: impl Fn(RowId) -> bool,
    ) -> Result<Matches, DocumentError> {
        let automaton = &index.automaton;
        let roots = match arrival.source {
            Some(source) => [None, Some(source)].into_iter().filter_map(|source| automaton.root(source)).collect(),
            None => automaton
                .roots()
                .filter(|(source, _)| source.is_none_or(|source| arrival.other(source).is_none()))
                .map(|(_, root)| root)
                .collect(),
        };
        let content = self.scratch.run(index, arrival.document, roots, Purpose::Trigger)?;
        let mut matches =
            Matches { profiles: Vec::with_capacity(self.last_count + self.last_count / 4), ..Matches::default() };
        let mut to_evaluate = Vec::new();
        for report in &self.scratch.decider.reports {
            let mut id = report.first_row;
            while id != NONE {
                let row = &index.rows[id];
                if row.exact && !wants_fragments {
                    matches.profiles.extend_from_slice(&row.profiles);
                } else if is_wanted(id) {
                    to_evaluate.push((id, row, index.groups[row.group].plan()));
                }
                id = row.next;
            }
        }
        let mut documents = Documents { contents: vec![content], others: HashMap::default(), source: arrival.source };
        for source in to_evaluate.iter().flat_map(|(.., plan)| &plan.sources).take_while(|_| !arrival.others.is_empty())
        {
            if let Some((name, document)) = arrival.other(source).filter(|(name, _)| {
                !documents.others.contains_key(name) && documents.contents.len() < usize::from(u16::MAX)
            }) {
                documents.others.insert(name, documents.contents.len() as u16);
                documents.contents.push(self.scratch.run(
                    index,
                    document,
                    automaton.root(Some(name)).into_iter().collect(),
                    Purpose::Keep,
                )?);
            }
        }
        let mut round = Round {
            matcher: self,
            documents: &documents,
            constructed: Constructed::default(),
            views: HashMap::default(),
            merged: HashMap::default(),
        };
        matches.rows.reserve(to_evaluate.len());
        for (id, row, plan) in to_evaluate {
            match round.fragments(row, plan, wants_fragments) {
                Ok(fragments) => matches.push(id, &row.profiles, fragments),
                Err(overrun) => {
                    matches.stopped.extend(row.profiles.iter().map(|&profile| (profile, overrun.to_string())))
                }
            }
        }
        if !wants_fragments {
            matches.rows.clear();
        }
        self.last_count = matches.profiles.len();
        Ok(matches)
    }
}

/// What the rows of one document share.
struct Round<'a, 'd> {
    matcher: &'a Matcher,
    documents: &'a Documents<'d>,
    constructed: Constructed,
    /// A view's fragments at one element, with their repeats.
    views: HashMap<(u128, NodeId), Vec<Fragment>>,
    /// A view's results for a set of elements.
    merged: HashMap<(u128, Pivots), Result<Fragments, Overrun>>,
}

impl Round<'_, '_> {
    fn fragments(&mut self, row: &Row, plan: &Plan, wants_fragments: bool) -> Result<Fragments, Overrun> {
        let Matcher { scratch: Scratch { decider, .. }, budget, regexes, .. } = self.matcher;
        let Some(pivot) = plan.shortcut.as_ref().and_then(|shortcut| shortcut.pivot.as_ref()).filter(|_| row.exact)
        else {
            let shared = Some((row.group, &self.constructed));
            let request = Request {
                anchors: plan.shortcut.as_ref().map(|_| decider.nodes(row.trigger)),
                any: !wants_fragments,
                shared,
            };
            return Evaluation::new(self.documents, plan, &row.constants(), budget, regexes)
                .fragments(request)
                .map(Into::into);
        };
        let pivots = self.pivots(decider, row, plan, pivot.depth);
        let merged = self.merged.entry((plan.view_id, pivots)).or_insert_with_key(|(view, pivots)| {
            let evaluation = Evaluation::new(self.documents, plan, &[], budget, regexes);
            for &node in pivots {
                match self.views.get(&(*view, node)) {
                    Some(known) => {
                        known.iter().try_for_each(|fragment| evaluation.meter.output(fragment.as_str().len()))?
                    }
                    None => _ = self.views.insert((*view, node), evaluation.view_fragments(&pivot.view, node)?),
                }
            }
            let mut all = pivots.iter().flat_map(|&node| &self.views[&(*view, node)]);
            Ok(if all.clone().nth(1).is_none() { all.next().cloned().into_iter().collect() } else { distinct(all) })
        });
        merged.clone()
    }

    /// The elements at which the row's view applies, in the order of their outermost matches.
    fn pivots(&self, decider: &Decider, row: &Row, plan: &Plan, depth: usize) -> Pivots {
        let (content, anchors) = (&self.documents.contents[0], decider.nodes(row.trigger));
        let mut pivots: Pivots = match depth {
            0 => SmallVec::from_slice(anchors),
            _ => decider
                .nodes(row.witness)
                .iter()
                .copied()
                .filter(|&node| anchors.binary_search(&content.ancestor(node, depth)).is_ok())
                .collect(),
        };
        let height = depth + plan.shortcut.as_ref().map_or(0, |shortcut| shortcut.anchor_depth);
        if height > 0 && pivots.len() > 1 {
            pivots.sort_by_key(|&node| content.ancestor(node, height));
        }
        pivots
    }
}
