//! The states that are active at an element, with all that the pass does there worked out beforehand.
//!
//! Their probes are put in batches, so that a field is read, converted and hashed once however many states test it.

use std::borrow::Cow;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::engine::ids::{FactId, FieldId, ProbeId, StateId, WaitListId, numbers};
use crate::engine::index::Index;
use crate::engine::index::probes::{Method, Probes};
use crate::engine::index::symbols::Version;
use crate::engine::twig::Field;
use crate::profile::regex::marked;
use crate::profile::search::searchable;
use crate::profile::shape::Conversion;
use crate::xml::tree::only_spelling;

pub struct CandidateList {
    /// The states that the element reached, sorted.
    pub reached: Box<[StateId]>,
    /// The states with descendant edges that it or an ancestor reached.
    pub waiting: WaitListId,
    /// That of the automaton which the rest was read from.
    pub version: Version,
    /// The facts that hold by reaching these states.
    pub facts: Box<[FactId]>,
    /// Those that hold at ancestors.
    pub sent_up: Box<[SentUp]>,
    /// The states that some fact asks about.
    pub watched: Box<[StateId]>,
    /// The probes of these states, batch after batch.
    probes: Box<[ProbeId]>,
    /// The batches that read attributes.
    pub at_start_tag: Box<[AttributeBatch]>,
    pub at_end_tag: Box<[ProbeBatch]>,
}

#[derive(Clone, Copy)]
pub struct SentUp {
    pub levels: u32,
    pub fact: FactId,
}

/// The probes of a candidate list that read one field with one conversion.
pub struct ProbeBatch {
    pub field: FieldId,
    pub conversion: Option<Conversion>,
    /// In [`CandidateList::probes`].
    probes: Range<usize>,
    /// How many of them, the first, test equality and so need only the value's hash.
    equalities: usize,
}

pub struct AttributeBatch {
    pub batch: ProbeBatch,
    /// If only an attribute that is written just so can fit. This rules out the others without reading the field.
    pub name_hash: Option<u64>,
}

pub fn hash_of_name(name: &str) -> u64 {
    xxh3_64(name.as_bytes())
}

/// What decides a probe's batch, and its place there. It is copied out so that sorting need not visit the index.
struct ProbeSummary {
    id: ProbeId,
    field: FieldId,
    conversion: Option<Conversion>,
    is_search: bool,
}

impl CandidateList {
    pub fn new(index: &Index, reached: &[StateId], waiting: WaitListId) -> Self {
        let mut facts = Vec::with_capacity(reached.len());
        let mut sent_up = Vec::new();
        let mut watched = Vec::new();
        let mut probe_ids = Vec::new();
        for &id in reached {
            let state = &index.automaton.states[id];
            facts.extend(Some(state.reached).filter(|&fact| fact != FactId::NONE));
            state.sends_up.visit(|levels, fact| sent_up.push(SentUp { levels, fact }));
            watched.extend(state.is_watched.then_some(id));
            probe_ids.extend_from_slice(&state.probes);
        }

        let probes = &index.facts.probes;
        let summaries = in_batch_order(probes, probe_ids.into_iter());

        let mut at_start_tag = Vec::new();
        let mut at_end_tag = Vec::new();
        for batch in batches(&summaries) {
            match &probes.fields[batch.field] {
                Field::Attribute(name) => {
                    let name_hash = name.as_ref().and_then(only_spelling).map(hash_of_name);
                    at_start_tag.push(AttributeBatch { batch, name_hash });
                }
                Field::Value | Field::Texts | Field::Tag => at_end_tag.push(batch),
            }
        }

        Self {
            reached: reached.into(),
            waiting,
            version: index.automaton.version,
            facts: facts[..].into(),
            sent_up: sent_up[..].into(),
            watched: watched[..].into(),
            probes: summaries.iter().map(|probe| probe.id).collect(),
            at_start_tag: at_start_tag.into(),
            at_end_tag: at_end_tag.into(),
        }
    }

    pub fn has_states(&self, reached: &[StateId], waiting: WaitListId) -> bool {
        self.waiting == waiting && numbers(&self.reached) == numbers(reached)
    }

    #[inline]
    pub fn has_reached(&self, state: StateId) -> bool {
        self.reached.binary_search(&state).is_ok()
    }

    /// Whether nothing at or below the element can match.
    #[inline]
    pub fn is_dead(&self) -> bool {
        self.reached.is_empty() && self.waiting == WaitListId::NONE
    }

    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        /// Itself, its entry in the DFA's table, and what the allocator adds.
        const OVERHEAD: usize = 200;

        let ids = self.reached.len() + self.facts.len() + self.watched.len() + self.probes.len();
        let batches = self.at_start_tag.len() + self.at_end_tag.len();
        OVERHEAD + size_of_val(&*self.sent_up) + ids * size_of::<StateId>() + batches * size_of::<AttributeBatch>()
    }

    /// Looks one value up with each probe of a batch.
    pub fn probe(&self, probes: &Probes, batch: &ProbeBatch, value: &str, found: &mut Vec<FactId>) {
        let (equalities, searches) = self.probes[batch.probes.clone()].split_at(batch.equalities);

        let text = match batch.conversion {
            None => Cow::Borrowed(value),
            Some(Conversion::Lower) => Cow::Owned(value.to_lowercase()),
            Some(Conversion::Searchable) => Cow::Owned(searchable(value)),
            Some(Conversion::Marked { after_lower: true, case }) => Cow::Owned(marked(&value.to_lowercase(), case)),
            Some(Conversion::Marked { after_lower: false, case }) => Cow::Owned(marked(value, case)),
            Some(numeric) => {
                let Some(number) = numeric.to_number(value) else { return };
                find_equal(probes, equalities, &number.to_le_bytes(), found);
                for &probe in searches {
                    probes.search_number(probe, number, found);
                }
                return;
            }
        };

        find_equal(probes, equalities, text.as_bytes(), found);
        for &probe in searches {
            probes.search_text(probe, &text, found);
        }
    }
}

#[inline]
fn find_equal(probes: &Probes, equalities: &[ProbeId], key: &[u8], found: &mut Vec<FactId>) {
    if !equalities.is_empty() {
        probes.atoms.find_at_probes(equalities, key, found);
    }
}

fn in_batch_order(probes: &Probes, ids: impl Iterator<Item = ProbeId>) -> Vec<ProbeSummary> {
    let summarise = |id| {
        let probe = &probes[id];
        ProbeSummary { id, field: probe.field, conversion: probe.conversion, is_search: probe.method != Method::Equal }
    };
    let mut summaries: Vec<_> = ids.map(summarise).collect();

    summaries.sort_unstable_by_key(|probe| (probe.field, probe.conversion, probe.is_search));
    summaries
}

fn batches(in_order: &[ProbeSummary]) -> impl Iterator<Item = ProbeBatch> {
    let mut end = 0;
    in_order.chunk_by(|a, b| a.field == b.field && a.conversion == b.conversion).map(move |alike| {
        let start = end;
        end += alike.len();
        ProbeBatch {
            field: alike[0].field,
            conversion: alike[0].conversion,
            probes: start..end,
            equalities: alike.partition_point(|probe| !probe.is_search),
        }
    })
}
