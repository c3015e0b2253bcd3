//! Builds the fragments of the rows that one document triggered, late and once: rows that would get the same share them.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::evaluate::{
    Budget, DocumentId, Documents, Evaluation, FilledTemplates, Hints, Overrun, RegexCache, Sharing, Wanted,
};
use super::fragment::{Fragment, distinct};
use super::ids::GroupId;
use super::index::{Index, Row};
use super::pass::Hits;
use super::plan::Plan;
use super::twig::Pivot;
use crate::xml::tree::NodeId;

pub type Fragments = Arc<[Fragment]>;
/// A place in [`Round::lists`].
pub type ListId = u32;
/// Groups whose views are equal have the same one.
type ViewId = u32;
type Pivots = SmallVec<[NodeId; 4]>;

pub struct Round<'a, 'd> {
    index: &'a Index,
    hits: &'a Hits,
    documents: &'a Documents<'d>,
    budget: &'a Budget,
    regexes: &'a RegexCache,
    pub lists: Vec<Fragments>,
    constructed: FilledTemplates,
    plans: HashMap<GroupId, (&'a Plan, ViewId)>,
    view_ids: HashMap<&'a [u8], ViewId>,
    /// A view's fragments at one element, with their repeats.
    views: HashMap<(ViewId, NodeId), Vec<Fragment>>,
    /// A view's results for one element, which is the usual case, and for several.
    single: HashMap<(ViewId, NodeId), ListId>,
    merged: HashMap<(ViewId, Pivots), Result<ListId, Overrun>>,
}

impl<'a, 'd> Round<'a, 'd> {
    pub fn new(
        index: &'a Index,
        hits: &'a Hits,
        documents: &'a Documents<'d>,
        budget: &'a Budget,
        regexes: &'a RegexCache,
    ) -> Self {
        let (lists, constructed, plans, view_ids, views, single, merged) = Default::default();
        Self { index, hits, documents, budget, regexes, lists, constructed, plans, view_ids, views, single, merged }
    }

    /// `anchors` are the elements at which the row's trigger held.
    #[inline]
    pub fn fragments(&mut self, row: &Row, anchors: &[NodeId], wanted: Wanted) -> Result<ListId, Overrun> {
        let (plan, view) = *self.plans.entry(row.group).or_insert_with(|| {
            let (plan, next) = (self.index.groups[row.group].plan(), self.view_ids.len() as ViewId);
            (plan, *self.view_ids.entry(&plan.view_key).or_insert(next))
        });
        let Some(pivot) = plan.pivot().filter(|_| row.exact) else {
            let hints = Hints {
                anchors: plan.shortcut.as_ref().map(|_| anchors),
                sharing: Some(Sharing { group: row.group, filled: &self.constructed }),
            };
            let fragments = Evaluation::new(self.documents, plan, &row.constants(), self.budget, self.regexes)
                .fragments(wanted, hints)?;
            return Ok(self.keep(fragments.into()));
        };
        if let ([anchor], 0) = (anchors, pivot.depth)
            && let Some(&list) = self.single.get(&(view, *anchor))
        {
            return Ok(list);
        }
        let key = (view, self.pivots(row, anchors, plan, pivot));
        if let Some(known) = self.merged.get(&key) {
            return known.clone();
        }
        let list = self.view_results(plan, pivot, view, &key.1).map(|fragments| self.keep(fragments));
        if let ([only], Ok(list)) = (&key.1[..], &list) {
            self.single.insert((view, *only), *list);
        }
        self.merged.insert(key, list.clone());
        list
    }

    fn keep(&mut self, fragments: Fragments) -> ListId {
        self.lists.push(fragments);
        self.lists.len() as ListId - 1
    }

    /// The elements at which the row's view applies, in the order of their outermost matches.
    fn pivots(&self, row: &Row, anchors: &[NodeId], plan: &Plan, pivot: &Pivot) -> Pivots {
        let content = self.documents.tree(DocumentId::ARRIVING);
        let is_anchored = |node: &NodeId| anchors.binary_search(&content.ancestor(*node, pivot.depth)).is_ok();
        let mut pivots = match pivot.depth {
            0 => Pivots::from_slice(anchors),
            _ => self.hits.nodes(row.witness).iter().copied().filter(is_anchored).collect(),
        };
        let height = pivot.depth + plan.shortcut.as_ref().map_or(0, |shortcut| shortcut.anchor_depth);
        if height > 0 && pivots.len() > 1 {
            pivots.sort_by_key(|&node| content.ancestor(node, height));
        }
        pivots
    }

    fn view_results(
        &mut self,
        plan: &Plan,
        pivot: &Pivot,
        view: ViewId,
        pivots: &[NodeId],
    ) -> Result<Fragments, Overrun> {
        let evaluation = Evaluation::new(self.documents, plan, &[], self.budget, self.regexes);
        for &node in pivots {
            match self.views.get(&(view, node)) {
                Some(known) => {
                    known.iter().try_for_each(|fragment| evaluation.meter.output(fragment.as_str().len()))?
                }
                None => _ = self.views.insert((view, node), evaluation.view_fragments(&pivot.view, node)?),
            }
        }
        let all = pivots.iter().flat_map(|&node| &self.views[&(view, node)]);
        Ok(if all.clone().nth(1).is_none() { all.cloned().collect() } else { distinct(all) })
    }
}
