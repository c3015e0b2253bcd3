//! Results under construction. An element with a Skolem function stays open, since later ones may merge into it.

use foldhash::HashMap;

use crate::engine::fragment::{Fragment, Seen};
use crate::xml::fragment::{digest, outermost_nodes};

#[derive(Clone)]
pub enum Piece {
    Markup(String),
    Open(u128, Element),
}

#[derive(Clone)]
pub struct Element {
    pub name: String,
    /// As they are written, each after a space.
    pub attributes: String,
    pub children: Vec<Piece>,
}

impl Element {
    pub fn write(self) -> String {
        let mut out = ["<", &self.name, &self.attributes, ">"].concat();
        let empty = out.len();
        merge(self.children, |piece| Some(piece)).into_iter().for_each(|child| out.push_str(&child.write()));
        if out.len() == empty {
            out.insert(empty - 1, '/');
        } else {
            out.extend(["</", &self.name, ">"]);
        }
        out
    }
}

impl Piece {
    /// A variable's content may be several children.
    fn into_nodes(self) -> Vec<Self> {
        match self {
            Self::Markup(markup) => {
                outermost_nodes(&markup).into_iter().map(|node| Self::Markup(node.into())).collect()
            }
            open => vec![open],
        }
    }

    pub fn write(self) -> String {
        match self {
            Self::Markup(markup) => markup,
            Self::Open(_, element) => element.write(),
        }
    }
}

/// One result of a query.
pub enum Outcome {
    Done(Fragment),
    Open(Piece, Option<u128>),
}

impl Outcome {
    pub fn new(piece: Piece, key: Option<u128>) -> Self {
        match piece {
            Piece::Markup(markup) => Self::Done(Fragment::new(markup, key)),
            open => Self::Open(open, key),
        }
    }

    pub fn key(&self) -> Option<u128> {
        match self {
            Self::Done(fragment) => fragment.key(),
            Self::Open(_, key) => *key,
        }
    }

    pub fn digest(&self) -> u128 {
        match self {
            Self::Done(fragment) => fragment.digest(),
            Self::Open(piece, _) => digest(&piece.clone().write()),
        }
    }

    pub fn into_fragment(self) -> Fragment {
        match self {
            Self::Done(fragment) => fragment,
            Self::Open(piece, key) => Fragment::new(piece.write(), key),
        }
    }

    pub fn into_piece(self) -> Piece {
        match self {
            Self::Done(fragment) => Piece::Markup(fragment.as_str().to_owned()),
            Self::Open(piece, _) => piece,
        }
    }

    pub fn open_piece(&mut self) -> Option<&mut Piece> {
        if let Self::Open(piece, _) = self { Some(piece) } else { None }
    }
}

/// Merges siblings with one Skolem identity into the first, and drops the children that it has already.
pub fn merge<T>(siblings: Vec<T>, piece: impl Fn(&mut T) -> Option<&mut Piece>) -> Vec<T> {
    let mut merged: Vec<T> = Vec::with_capacity(siblings.len());
    let mut firsts = HashMap::<u128, (usize, Seen)>::default();
    let is_new =
        |seen: &mut Seen, child: &Piece| !matches!(child, Piece::Markup(markup) if !seen.insert(digest(markup)));
    for mut sibling in siblings {
        if let Some(Piece::Open(identity, element)) = piece(&mut sibling) {
            element.children = element.children.drain(..).flat_map(Piece::into_nodes).collect();
            if let Some((index, seen)) = firsts.get_mut(identity) {
                if let Some(Piece::Open(_, first)) = piece(&mut merged[*index]) {
                    first.children.extend(element.children.drain(..).filter(|child| is_new(seen, child)));
                }
                continue;
            }
            let mut seen = Seen::default();
            element.children.iter().for_each(|child| _ = is_new(&mut seen, child));
            firsts.insert(*identity, (merged.len(), seen));
        }
        merged.push(sibling);
    }
    merged
}
