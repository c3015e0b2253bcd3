//! The single pass: quick-xml's tokens, with the checks of well-formedness that it leaves to its caller.
//!
//! A scan that succeeds has proved the document well-formed, namespaces included. Names and values are reported as
//! slices of the document, and memory follows only its depth and its namespace declarations.

mod attributes;
mod namespaces;
mod scanner;
mod visitor;

pub use scanner::scan;
pub use visitor::{StartTag, Visitor};
