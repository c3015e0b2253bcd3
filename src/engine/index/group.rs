//! The queries of one shape. A group costs its shape's bytes and its states; the rest is made when first needed.

use std::sync::OnceLock;

use typed_index_collections::TiSlice;

use super::encoding::decode;
use crate::engine::ids::{StateId, StepId};
use crate::engine::plan::Plan;
use crate::engine::twig::Twig;
use crate::profile::shape::Shape;

pub struct Group {
    pub(super) encoded_shape: Box<[u8]>,
    /// Its FSM: the shared state of each of its twig's steps.
    pub(super) states: Box<TiSlice<StepId, StateId>>,
    pub rows: u32,
    pub profiles: u32,
    /// Kept from the second row on: most groups of one row never get another.
    pub(super) twig: Option<Box<Twig>>,
    plan: OnceLock<Box<Plan>>,
}

impl Group {
    pub(super) fn new(encoded_shape: &[u8], states: Box<TiSlice<StepId, StateId>>) -> Self {
        Self { encoded_shape: encoded_shape.into(), states, rows: 0, profiles: 0, twig: None, plan: OnceLock::new() }
    }

    pub fn shape(&self) -> Shape {
        decode(&self.encoded_shape)
    }

    pub fn plan(&self) -> &Plan {
        self.plan.get_or_init(|| Box::new(Plan::new(self.shape())))
    }
}
