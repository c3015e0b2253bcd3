//! Results under construction.
//!
//! Most are written out as soon as they are filled. An element with a Skolem function stays *open*, as a tree, since
//! later siblings with the same identity merge into it: `<a ID=F(1)>x</>` and `<a ID=F(1)><y/></>` become
//! `<a>x<y/></a>`.

use foldhash::HashMap;

use crate::engine::fragment::{Fragment, HashesSeen, Origins};
use crate::xml::fragment::{digest, outermost_nodes};

#[derive(Clone)]
pub enum Piece {
    Markup(String),
    Open(OpenElement),
}

#[derive(Clone)]
pub struct OpenElement {
    /// The hash of its Skolem function and arguments.
    pub identity: u128,
    pub element: NewElement,
    /// Empty unless it is a whole result.
    pub origins: Origins,
}

/// An element of a template, filled but not yet written.
#[derive(Clone)]
pub struct NewElement {
    pub name: String,
    /// As they are written, each after a space.
    pub attributes: String,
    pub children: Vec<Piece>,
}

impl NewElement {
    /// What it takes without its children.
    pub fn tag_bytes(&self) -> usize {
        2 * self.name.len() + self.attributes.len() + "<></>".len()
    }

    pub fn write(self) -> String {
        let mut xml = ["<", &self.name, &self.attributes, ">"].concat();
        let content_start = xml.len();
        for child in merge(self.children, Piece::as_open) {
            xml.push_str(&child.write());
        }

        if xml.len() == content_start {
            xml.insert(content_start - 1, '/');
        } else {
            xml.extend(["</", &self.name, ">"]);
        }
        xml
    }
}

impl Piece {
    pub fn write(self) -> String {
        match self {
            Self::Markup(markup) => markup,
            Self::Open(open) => open.element.write(),
        }
    }

    fn as_open(&mut self) -> Option<&mut OpenElement> {
        match self {
            Self::Markup(_) => None,
            Self::Open(open) => Some(open),
        }
    }

    /// A variable's content may be several children.
    fn into_nodes(self) -> Vec<Self> {
        let Self::Markup(markup) = &self else { return vec![self] };
        outermost_nodes(markup).into_iter().map(|node| Self::Markup(node.into())).collect()
    }
}

/// One result of a query.
pub enum Outcome {
    Done(Fragment),
    Open { open: OpenElement, key: Option<u128> },
}

impl Outcome {
    pub fn new(piece: Piece, key: Option<u128>) -> Self {
        match piece {
            Piece::Markup(markup) => Self::Done(Fragment::new(markup, key)),
            Piece::Open(open) => Self::Open { open, key },
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Done(fragment) if fragment.is_empty())
    }

    pub fn key(&self) -> Option<u128> {
        match self {
            Self::Done(fragment) => fragment.key(),
            Self::Open { key, .. } => *key,
        }
    }

    pub fn origins(&self) -> &[u32] {
        match self {
            Self::Done(fragment) => fragment.origins(),
            Self::Open { open, .. } => &open.origins,
        }
    }

    pub fn add_origins(&mut self, origins: &[u32]) {
        match self {
            Self::Done(fragment) => fragment.add_origins(origins),
            Self::Open { open, .. } => open.origins.extend_from_slice(origins),
        }
    }

    pub fn digest(&self) -> u128 {
        match self {
            Self::Done(fragment) => fragment.digest(),
            Self::Open { open, .. } => digest(&open.element.clone().write()),
        }
    }

    pub fn into_fragment(self) -> Fragment {
        match self {
            Self::Done(fragment) => fragment,
            Self::Open { open, key } => {
                let mut fragment = Fragment::new(open.element.write(), key);
                fragment.add_origins(&open.origins);
                fragment
            }
        }
    }

    pub fn into_piece(self) -> Piece {
        match self {
            Self::Done(fragment) => Piece::Markup(fragment.as_str().to_owned()),
            Self::Open { open, .. } => Piece::Open(open),
        }
    }

    pub fn as_open(&mut self) -> Option<&mut OpenElement> {
        match self {
            Self::Done(_) => None,
            Self::Open { open, .. } => Some(open),
        }
    }
}

/// The first sibling with some identity.
struct First {
    /// Among the merged siblings.
    index: usize,
    /// `None` until a second comes, which for most is never.
    children: Option<HashesSeen>,
}

/// Moves those of the pieces' nodes that are new. An open one always is, since it is merged in its own turn.
fn add_new_nodes(pieces: Vec<Piece>, seen: &mut HashesSeen, children: &mut Vec<Piece>) {
    let is_new = |node: &Piece| match node {
        Piece::Markup(markup) => seen.insert(digest(markup)),
        Piece::Open(_) => true,
    };
    children.extend(pieces.into_iter().flat_map(Piece::into_nodes).filter(is_new));
}

fn digests_of_nodes(pieces: &[Piece]) -> HashesSeen {
    let mut seen = HashesSeen::default();
    for piece in pieces {
        let Piece::Markup(markup) = piece else { continue };
        for node in outermost_nodes(markup) {
            seen.insert(digest(node));
        }
    }
    seen
}

/// Merges siblings with one Skolem identity into the first, and drops the children that it has already.
pub fn merge<T>(siblings: Vec<T>, as_open: impl Fn(&mut T) -> Option<&mut OpenElement>) -> Vec<T> {
    if siblings.len() < 2 {
        return siblings;
    }
    let mut merged = Vec::with_capacity(siblings.len());
    let mut firsts = HashMap::<u128, First>::default();

    for mut sibling in siblings {
        if let Some(OpenElement { identity, element, origins }) = as_open(&mut sibling) {
            let first = firsts.entry(*identity).or_insert(First { index: merged.len(), children: None });
            if let Some(target) = merged.get_mut(first.index).and_then(&as_open) {
                let seen = first.children.get_or_insert_with(|| digests_of_nodes(&target.element.children));
                add_new_nodes(std::mem::take(&mut element.children), seen, &mut target.element.children);
                target.origins.append(origins);
                continue;
            }
        }
        merged.push(sibling);
    }
    merged
}
