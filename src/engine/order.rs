//! A quick look at whether a document has an `ORDERED` group's names in their order.
//!
//! The pass knows no order, so most of the ordered rows that it triggers have no result. This spares those their
//! evaluation. It is greedy, as the evaluator is: of the elements that fit a name, it takes the one that ends first.

use std::ops::Range;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::ids::{GroupId, Symbol};
use super::index::{Index, OrderedSymbol};
use crate::xml::tree::{DOCUMENT, NodeId, Tree};

/// After so many elements it leaves the question to the evaluator, which has a budget.
const MOST_VISITS: usize = 2000;

pub struct OrderCheck<'a, 'd> {
    index: &'a Index,
    tree: &'a Tree<'d>,
    /// Symbol after symbol, the elements that each takes.
    elements: Vec<NodeId>,
    places: HashMap<Symbol, Range<usize>>,
    /// For the groups of several rows.
    answers: HashMap<GroupId, bool>,
}

/// An [`OrderedSymbol`] in one document.
struct Sought<'a> {
    elements: &'a [NodeId],
    descends: bool,
    inside: usize,
}

struct Search<'a, 'd> {
    tree: &'a Tree<'d>,
    visits_left: usize,
}

impl<'a, 'd> OrderCheck<'a, 'd> {
    pub fn new(index: &'a Index, tree: &'a Tree<'d>) -> Self {
        Self { index, tree, elements: Vec::new(), places: HashMap::default(), answers: HashMap::default() }
    }

    /// If not, none of the group's rows has a result.
    pub fn may_hold(&mut self, id: GroupId) -> bool {
        let group = &self.index.groups[id];
        if group.order.is_empty() {
            return true;
        }
        if group.rows == 1 {
            return self.search(&group.order);
        }
        let answer = self.answers.get(&id).copied().unwrap_or_else(|| self.search(&group.order));
        self.answers.insert(id, answer);
        answer
    }

    fn search(&mut self, order: &[OrderedSymbol]) -> bool {
        let places: SmallVec<[_; 32]> = order.iter().map(|name| self.place_of(name.symbol)).collect();
        let sought = |(name, place): (&OrderedSymbol, _)| Sought {
            elements: &self.elements[place],
            descends: name.descends,
            inside: name.inside.into(),
        };
        let all: SmallVec<[_; 32]> = order.iter().zip(places).map(sought).collect();

        let mut search = Search { tree: self.tree, visits_left: MOST_VISITS };
        search.has_in_order(DOCUMENT, &all) || search.visits_left == 0
    }

    fn place_of(&mut self, symbol: Symbol) -> Range<usize> {
        let Self { index, tree, elements, places, .. } = self;
        let list = || {
            let start = elements.len();
            if symbol == Symbol::ANY_NAME {
                elements.extend(DOCUMENT + 1..tree.node(DOCUMENT).after);
            } else {
                let name = index.automaton.symbols.name(symbol);
                let namesakes = tree.descendants_named(DOCUMENT, &name.local).iter();
                elements.extend(namesakes.filter(|&&node| tree.name(node).fits(&name.qualifier, &tree.scopes)));
            }
            start..elements.len()
        };
        places.entry(symbol).or_insert_with(list).clone()
    }
}

impl Search<'_, '_> {
    /// `names` are siblings, each followed by those inside it.
    fn has_in_order(&mut self, parent: NodeId, mut names: &[Sought]) -> bool {
        let mut from = parent + 1;
        while let Some((name, rest)) = names.split_first() {
            let (inside, later) = rest.split_at(name.inside);
            let Some(after) = self.earliest_end(parent, from, name, inside) else { return false };
            from = after;
            names = later;
        }
        true
    }

    /// The first node after the element that ends first, of those that fit and begin no earlier than `from`.
    fn earliest_end(&mut self, parent: NodeId, mut from: NodeId, name: &Sought, inside: &[Sought]) -> Option<NodeId> {
        let mut earliest = None;
        let mut end = self.tree.node(parent).after;
        let mut elements = name.elements;
        loop {
            elements = &elements[elements.partition_point(|&node| node < from)..];
            let Some(&node) = elements.first().filter(|&&node| node < end) else { return earliest };
            self.visits_left = self.visits_left.checked_sub(1)?;

            let element = self.tree.node(node);
            if (name.descends || element.parent == parent) && self.has_in_order(node, inside) {
                // Only one inside it can end earlier.
                end = element.after;
                earliest = Some(end);
            }
            from = if name.descends { node + 1 } else { element.after };
        }
    }
}
