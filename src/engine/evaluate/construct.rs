//! CONSTRUCT: from bindings to fragments, in order and without repeats.

use std::cmp::Ordering;

use super::bind::{At, Rules};
use super::pieces::{Element, Outcome, Piece, merge};
use super::table::{Binding, Cell, Table};
use super::{Evaluation, Overrun, Request};
use crate::engine::fragment::{Fragment, Seen};
use crate::profile::shape::{Filler, Form, Pattern, Select, Template, TemplateElement, Value};
use crate::profile::walk::{bit, each_slot};
use crate::xml::fragment::key_digest;
use crate::xml::names::is_local_name;
use crate::xml::text::{escape_into, shorten, write_attribute};
use crate::xml::tree::NodeId;

/// Gathers a query's results, less the repeats.
#[derive(Default)]
struct Gathered {
    outcomes: Vec<Outcome>,
    keys: Seen,
    digests: Seen,
    /// Repeats among open results show only once all are merged.
    has_open: bool,
}

impl Gathered {
    fn add(&mut self, outcome: Outcome) {
        if matches!(&outcome, Outcome::Done(fragment) if fragment.as_str().is_empty())
            || outcome.key().is_some_and(|key| !self.keys.insert(key))
        {
            return;
        }
        self.has_open |= matches!(outcome, Outcome::Open(..));
        // A lone result needs no digest.
        if let ([first], false) = (&self.outcomes[..], self.has_open) {
            self.digests.insert(first.digest());
        }
        if self.outcomes.is_empty() || self.has_open || self.digests.insert(outcome.digest()) {
            self.outcomes.push(outcome);
        }
    }

    fn finish(mut self, limit: usize) -> Vec<Outcome> {
        if self.has_open {
            let mut digests = Seen::default();
            self.outcomes = merge(self.outcomes, Outcome::open_piece);
            self.outcomes.retain(|outcome| digests.insert(outcome.digest()));
        }
        self.outcomes.truncate(limit);
        self.outcomes
    }
}

impl Evaluation<'_, '_> {
    pub(super) fn construct_outermost(&self, select: &Select, request: Request) -> Result<Vec<Fragment>, Overrun> {
        let outcomes = self.outcomes(select, Binding { cells: &self.blank(), slots: 0 }, request, false)?;
        Ok(outcomes.into_iter().map(Outcome::into_fragment).collect())
    }

    /// The fragments that a view gives at one element, with their repeats.
    pub fn view_fragments(&self, view: &Pattern, node: NodeId) -> Result<Vec<Fragment>, Overrun> {
        let Form::XmlQl(select @ Select { template: Some(template), .. }) = &self.plan.shape.form else {
            return Ok(Vec::new());
        };
        let blank = self.blank();
        let mut table = Table::empty(blank.len(), 0);
        self.matches(
            view,
            At { document: 0, node },
            Binding { cells: &blank, slots: 0 },
            &Rules::default(),
            &mut table,
        )?;
        let table = self.in_document_order(table, 0, 0)?;
        let outcomes = table.rows().map(|cells| {
            self.outcome(select, template, Binding { cells, slots: table.slots }, false).map(Outcome::into_fragment)
        });
        outcomes.filter(|outcome| !outcome.as_ref().is_ok_and(|fragment| fragment.as_str().is_empty())).collect()
    }

    fn outcomes(
        &self,
        select: &Select,
        outer: Binding,
        request: Request,
        in_default_namespace: bool,
    ) -> Result<Vec<Outcome>, Overrun> {
        let mut table = self.bindings(select, &select.conditions, outer, request.anchors)?;
        if !select.order_by.is_empty() && !request.any {
            table = self.sorted(select, &table)?;
        }
        let limit = select
            .limit
            .map_or(usize::MAX, |limit| self.constant(limit).number() as usize)
            .min(if request.any { 1 } else { usize::MAX });
        let sharing = request
            .shared
            .zip(select.template.as_ref().filter(|template| !template.has_skolem()).and_then(Template::plain_slots));
        let mut gathered = Gathered::default();
        for cells in table.rows() {
            if gathered.outcomes.len() >= limit && (request.any || !gathered.has_open) {
                break;
            }
            let binding = Binding { cells, slots: table.slots };
            match (&select.template, sharing) {
                (None, _) => {}
                (Some(template), None) => {
                    gathered.add(self.outcome(select, template, binding, in_default_namespace)?)
                }
                (Some(template), Some(((group, constructed), slots))) => {
                    let slots = select.key.iter().fold(slots, |slots, &slot| slots | bit(slot));
                    let filling = (group, each_slot(slots).map(|slot| cells[slot as usize]).collect());
                    let known = constructed.borrow().get(&filling).cloned();
                    let fragment = match known {
                        Some(fragment) => self.meter.output(fragment.as_str().len()).map(|()| fragment)?,
                        None => self.outcome(select, template, binding, false)?.into_fragment(),
                    };
                    constructed.borrow_mut().insert(filling, fragment.clone());
                    gathered.add(Outcome::Done(fragment));
                }
            }
            for block in &select.blocks {
                let request = Request { any: request.any, ..Request::default() };
                self.outcomes(block, binding, request, in_default_namespace)?
                    .into_iter()
                    .for_each(|outcome| gathered.add(outcome));
            }
        }
        Ok(gathered.finish(limit))
    }

    fn sorted(&self, select: &Select, table: &Table) -> Result<Table, Overrun> {
        let mut keyed = Vec::with_capacity(table.len());
        for (index, cells) in table.rows().enumerate() {
            let keys = select
                .order_by
                .iter()
                .map(|key| Ok(self.value(&key.value, Binding { cells, slots: table.slots })?.for_sorting()));
            keyed.push((keys.collect::<Result<Vec<_>, _>>()?, index));
        }
        keyed.sort_by(|(a, _), (b, _)| {
            let mut orders = a.iter().zip(b).zip(&select.order_by).map(|((a, b), key)| a.sort_order(b, key.descending));
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        Ok(table.select(keyed.into_iter().map(|(_, index)| index)))
    }

    fn outcome(
        &self,
        select: &Select,
        template: &Template,
        binding: Binding,
        in_default_namespace: bool,
    ) -> Result<Outcome, Overrun> {
        let values = select
            .key
            .iter()
            .map(|&slot| Ok(self.cell_value(binding.cells[slot as usize])?.text()))
            .collect::<Result<Option<Vec<_>>, _>>()?;
        let key =
            values.filter(|values| !values.is_empty()).map(|values| key_digest(values.iter().map(|value| &**value)));
        let mut pieces = Vec::new();
        self.fill(template, binding, in_default_namespace, &mut pieces)?;
        Ok(Outcome::new(pieces.pop().unwrap_or(Piece::Markup(String::new())), key))
    }

    fn fill(
        &self,
        template: &Template,
        binding: Binding,
        in_default_namespace: bool,
        out: &mut Vec<Piece>,
    ) -> Result<(), Overrun> {
        let mut markup = String::new();
        match template {
            Template::Text(text) => escape_into(&mut markup, text),
            Template::Variable(slot) => match binding.cells[*slot as usize] {
                Cell { node, part: part @ (Cell::CONTENT | Cell::ELEMENT), document } => {
                    self.meter.read(self.content(document).inner(node).len())?;
                    self.content(document).copy(
                        &mut markup,
                        node,
                        part == Cell::ELEMENT,
                        in_default_namespace,
                        self.meter.room(),
                    );
                }
                cell => escape_into(&mut markup, &self.cell_value(cell)?.text().unwrap_or_default()),
            },
            Template::Computed(value) => {
                escape_into(&mut markup, &self.value(value, binding)?.text().unwrap_or_default())
            }
            Template::Query(select) => {
                out.extend(
                    self.outcomes(select, binding, Request::default(), in_default_namespace)?
                        .into_iter()
                        .map(Outcome::into_piece),
                );
                return Ok(());
            }
            Template::Element(element) => {
                out.extend(self.element(element, binding, in_default_namespace)?);
                return Ok(());
            }
        }
        self.meter.output(markup.len())?;
        // A copy may start with a `>`, which after a `]]` of the piece before would form `]]>`.
        if markup.starts_with('>') || markup.starts_with("]>") {
            markup = markup.replacen('>', "&gt;", 1);
        }
        out.push(Piece::Markup(markup));
        Ok(())
    }

    /// `None` if its name is a variable without a value.
    fn element(
        &self,
        template: &TemplateElement,
        binding: Binding,
        mut in_default_namespace: bool,
    ) -> Result<Option<Piece>, Overrun> {
        let text = |filler: &Filler| match filler {
            Filler::Literal(text) => Ok(Some(text.clone())),
            Filler::Value(value) => Ok(self.value(value, binding)?.text().map(Into::into)),
        };
        let Some(name) = text(&template.name)? else { return Ok(None) };
        if matches!(template.name, Filler::Value(_)) && !is_local_name(&name) {
            return Err(Overrun::BadName(shorten(&name, 60).into_owned()));
        }
        let mut element = Element { name, attributes: String::new(), children: Vec::new() };
        for (name, filler) in &template.attributes {
            let Some(value) = text(filler)? else { continue };
            write_attribute(&mut element.attributes, name, &value);
            if name == "xmlns" {
                in_default_namespace = !value.is_empty();
            }
        }
        self.meter.output(2 * element.name.len() + element.attributes.len() + 5)?;
        template
            .children
            .iter()
            .try_for_each(|child| self.fill(child, binding, in_default_namespace, &mut element.children))?;
        Ok(Some(match &template.skolem {
            None => Piece::Markup(element.write()),
            Some((function, arguments)) => Piece::Open(self.skolem_identity(function, arguments, binding)?, element),
        }))
    }

    fn skolem_identity(&self, function: &str, arguments: &[Value], binding: Binding) -> Result<u128, Overrun> {
        let values = arguments
            .iter()
            .map(|argument| Ok(self.value(argument, binding)?.text()))
            .collect::<Result<Vec<_>, _>>()?;
        // No text holds NUL, so that stands for a missing value.
        Ok(key_digest([function].into_iter().chain(values.iter().map(|value| value.as_deref().unwrap_or("\0")))))
    }
}
