//! The nodes that an XPath selects, with XPath 1.0's meaning, in document order.
//!
//! Each step moves a whole set of nodes, and every node that it looks at is charged for. `steps` and `predicates` add
//! the methods that do this to [`Selector`].

mod item;
mod operand;
mod predicates;
mod steps;

use std::borrow::Cow;

use smallvec::smallvec;

pub use item::{Item, Items};

use super::budget::{Meter, Overrun};
use super::documents::DocumentId;
use super::rules::Order;
use super::{Evaluation, Wanted};
use crate::engine::fragment::{Fragment, HashesSeen};
use crate::profile::shape::{Constant, ConstantId, XPath};
use crate::xml::fragment::{self, Surroundings};
use crate::xml::text::{Spaces, attribute_value, escape_into};
use crate::xml::tree::Tree;
use item::Kind;

/// Follows one row's paths in the arriving document.
pub struct Selector<'a, 'd> {
    pub tree: &'a Tree<'d>,
    constants: &'a [Constant],
    meter: &'a Meter,
    order: Order,
}

impl<'d> Evaluation<'_, 'd> {
    pub fn selector(&self, order: Order) -> Selector<'_, 'd> {
        Selector { tree: self.tree(DocumentId::ARRIVING), constants: self.constants, meter: &self.meter, order }
    }

    /// A fragment for each selected node, less the empty ones and the repeats.
    pub(super) fn xpath_fragments(&self, xpath: &XPath, wanted: Wanted) -> Result<Vec<Fragment>, Overrun> {
        let selector = self.selector(Order::from_ordered(xpath.ordered));
        let items = selector.follow(smallvec![selector.root()], &xpath.path.steps)?;

        let mut fragments: Vec<Fragment> = Vec::new();
        let mut digests = HashesSeen::default();
        for &item in &items {
            let fragment = selector.fragment(item)?;
            if fragment.is_empty() {
                continue;
            }
            // A lone result needs no digest.
            if wanted == Wanted::Existence || items.len() == 1 {
                return Ok(vec![fragment]);
            }
            if let Some(equal) = digests.position(fragment.digest()) {
                fragments[equal].add_origins(fragment.origins());
            } else {
                digests.insert(fragment.digest());
                fragments.push(fragment);
            }
        }
        Ok(fragments)
    }
}

impl<'a> Selector<'a, '_> {
    pub fn root(&self) -> Item {
        Item::document(self.tree)
    }

    pub fn constant(&self, id: ConstantId) -> &'a Constant {
        &self.constants[id as usize]
    }

    /// The item's string value, as it is compared.
    pub fn text(&self, item: Item) -> Result<Cow<'a, str>, Overrun> {
        let raw = self.tree.slice(item.range());
        self.meter.read(raw.len())?;
        Ok(match item.kind {
            Kind::Attribute => Spaces::Plain.attribute_value(raw),
            Kind::Element => Spaces::Plain.value_of(self.tree.content(item.node)),
            Kind::Document | Kind::Text => Spaces::Plain.value_of(raw),
        })
    }

    fn fragment(&self, item: Item) -> Result<Fragment, Overrun> {
        self.meter.read(item.range().len())?;

        let mut xml = String::new();
        if item.kind == Kind::Attribute {
            escape_into(&mut xml, &attribute_value(self.tree.slice(item.range())));
        } else {
            let surroundings = Surroundings {
                scopes: &self.tree.scopes,
                scope: self.tree.node(item.node).scope,
                into_default_namespace: false,
                room: self.meter.room(),
            };
            fragment::copy(&mut xml, self.tree.slice(item.range()), surroundings);
        }

        self.meter.output(xml.len())?;
        let mut fragment = Fragment::new(xml, None);
        fragment.add_origins(&[self.tree.node(item.node).start]);
        Ok(fragment)
    }
}
