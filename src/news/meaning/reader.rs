//! All that the rules know of one profile and its person.

use super::history::Standing;
use crate::profile::preferences::Language;
use crate::store::verdicts::Excerpt;

pub struct Reader<'a> {
    pub standing: Standing<'a>,
    pub language: Option<&'a Language>,
    /// Whether the query tests the element of this name.
    pub asks_for: &'a dyn Fn(&str) -> bool,
    /// Whether the query matches an excerpt, if that is known.
    pub is_concerned_by: &'a dyn Fn(&Excerpt) -> Option<bool>,
}
