//! What a DTD declares. Of two declarations of one name, the first holds.

use std::borrow::Cow;
use std::rc::Rc;

use foldhash::HashMap;

use crate::xml::error::Fault;
use crate::xml::text::shorten;

/// How deep entities, and the groups of a content model, may nest.
pub const MOST_NESTING: usize = 32;
const SHOWN_ENTITY_CHARS: usize = 40;

#[derive(Default)]
pub struct Dtd {
    pub entities: HashMap<String, Entity>,
    /// By element.
    pub attributes: HashMap<String, Vec<AttributeDeclaration>>,
}

pub enum Entity {
    /// The replacement text, with character references already resolved.
    Internal(Rc<str>),
    External,
}

pub struct AttributeDeclaration {
    pub name: String,
    /// As written.
    pub default: Option<String>,
}

/// An entity's name, as a warning shows it.
pub fn shown_entity(name: &str) -> Cow<'_, str> {
    shorten(name, SHOWN_ENTITY_CHARS)
}

/// `reference` is written in full, as `&name;` or `%name;`.
pub fn endless_entity(offset: usize, reference: &str) -> Fault {
    let message = format!("the entity `{reference}` refers to itself, or nests past the limit of {MOST_NESTING}");
    Fault::new(offset, message)
}
