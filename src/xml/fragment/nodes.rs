//! Cuts a fragment at its top level, in one pass. The pieces, joined, are the fragment again.

use crate::xml::tag::Tag;
use crate::xml::text::{Token, offset_in, tokens};

/// The outermost elements of balanced content, and the texts between them.
pub fn outermost_nodes(content: &str) -> Vec<&str> {
    let mut cuts = vec![0];
    let mut depth = 0;
    for token in tokens(content) {
        let Token::Tag(tag) = token else { continue };
        let start = offset_in(content, tag);
        if depth == 0 {
            cuts.push(start);
        }
        depth += Tag(tag).depth_change();
        if depth == 0 {
            cuts.push(start + tag.len());
        }
    }
    cuts.push(content.len());

    let pieces = cuts.array_windows().map(|&[start, end]| &content[start..end]);
    pieces.filter(|piece| !piece.is_empty()).collect()
}
