//! Builds the fragments of the rows that one arrival triggered, only when they are asked for.
//!
//! A row with a *view* (see `twig::shortcut`) needs no evaluation of its own. The view is applied once at each element,
//! and all rows with the same view and pivots get the same list. So a million rows that ask for one headline cost one
//! fragment, and two look-ups each. Any other row is evaluated, unless one with the same signature has been.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use smallvec::SmallVec;
use typed_index_collections::TiVec;

use super::evaluate::{
    Budget, Clue, Cost, DocumentId, Documents, Evaluation, FilledTemplates, Hints, Meter, Overrun, RegexCache,
    SearchableCache, Sharing, Spent, Wanted,
};
use super::fragment::{Fragment, Fragments, distinct};
use super::ids::{FragmentListId, GroupId, ViewId};
use super::index::{Index, Observation, Row};
use super::order::OrderCheck;
use super::pass::{Hits, Triggered};
use super::plan::Plan;
use super::signature::{Signature, Signatures};
use super::twig::{NecessaryTest, Pivot};
use crate::xml::tree::NodeId;

type Pivots = SmallVec<[NodeId; 4]>;

pub struct FragmentBuilder<'a, 'd> {
    index: &'a Index,
    hits: &'a Hits,
    documents: &'a Documents<'d>,
    budget: &'a Budget,
    /// What the next row may spend, if that is less than its budget.
    pub ration: Cost,
    /// By the last row that was evaluated.
    pub spent: Spent,
    regexes: &'a RegexCache,
    searchables: SearchableCache,
    pub lists: TiVec<FragmentListId, Fragments>,
    filled: FilledTemplates,
    plans: HashMap<GroupId, GroupPlan<'a>>,
    /// By [`Plan::view_key`].
    view_ids: HashMap<&'a [u8], ViewId>,
    /// With their repeats.
    view_fragments: HashMap<ViewAt, Vec<Fragment>>,
    view_lists: HashMap<ViewAtAll, Result<FragmentListId, Overrun>>,
    /// Those of `view_lists` with one pivot, which is the usual case, under a key that is quicker to make.
    one_pivot_lists: HashMap<ViewAt, FragmentListId>,
    order: OrderCheck<'a, 'd>,
    /// An empty one, once it is needed.
    no_fragments: Option<FragmentListId>,
    signatures: Signatures,
    evaluated: HashMap<Signature, FragmentListId>,
}

#[derive(Clone, Copy)]
struct GroupPlan<'a> {
    plan: &'a Plan,
    view: ViewId,
}

/// A view at one element.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ViewAt {
    view: ViewId,
    node: NodeId,
}

/// A view at all of a row's pivots.
#[derive(PartialEq, Eq, Hash)]
struct ViewAtAll {
    view: ViewId,
    pivots: Pivots,
}

impl ViewAtAll {
    fn each(&self) -> impl Iterator<Item = ViewAt> + Clone {
        self.pivots.iter().map(|&node| ViewAt { view: self.view, node })
    }
}

impl<'a, 'd> FragmentBuilder<'a, 'd> {
    pub fn new(
        index: &'a Index,
        hits: &'a Hits,
        documents: &'a Documents<'d>,
        budget: &'a Budget,
        regexes: &'a RegexCache,
    ) -> Self {
        Self {
            index,
            hits,
            documents,
            budget,
            ration: Cost::ANY,
            spent: Spent::default(),
            regexes,
            searchables: SearchableCache::default(),
            lists: TiVec::new(),
            filled: FilledTemplates::default(),
            plans: HashMap::default(),
            view_ids: HashMap::default(),
            view_fragments: HashMap::default(),
            view_lists: HashMap::default(),
            one_pivot_lists: HashMap::default(),
            order: OrderCheck::new(index, documents.tree(DocumentId::ARRIVING)),
            no_fragments: None,
            signatures: Signatures::default(),
            evaluated: HashMap::default(),
        }
    }

    /// The list may be empty.
    #[inline]
    pub fn build(&mut self, triggered: Triggered, wanted: Wanted) -> Result<FragmentListId, Overrun> {
        let Triggered { row, anchors, .. } = triggered;
        if !row.exact && !self.order.may_hold(row.group) {
            return Ok(*self.no_fragments.get_or_insert_with(|| self.lists.push_and_get_key(Fragments::default())));
        }

        let GroupPlan { plan, view } = self.plan_of(row.group);
        let pivot = match plan.pivot() {
            Some(pivot) if row.exact => pivot,
            _ => return self.share_or_evaluate(triggered, plan, wanted),
        };

        if pivot.depth == 0
            && let [node] = *anchors
            && let Some(&known) = self.one_pivot_lists.get(&ViewAt { view, node })
        {
            return Ok(known);
        }

        let pivots = self.pivots(row, anchors, plan, pivot);
        self.view_list(plan, pivot, ViewAtAll { view, pivots })
    }

    pub fn budget_of(&self, row: &Row) -> Cost {
        self.budget_for(self.index.groups[row.group].plan())
    }

    fn budget_for(&self, plan: &Plan) -> Cost {
        self.budget.after_reading(self.documents.bytes_read(&plan.sources))
    }

    #[inline]
    fn plan_of(&mut self, group: GroupId) -> GroupPlan<'a> {
        *self.plans.entry(group).or_insert_with(|| {
            let plan = self.index.groups[group].plan();
            let unused_id = ViewId::from(self.view_ids.len());
            let view = *self.view_ids.entry(&plan.view_key).or_insert(unused_id);
            GroupPlan { plan, view }
        })
    }

    /// An overrun is not shared, since another row's constants may cost less.
    fn share_or_evaluate(
        &mut self,
        triggered: Triggered,
        plan: &Plan,
        wanted: Wanted,
    ) -> Result<FragmentListId, Overrun> {
        let observation = self.index.observations.get(&triggered.id);
        let Some(observation) = observation.filter(|_| self.hits.has_all_observations()) else {
            return self.evaluate(triggered, plan, None, wanted);
        };

        let tree = self.documents.tree(DocumentId::ARRIVING);
        let signature = self.signatures.of(observation, triggered, self.hits, tree);
        if let Some(&known) = self.evaluated.get(&signature) {
            return Ok(known);
        }
        let list = self.evaluate(triggered, plan, Some(observation), wanted)?;
        self.evaluated.insert(signature, list);
        Ok(list)
    }

    fn evaluate(
        &mut self,
        Triggered { row, anchors, .. }: Triggered,
        plan: &Plan,
        observation: Option<&Observation>,
        wanted: Wanted,
    ) -> Result<FragmentListId, Overrun> {
        let other_constants = observation.map(|observation| observation.other_constants);
        let clues = observation.map_or_else(Vec::new, |observation| clues(plan, observation, self.hits));
        let hints = Hints {
            anchors: plan.shortcut.is_some().then_some(anchors),
            sharing: Some(Sharing { group: row.group, other_constants, filled: &self.filled }),
        };
        let constants = row.constants();
        let meter = Meter::new(self.budget_for(plan), self.ration);
        let mut evaluation = Evaluation::new(self.documents, plan, &constants, meter, self.regexes, &self.searchables);
        evaluation.clues = &clues;

        let fragments = evaluation.fragments(wanted, hints);
        self.spent = evaluation.meter.spent();
        Ok(self.lists.push_and_get_key(fragments?.into()))
    }

    /// The elements at which the row's view applies, in the order of their outermost matches.
    fn pivots(&self, row: &Row, anchors: &[NodeId], plan: &Plan, pivot: &Pivot) -> Pivots {
        let tree = self.documents.tree(DocumentId::ARRIVING);
        let is_below_anchor = |node: &NodeId| anchors.binary_search(&tree.ancestor(*node, pivot.depth)).is_ok();
        let mut pivots = match pivot.depth {
            0 => Pivots::from_slice(anchors),
            _ => self.hits.nodes(row.witness).iter().copied().filter(is_below_anchor).collect(),
        };

        let anchor_depth = plan.shortcut.as_ref().map_or(0, |shortcut| shortcut.anchor_depth);
        let below_outermost = anchor_depth + pivot.depth;
        if below_outermost > 0 && pivots.len() > 1 {
            pivots.sort_by_key(|&node| tree.ancestor(node, below_outermost));
        }
        pivots
    }

    /// [`Self::apply_view`], remembered for the other rows. So is an overrun.
    #[inline]
    fn view_list(&mut self, plan: &Plan, pivot: &Pivot, places: ViewAtAll) -> Result<FragmentListId, Overrun> {
        if let Some(known) = self.view_lists.get(&places) {
            return known.clone();
        }

        let list = self.apply_view(plan, pivot, &places);
        if let [node] = places.pivots[..]
            && let Ok(list) = list
        {
            self.one_pivot_lists.insert(ViewAt { view: places.view, node }, list);
        }
        // Another row may have a larger ration.
        if !matches!(list, Err(Overrun::Share)) {
            self.view_lists.insert(places, list.clone());
        }
        list
    }

    fn apply_view(&mut self, plan: &Plan, pivot: &Pivot, places: &ViewAtAll) -> Result<FragmentListId, Overrun> {
        let meter = Meter::new(self.budget_for(plan), self.ration);
        // A view tests no constants.
        let evaluation = Evaluation::new(self.documents, plan, &[], meter, self.regexes, &self.searchables);
        let applied = places.each().try_for_each(|place| match self.view_fragments.entry(place) {
            Entry::Occupied(known) => {
                known.get().iter().try_for_each(|fragment| evaluation.meter.reuse(fragment.as_str().len()))
            }
            Entry::Vacant(unknown) => {
                unknown.insert(evaluation.view_fragments(&pivot.view, place.node)?);
                Ok(())
            }
        });
        self.spent = evaluation.meter.spent();
        applied?;

        // A lone result needs no digest.
        let all = places.each().flat_map(|place| &self.view_fragments[&place]);
        let has_several = all.clone().nth(1).is_some();
        let fragments = if has_several { distinct(all) } else { all.cloned().collect() };
        Ok(self.lists.push_and_get_key(fragments))
    }
}

/// One for each necessary test that the pass has decided.
fn clues<'a>(plan: &Plan, observation: &Observation, hits: &'a Hits) -> Vec<Clue<'a>> {
    let clue = |&NecessaryTest { constant, slots }: &_| {
        let facts = observation.facts.iter().filter(|observed| observed.constant == constant);
        Clue { slots, places: facts.map(|observed| hits.nodes(observed.fact)).collect() }
    };
    plan.necessary.iter().map(clue).filter(|clue| !clue.places.is_empty()).collect()
}
