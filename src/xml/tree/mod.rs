//! Elements of a document with their ancestors, as ranges of its text, which is never copied.
//!
//! [`Tree::whole`] keeps every element. The engine keeps only those that some query may read: its content lists.
//! Attributes and text are not stored at all, so they are read from the text again each time they are asked for.
//!
//! Nodes are numbered in document order, and each knows the first node after its descendants. In
//! `<a><b><c/></b><d/></a>`, `a` to `d` are 1 to 4. For `b` that node is 4: its descendants are `3..4`, and its next
//! sibling is 4.

mod elements;
mod name;
mod whole;

pub use elements::*;
pub use name::*;
