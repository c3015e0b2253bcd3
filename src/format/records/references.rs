//! The identifiers that a CAP message refers to. Each should be `sender,identifier,sent`, but senders and dates are
//! often wrong or have spaces, and some are bare identifiers.

use super::element::{Element, Mark, mark};

#[derive(Default)]
pub struct References {
    pub sure: Vec<Mark>,
    /// Pieces that may be identifiers, or else what many unrelated messages share, such as a sender's first word.
    pub guesses: Vec<Mark>,
}

pub fn identifier_mark(identifier: &str) -> Mark {
    mark(["cap", identifier])
}

/// In the US weather service's JSON, each is an object.
pub fn references_of(message: Element) -> References {
    let identifiers = message.all("references").filter_map(|reference| reference.field("identifier"));
    let sure: Vec<_> = identifiers.map(|identifier| identifier_mark(&identifier)).collect();
    if !sure.is_empty() {
        return References { sure, guesses: Vec::new() };
    }
    references(&message.field("references").unwrap_or_default())
}

pub fn references(list: &str) -> References {
    let list = list.replace(", ", ",");
    let has_triples = list.contains(',');
    let mut references = References::default();
    for piece in list.split_whitespace() {
        if piece.contains(',') {
            let identifiers = piece.split(',').skip(1).step_by(3).filter(|text| !text.is_empty());
            references.sure.extend(identifiers.map(identifier_mark));
            continue;
        }

        // Without a digit, it may be a word for "none".
        let is_sure = !has_triples && piece.contains(|c: char| c.is_ascii_digit());
        let list = if is_sure { &mut references.sure } else { &mut references.guesses };
        list.push(identifier_mark(piece));
        // CAP 1.0 wrote `identifier/sender`.
        references.guesses.extend(piece.rsplit_once('/').map(|(identifier, _)| identifier_mark(identifier)));
    }
    references
}
