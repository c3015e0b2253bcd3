//! The facts that hold at the closing element: a queue to work through, and bits to look partners up in.
//!
//! Filling and emptying it cost only what it holds. The queue starts with the facts that hold by reaching a state.
//! Those get no bits, since they come once and are in no conjunction.
//!
//! Whether a fact joins the queue is more than the processor can guess. So the loops here do not branch: they write
//! every fact at the queue's end, and move the end on only past those that belong.

use crate::engine::collections::Bits;
use crate::engine::ids::FactId;

#[derive(Default)]
pub struct FactSet {
    pub queue: Vec<FactId>,
    bits: Bits<FactId>,
}

impl FactSet {
    /// An empty set with room for the ids below this bound.
    pub fn below(bound: usize) -> Self {
        Self { queue: Vec::new(), bits: Bits::below(bound) }
    }

    /// Starts the queue with the facts of the states reached, and says how many are not suppressed.
    #[inline]
    pub fn add_reached(&mut self, reached: &[FactId], suppressed: &Bits<FactId>) -> usize {
        self.queue.resize(reached.len(), FactId::default());
        let mut end = 0;
        for &fact in reached {
            self.queue[end] = fact;
            end += usize::from(!suppressed.contains(fact));
        }
        self.queue.truncate(end);
        self.queue.len()
    }

    /// Adds what was found at the element or sent up to it. Mere partners get only their bits.
    #[inline]
    pub fn add_found(&mut self, found: &[FactId], with_effects: &Bits<FactId>) {
        let mut end = self.queue.len();
        self.queue.resize(end + found.len(), FactId::default());
        for &fact in found {
            self.queue[end] = fact;
            end += usize::from(!self.bits.contains(fact) & with_effects.contains(fact));
            self.bits.insert(fact);
        }
        self.queue.truncate(end);
    }

    /// For one that follows from another at the same element.
    #[inline]
    pub fn insert(&mut self, fact: FactId) {
        if !self.bits.contains(fact) {
            self.bits.insert(fact);
            self.queue.push(fact);
        }
    }

    #[inline]
    pub fn contains(&self, fact: FactId) -> bool {
        self.bits.contains(fact)
    }

    /// Takes what [`FactSet::add_reached`] gave, and what [`FactSet::add_found`] was given.
    #[inline]
    pub fn clear(&mut self, reached: usize, found: &[FactId]) {
        for &fact in &self.queue[reached..] {
            self.bits.remove(fact);
        }
        for &fact in found {
            self.bits.remove(fact);
        }
        self.queue.clear();
    }
}
