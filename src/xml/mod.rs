//! Bytes to checked events, and the writing of fragments. Nothing here does I/O.
//!
//! Once a [`Document`] is decoded and repaired, its text holds only legal characters and XML's own references.
//! [`scan()`] then checks the structure while it reports tags. Time and memory follow the document's size, which
//! [`ReadOptions`] bounds, and a clean document in UTF-8 is never copied.

mod aside;
mod declaration;
mod document;
mod dtd;
mod encoding;
mod error;
pub(crate) mod fragment;
mod gzip;
pub(crate) mod name_test;
pub(crate) mod names;
mod prolog;
mod repairs;
mod rewrite;
mod scan;
mod scopes;
mod source_map;
pub(crate) mod tag;
#[cfg(test)]
mod tests;
pub(crate) mod text;
pub(crate) mod tree;

pub(crate) use document::Original;
pub use document::{Document, ReadOptions};
pub(crate) use encoding::decode;
pub use error::DocumentError;
pub(crate) use error::{Fault, Measured};
pub(crate) use gzip::decompress;
pub(crate) use repairs::Repairs;
pub(crate) use scan::{StartTag, Visitor, scan};
pub(crate) use scopes::Scopes;
pub(crate) use source_map::SourceMap;
