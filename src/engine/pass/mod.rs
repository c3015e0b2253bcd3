//! The single pass over a document: start tags advance the candidate lists, and end tags work out which facts hold.
//!
//! It gives the rows that the document triggers, and its content lists. The cost follows the document's size and the
//! facts that hold in it, not the number of profiles. Inside an element where nothing can match, tags are only counted.

mod candidates;
mod dfa;
mod edges;
mod fact_set;
mod frame;
mod hits;
mod prefetch;
mod propagate;
mod visitor;
mod waiting;

#[cfg(test)]
pub use dfa::MOST_BYTES as MOST_CACHE_BYTES;
pub use hits::{Hits, Triggered};
pub use visitor::Purpose;

use super::ids::StateId;
use super::index::Index;
use crate::xml::tree::Tree;
use crate::xml::{self, Document, DocumentError, Scopes};
use dfa::Dfa;
use frame::Frame;
use propagate::Propagator;
use visitor::PassVisitor;

/// One thread's pass, with the caches and buffers that it keeps from one document to the next.
#[derive(Default)]
pub struct Pass {
    dfa: Dfa,
    propagator: Propagator,
    frames: Vec<Frame>,
}

impl Pass {
    /// Reads a document from these start states, and gives its content lists.
    pub fn run<'d>(
        &mut self,
        index: &Index,
        document: &'d Document,
        roots: Vec<StateId>,
        purpose: Purpose,
    ) -> Result<Tree<'d>, DocumentError> {
        if purpose == Purpose::Trigger {
            self.propagator.begin(index);
        }

        let mut visitor = PassVisitor::new(index, self, purpose, document);
        let mut scopes = Scopes::default();
        visitor.enter_document(roots);
        xml::scan(document, &mut scopes, &mut visitor)?;
        let tree = visitor.leave_document(scopes);

        self.propagator.finish();
        Ok(tree)
    }

    /// What the last run with [`Purpose::Trigger`] found.
    pub fn hits(&self) -> &Hits {
        &self.propagator.hits
    }

    #[cfg(test)]
    pub fn cache_bytes(&self) -> usize {
        self.dfa.bytes()
    }

    /// How many transitions it has had to work out.
    #[cfg(test)]
    pub fn promotions(&self) -> usize {
        self.dfa.promotions
    }
}
