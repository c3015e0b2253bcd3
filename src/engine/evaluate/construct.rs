//! CONSTRUCT: from a query's bindings to its results, in order and without repeats.
//!
//! It stops at the LIMIT, unless an open result could still grow.

use std::cmp::Ordering;

use super::budget::Overrun;
use super::documents::{DocumentId, Element};
use super::pieces::{Outcome, merge};
use super::rules::Rules;
use super::scalar::Scalar;
use super::shared::SharedTemplate;
use super::table::{Binding, Table};
use super::template::DefaultNamespace;
use super::{Evaluation, Hints, Wanted};
use crate::engine::fragment::{Fragment, HashesSeen, Origins};
use crate::profile::shape::{Form, Pattern, Select, Skolem, SlotSet, SortKey};
use crate::xml::tree::{DOCUMENT, NodeId};

impl Evaluation<'_, '_> {
    pub(super) fn xmlql_fragments(
        &self,
        select: &Select,
        wanted: Wanted,
        hints: Hints,
    ) -> Result<Vec<Fragment>, Overrun> {
        let outcomes = self.outcomes(select, self.blank().binding(), wanted, hints, DefaultNamespace::None)?;
        Ok(outcomes.into_iter().map(Outcome::into_fragment).collect())
    }

    /// The fragments that a view gives at one element, with their repeats.
    pub fn view_fragments(&self, view: &Pattern, node: NodeId) -> Result<Vec<Fragment>, Overrun> {
        let Form::XmlQl(select @ Select { template: Some(template), .. }) = &self.plan.shape.form else {
            return Ok(Vec::new());
        };

        let pivot = Element { document: DocumentId::ARRIVING, node };
        let mut table = self.empty_table();
        self.match_element(view, pivot, self.blank().binding(), &Rules::default(), &mut table)?;
        let table = self.in_document_order(table, SlotSet::EMPTY, SlotSet::EMPTY)?;

        let mut fragments = Vec::new();
        for binding in table.bindings() {
            let mut fragment = self.outcome(select, template, binding, DefaultNamespace::None)?.into_fragment();
            if !fragment.is_empty() {
                fragment.add_origins(&[self.tree(DocumentId::ARRIVING).node(node).start]);
                fragment.add_origins(&self.origins(binding));
                fragments.push(fragment);
            }
        }
        Ok(fragments)
    }

    /// The results of a query and of its blocks, under the binding of the queries around it.
    pub(super) fn outcomes(
        &self,
        select: &Select,
        outer: Binding,
        wanted: Wanted,
        hints: Hints,
        namespace: DefaultNamespace,
    ) -> Result<Vec<Outcome>, Overrun> {
        let mut table = self.bindings(select, &select.conditions, outer, hints.anchors)?;
        if wanted == Wanted::Fragments && !select.order_by.is_empty() {
            table = self.sorted(&table, &select.order_by)?;
        }

        let limit = self.limit(select, wanted);
        let shared = hints.sharing.and_then(|sharing| sharing.template_of(select, table.slots));
        if let Some(shared @ SharedTemplate { skolem: Some(skolem), .. }) = &shared
            && wanted == Wanted::Fragments
        {
            return self.merged_outcomes(&table, shared, skolem, limit);
        }

        let mut results = DistinctOutcomes::default();
        for binding in table.bindings() {
            let may_still_grow = wanted == Wanted::Fragments && results.has_open;
            if results.outcomes.len() >= limit && !may_still_grow {
                break;
            }

            if let Some(template) = &select.template {
                let mut outcome = match &shared {
                    Some(shared) => self.shared_outcome(shared, &[binding])?,
                    None => self.outcome(select, template, binding, namespace)?,
                };
                outcome.add_origins(&self.origins(binding));
                results.add(outcome);
            }
            for block in &select.blocks {
                for outcome in self.outcomes(block, binding, wanted, Hints::default(), namespace)? {
                    results.add(outcome);
                }
            }
        }
        Ok(results.finish(limit))
    }

    /// One for each identity of the template's Skolem function.
    fn merged_outcomes(
        &self,
        table: &Table,
        shared: &SharedTemplate,
        skolem: &Skolem,
        limit: usize,
    ) -> Result<Vec<Outcome>, Overrun> {
        let mut results = DistinctOutcomes::default();
        for bindings in self.by_identity(table, skolem)? {
            let mut outcome = self.shared_outcome(shared, &bindings)?;
            for binding in bindings {
                outcome.add_origins(&self.origins(binding));
            }
            results.add(outcome);
        }
        Ok(results.finish(limit))
    }

    fn origins(&self, binding: Binding) -> Origins {
        let tree = self.tree(DocumentId::ARRIVING);
        let cells = binding.slots.iter().map(|slot| binding[slot]);
        let own = cells.filter(|cell| cell.document == DocumentId::ARRIVING && cell.node != DOCUMENT);
        own.map(|cell| tree.node(cell.node).start).collect()
    }

    fn limit(&self, select: &Select, wanted: Wanted) -> usize {
        let written = select.limit.map_or(usize::MAX, |limit| self.constant(limit).number() as usize);
        match wanted {
            Wanted::Existence => written.min(1),
            Wanted::Fragments => written,
        }
    }

    /// ORDER-BY. Bindings with equal keys keep their order.
    fn sorted(&self, table: &Table, keys: &[SortKey]) -> Result<Table, Overrun> {
        let mut keyed = Vec::with_capacity(table.len());
        for (index, binding) in table.bindings().enumerate() {
            let mut values = Vec::with_capacity(keys.len());
            for key in keys {
                values.push(self.value(&key.value, binding)?.for_sorting());
            }
            keyed.push((values, index));
        }

        keyed.sort_by(|(a, _), (b, _)| compare_by_keys(a, b, keys));
        Ok(table.select(keyed.into_iter().map(|(_, index)| index)))
    }
}

fn compare_by_keys(a: &[Scalar], b: &[Scalar], keys: &[SortKey]) -> Ordering {
    let mut orders = a.iter().zip(b).zip(keys).map(|((a, b), key)| a.sort_order(b, key));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// A query's results so far: the first of each key, and the first of equal ones.
#[derive(Default)]
struct DistinctOutcomes {
    outcomes: Vec<Outcome>,
    keys: HashesSeen,
    digests: HashesSeen,
    /// Repeats among open results show only once all are merged.
    has_open: bool,
}

impl DistinctOutcomes {
    fn add(&mut self, outcome: Outcome) {
        if outcome.is_empty() {
            return;
        }
        let has_new_key = outcome.key().is_none_or(|key| self.keys.insert(key));
        self.has_open |= has_new_key && matches!(outcome, Outcome::Open { .. });
        // A lone result needs no digest, so the first one's waits for a second.
        if self.has_open || self.outcomes.is_empty() {
            self.outcomes.extend(has_new_key.then_some(outcome));
            return;
        }
        if let [first] = &self.outcomes[..] {
            self.digests.insert(first.digest());
        }

        let digest = outcome.digest();
        if let Some(equal) = self.digests.position(digest) {
            self.outcomes[equal].add_origins(outcome.origins());
        } else if has_new_key {
            self.digests.insert(digest);
            self.outcomes.push(outcome);
        }
    }

    fn finish(self, limit: usize) -> Vec<Outcome> {
        let mut outcomes = self.outcomes;
        if self.has_open {
            outcomes = without_repeats(merge(outcomes, Outcome::as_open));
        }
        outcomes.truncate(limit);
        outcomes
    }
}

fn without_repeats(outcomes: Vec<Outcome>) -> Vec<Outcome> {
    let mut digests = HashesSeen::default();
    let mut kept: Vec<Outcome> = Vec::new();
    for outcome in outcomes {
        let digest = outcome.digest();
        match digests.position(digest) {
            Some(equal) => kept[equal].add_origins(outcome.origins()),
            None => {
                digests.insert(digest);
                kept.push(outcome);
            }
        }
    }
    kept
}
