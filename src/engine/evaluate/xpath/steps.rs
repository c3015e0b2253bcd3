//! The steps of a path. After each, the items are sorted and distinct, so a path never multiplies them.
//!
//! `//name` reads the list of the elements with that name, unless a predicate asks for positions among siblings.

use smallvec::smallvec;

use super::Selector;
use super::item::{Item, Items, Kind, UNBOUNDED};
use crate::engine::evaluate::budget::{BYTES_PER_STEP, Overrun};
use crate::profile::shape::{Expression, Location, Name, NodeTest, Step};
use crate::xml::tree::NodeId;

impl Selector<'_, '_> {
    /// A predicate's path from one item, whatever has to precede that item's next step.
    pub(super) fn select(&self, path: &Location, from: Item) -> Result<Items, Overrun> {
        let start = if path.absolute { self.root() } else { Item { not_before: UNBOUNDED, ..from } };
        self.follow(smallvec![start], &path.steps)
    }

    pub fn follow(&self, mut items: Items, steps: &[Step]) -> Result<Items, Overrun> {
        for step in steps {
            if items.is_empty() {
                break;
            }
            items = self.advance(&items, step, &step.predicates)?;
        }
        Ok(items)
    }

    /// One step from each of `from`, under these predicates.
    pub fn advance(&self, from: &[Item], step: &Step, predicates: &[Expression]) -> Result<Items, Overrun> {
        let test = &step.test;
        let needs_positions = predicates.iter().any(Expression::is_positional);

        let mut selected = Items::new();
        let mut searched_to = 0;
        for &context in from {
            let mut admit = |candidates| self.admit(candidates, context, test, predicates, &mut selected);
            if !step.descend || context.is_leaf() {
                admit(self.candidates(context, test)?)?;
                continue;
            }

            // Below an element that was searched whole, there is nothing new.
            if context.not_before == UNBOUNDED {
                if context.end <= searched_to {
                    continue;
                }
                searched_to = context.end;
            }

            match test {
                NodeTest::Element(name) if !needs_positions => admit(self.descendants(context.node, name.as_ref()))?,
                _ => {
                    for parent in self.subtree(context, test)? {
                        admit(self.candidates(parent, test)?)?;
                    }
                }
            }
        }

        selected.sort_unstable();
        selected.dedup_by_key(|item| (item.start, item.kind));
        Ok(selected)
    }

    /// Adds those candidates that pass the predicates, and begin late enough for the context.
    fn admit(
        &self,
        mut candidates: Items,
        context: Item,
        test: &NodeTest,
        predicates: &[Expression],
        selected: &mut Items,
    ) -> Result<(), Overrun> {
        self.meter.work(1 + candidates.len())?;
        for predicate in predicates {
            candidates = self.filter(candidates, predicate)?;
        }

        // Only a step down to an element takes part in the order.
        let stays_put = matches!(test, NodeTest::Itself);
        let is_in_order = |item: &Item| stays_put || item.kind != Kind::Element || item.start >= context.not_before;
        selected.extend(candidates.into_iter().filter(is_in_order));
        Ok(())
    }

    /// The elements below one that have this name, or any.
    fn descendants(&self, ancestor: NodeId, name: Option<&Name>) -> Items {
        let tree = self.tree;
        let item = |node| Item::element(tree, node);
        let Some(name) = name else { return (ancestor + 1..tree.node(ancestor).after).map(item).collect() };

        let namesakes = tree.descendants_named(ancestor, &name.local).iter().copied();
        namesakes.filter(|&node| tree.name(node).fits(&name.qualifier, &tree.scopes)).map(item).collect()
    }

    /// The item and all below it. Texts are of use only to `.`.
    fn subtree(&self, top: Item, test: &NodeTest) -> Result<Items, Overrun> {
        let mut items = self.descendants(top.node, None);
        items.push(top);

        if matches!(test, NodeTest::Itself) {
            for index in 0..items.len() {
                let texts = self.candidates(items[index], &NodeTest::Text)?;
                items.extend(texts);
            }
        }
        Ok(items)
    }

    /// What the test selects from one item, without `//` and predicates.
    fn candidates(&self, item: Item, test: &NodeTest) -> Result<Items, Overrun> {
        let mut items = Items::new();
        let steps = match test {
            NodeTest::Itself => {
                items.push(item);
                0
            }
            _ if item.is_leaf() => 0,
            NodeTest::Element(name) => self.add_children(item.node, name.as_ref(), &mut items),
            NodeTest::Attribute(name) => self.add_attributes(item.node, name.as_ref(), &mut items),
            NodeTest::Text => self.add_texts(item.node, &mut items),
        };
        self.meter.work(steps)?;
        Ok(items)
    }

    /// Gives the steps that it took.
    fn add_children(&self, parent: NodeId, name: Option<&Name>, items: &mut Items) -> usize {
        let mut visited = 0;
        for child in self.tree.children(parent) {
            visited += 1;
            if name.is_none_or(|name| self.tree.is_named(child, &name.qualifier, &name.local)) {
                items.push(Item::element(self.tree, child));
            }
        }
        visited
    }

    /// Gives the steps that it took.
    fn add_attributes(&self, owner: NodeId, name: Option<&Name>, items: &mut Items) -> usize {
        for (_, attribute) in self.tree.attributes_named(owner, name) {
            let start = self.tree.offset(attribute.raw);
            let end = start + attribute.raw.len() as u32;
            items.push(Item::leaf(Kind::Attribute, owner, start..end));
        }

        let element = self.tree.node(owner);
        (element.content_start - element.start) as usize / BYTES_PER_STEP
    }

    /// Gives the steps that it took.
    fn add_texts(&self, owner: NodeId, items: &mut Items) -> usize {
        let mut steps = self.tree.children(owner).count();
        self.tree.each_text(owner, |range| {
            steps += range.len() / BYTES_PER_STEP;
            items.push(Item::leaf(Kind::Text, owner, range));
        });
        steps
    }
}
