//! The DOCTYPE and its internal subset. Nothing external is ever read.
//!
//! Entities and default attributes are kept; the other declarations are checked for their syntax, and nothing is
//! validated against them. Every byte of an entity that is read counts against the size limit, so entities that
//! refer to each other cost no more than a document of that size.

mod cursor;
mod declared;
mod reader;
mod syntax;

pub use declared::{AttributeDeclaration, Dtd, Entity, MOST_NESTING, endless_entity, shown_entity};
pub use reader::{DOCTYPE, read};
