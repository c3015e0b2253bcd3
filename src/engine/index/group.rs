//! The queries of one shape. A group costs its shape's bytes and its states; the rest is made when first needed.

use std::sync::OnceLock;

use thin_vec::ThinVec;
use typed_index_collections::TiSlice;

use super::encoding::decode;
use super::symbols::Symbols;
use crate::engine::ids::{StateId, StepId, Symbol};
use crate::engine::plan::Plan;
use crate::engine::twig::{OrderedName, Twig, ordered_names};
use crate::profile::shape::{Form, Shape};

pub struct Group {
    pub(super) encoded_shape: Box<[u8]>,
    /// Its FSM: the shared state of each of its twig's steps.
    pub(super) states: Box<TiSlice<StepId, StateId>>,
    /// Empty unless it is `ORDERED`.
    pub order: ThinVec<OrderedSymbol>,
    pub rows: u32,
    pub profiles: u32,
    /// Kept from the second row on: most groups of one row never get another.
    pub(super) twig: Option<Box<Twig>>,
    plan: OnceLock<Box<Plan>>,
}

/// An [`OrderedName`] in eight bytes.
#[derive(Clone, Copy)]
pub struct OrderedSymbol {
    pub symbol: Symbol,
    pub descends: bool,
    pub inside: u16,
}

/// The twig's states must have been acquired, which keeps the symbols.
pub(super) fn order_of(shape: &Shape, twig: &Twig, symbols: &Symbols) -> ThinVec<OrderedSymbol> {
    let reads_only_the_arrival = twig.shortcut.is_some() || matches!(shape.form, Form::XPath(_));
    let compact = |OrderedName { name, descends, inside }| {
        let symbol = name.map_or(Some(Symbol::ANY_NAME), |name| symbols.find(name))?;
        Some(OrderedSymbol { symbol, descends, inside: inside.try_into().ok()? })
    };
    let order: Option<Vec<_>> = ordered_names(shape).into_iter().map(compact).collect();
    order.filter(|_| reads_only_the_arrival).map_or_else(ThinVec::new, |order| order[..].into())
}

impl Group {
    pub(super) fn new(
        encoded_shape: &[u8],
        states: Box<TiSlice<StepId, StateId>>,
        order: ThinVec<OrderedSymbol>,
    ) -> Self {
        Self {
            encoded_shape: encoded_shape.into(),
            states,
            order,
            rows: 0,
            profiles: 0,
            twig: None,
            plan: OnceLock::new(),
        }
    }

    pub fn shape(&self) -> Shape {
        decode(&self.encoded_shape)
    }

    pub fn plan(&self) -> &Plan {
        self.plan.get_or_init(|| Box::new(Plan::new(self.shape())))
    }
}
