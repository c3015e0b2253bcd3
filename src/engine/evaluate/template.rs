//! Fills a template from one binding. What comes out is well-formed, and each piece is charged for as it is written.

use super::budget::Overrun;
use super::cell::{Cell, CellPart};
use super::pieces::{NewElement, OpenElement, Outcome, Piece};
use super::scalar::Scalar;
use super::table::Binding;
use super::{Evaluation, Hints, Wanted};
use crate::profile::shape::{Select, Skolem, Slot, Template, TemplateAttribute, TemplateElement, TextOrValue};
use crate::xml::fragment::key_digest;
use crate::xml::fragment::{self, Surroundings};
use crate::xml::names::is_local_name;
use crate::xml::text::{escape_into, shorten, write_attribute};

/// How much of a bad name is quoted.
const QUOTED_NAME_LENGTH: usize = 60;
/// No text holds NUL, so that can stand for a missing value.
const MISSING_ARGUMENT: &str = "\0";

/// Whether the template's elements around a piece declare a default namespace, which a copy must not fall into.
#[derive(Clone, Copy, PartialEq)]
pub enum DefaultNamespace {
    None,
    Declared,
}

impl Evaluation<'_, '_> {
    /// The query's result for one binding.
    pub(super) fn outcome(
        &self,
        select: &Select,
        template: &Template,
        binding: Binding,
        namespace: DefaultNamespace,
    ) -> Result<Outcome, Overrun> {
        let key = self.result_key(&select.key, binding)?;

        let mut pieces = Vec::new();
        self.fill(template, binding, namespace, &mut pieces)?;
        let piece = pieces.pop().unwrap_or(Piece::Markup(String::new()));
        Ok(Outcome::new(piece, key))
    }

    /// `None` without a KEY, or if one of its variables has no value.
    fn result_key(&self, slots: &[Slot], binding: Binding) -> Result<Option<u128>, Overrun> {
        if slots.is_empty() {
            return Ok(None);
        }

        let mut values = Vec::with_capacity(slots.len());
        for &slot in slots {
            let Some(value) = self.written_cell(binding[slot])?.text() else { return Ok(None) };
            values.push(value);
        }
        Ok(Some(key_digest(values.iter().map(|value| &**value))))
    }

    fn fill(
        &self,
        template: &Template,
        binding: Binding,
        namespace: DefaultNamespace,
        out: &mut Vec<Piece>,
    ) -> Result<(), Overrun> {
        let markup = match template {
            Template::Text(text) => escaped(text),
            Template::Variable(slot) => self.cell_markup(binding[*slot], namespace)?,
            Template::Computed(value) => value_markup(self.written_value(value, binding)?),
            Template::Query(select) => {
                let outcomes = self.outcomes(select, binding, Wanted::Fragments, Hints::default(), namespace)?;
                out.extend(outcomes.into_iter().map(Outcome::into_piece));
                return Ok(());
            }
            Template::Element(element) => {
                if let Some(piece) = self.fill_element(element, binding, namespace)? {
                    out.push(piece);
                }
                return Ok(());
            }
        };

        self.meter.output(markup.len())?;
        out.push(Piece::Markup(with_safe_start(markup)));
        Ok(())
    }

    /// An element or its content is copied, and anything else becomes text.
    fn cell_markup(&self, cell: Cell, namespace: DefaultNamespace) -> Result<String, Overrun> {
        if !matches!(cell.part, CellPart::CONTENT | CellPart::ELEMENT) {
            return Ok(value_markup(self.written_cell(cell)?));
        }

        let tree = self.tree(cell.document);
        self.meter.read(tree.content(cell.node).len())?;

        let node = tree.node(cell.node);
        let original =
            if cell.part == CellPart::ELEMENT { tree.slice(node.start..node.end) } else { tree.content(cell.node) };
        let surroundings = Surroundings {
            scopes: &tree.scopes,
            scope: node.scope,
            into_default_namespace: namespace == DefaultNamespace::Declared,
            room: self.meter.room(),
        };
        let mut markup = String::new();
        fragment::copy(&mut markup, original, surroundings);
        Ok(markup)
    }

    /// `None` if its name is a variable without a value.
    fn fill_element(
        &self,
        template: &TemplateElement,
        binding: Binding,
        mut namespace: DefaultNamespace,
    ) -> Result<Option<Piece>, Overrun> {
        let Some(name) = self.text_of(&template.name, binding)? else { return Ok(None) };
        if matches!(template.name, TextOrValue::Value(_)) && !is_local_name(&name) {
            return Err(Overrun::BadName(shorten(&name, QUOTED_NAME_LENGTH).into_owned()));
        }

        debug_assert!(name != "panic-in-a-debug-build", "this is how tests cause a fault");

        let mut element = NewElement { name, attributes: String::new(), children: Vec::new() };
        for TemplateAttribute { name, value } in &template.attributes {
            let Some(value) = self.text_of(value, binding)? else { continue };
            write_attribute(&mut element.attributes, name, &value);
            if name == "xmlns" {
                namespace = if value.is_empty() { DefaultNamespace::None } else { DefaultNamespace::Declared };
            }
        }
        self.meter.output(element.tag_bytes())?;

        for child in &template.children {
            self.fill(child, binding, namespace, &mut element.children)?;
        }

        let Some(skolem) = &template.skolem else { return Ok(Some(Piece::Markup(element.write()))) };
        let identity = self.skolem_identity(skolem, binding)?;
        Ok(Some(Piece::Open(OpenElement { identity, element, origins: Default::default() })))
    }

    fn text_of(&self, content: &TextOrValue, binding: Binding) -> Result<Option<String>, Overrun> {
        Ok(match content {
            TextOrValue::Text(text) => Some(text.clone()),
            TextOrValue::Value(value) => self.written_value(value, binding)?.text().map(String::from),
        })
    }

    pub(super) fn skolem_identity(
        &self,
        Skolem { function, arguments }: &Skolem,
        binding: Binding,
    ) -> Result<u128, Overrun> {
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            values.push(self.written_value(argument, binding)?.text());
        }

        let values = values.iter().map(|value| value.as_deref().unwrap_or(MISSING_ARGUMENT));
        Ok(key_digest(std::iter::once(function.as_str()).chain(values)))
    }
}

fn escaped(text: &str) -> String {
    let mut markup = String::new();
    escape_into(&mut markup, text);
    markup
}

fn value_markup(value: Scalar) -> String {
    escaped(&value.text().unwrap_or_default())
}

/// A copy may start with a `>`, which after a `]]` of the piece before would form `]]>`.
fn with_safe_start(markup: String) -> String {
    if markup.starts_with('>') || markup.starts_with("]>") { markup.replacen('>', "&gt;", 1) } else { markup }
}
