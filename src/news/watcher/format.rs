//! Which elements a source has lost by a change of its format.
//!
//! Optional fields come and go, and a feed may be empty, so only another root counts as another format. Events are
//! not compared, since one source's may be of many kinds.

use std::collections::BTreeSet;

use crate::model::DocumentId;
use crate::store::watches::Format;
use crate::xml::Document;
use crate::xml::names::split;
use crate::xml::tag::Tag;
use crate::xml::text::{Token, tokens};

const MOST_NAMES: usize = 500;
const LONGEST_NAME: usize = 100;

/// What is known once this version has come.
pub fn after(mut format: Format, version: DocumentId, document: &Document) -> Format {
    let root = element_names(document).next().unwrap_or_default();
    if root != format.root {
        format.lost.append(&mut format.names);
        root.clone_into(&mut format.root);
    }

    let names: foldhash::HashSet<_> = element_names(document).collect();
    format.lost.retain(|lost| !names.contains(&**lost));
    format.names.extend(names.into_iter().filter(|name| name.len() <= LONGEST_NAME).map(str::to_owned));
    let bounded = |names: BTreeSet<String>| names.into_iter().take(MOST_NAMES).collect();
    Format { version: Some(version), root: format.root, names: bounded(format.names), lost: bounded(format.lost) }
}

fn element_names(document: &Document) -> impl Iterator<Item = &str> {
    tokens(document.body()).filter_map(|token| match token {
        Token::Tag(tag) if !Tag(tag).is_end() => Some(split(Tag(tag).name()).1),
        _ => None,
    })
}
