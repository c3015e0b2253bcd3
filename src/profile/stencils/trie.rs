//! The stencils of one setting, with their common beginnings shared. Finding one takes about one reading of the text.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use crate::profile::literal::Literal;
use crate::profile::query::{Query, Wording};
use crate::profile::setting::Setting;
use crate::profile::shape::{Constant, ConstantId, Shape};

/// An index into [`Trie::nodes`].
type NodeId = usize;
const ROOT: NodeId = 0;

pub struct Trie {
    nodes: Vec<Node>,
}

/// A run of fixed text, and what may follow it.
#[derive(Default)]
struct Node {
    text: Vec<u8>,
    /// By their first byte.
    next: Vec<(u8, NodeId)>,
    after_blank: Vec<(Literal, NodeId)>,
    /// The one that ends here.
    stencil: Option<Stencil>,
}

struct Stencil {
    shape: Arc<Shape>,
    /// `None` for those of the blanks.
    constants: Vec<Option<Constant>>,
    /// In the order of the text.
    blanks: Vec<ConstantId>,
}

/// A way on that is still to be tried.
struct Way {
    /// In the text.
    at: usize,
    /// How many blanks are filled up to there.
    filled: usize,
    /// What comes before the node.
    blank: Option<Literal>,
    node: NodeId,
}

impl Default for Trie {
    fn default() -> Self {
        Self { nodes: vec![Node::default()] }
    }
}

impl Trie {
    /// The query of a text that fits some stencil.
    pub fn fill(&self, setting: &Setting, text: &str) -> Option<Query> {
        let mut fillings = SmallVec::<[Constant; 8]>::new();
        let mut ways: SmallVec<[Way; 8]> = smallvec![Way { at: 0, filled: 0, blank: None, node: ROOT }];
        while let Some(Way { mut at, filled, blank, node }) = ways.pop() {
            fillings.truncate(filled);
            if let Some(literal) = blank {
                let Some(filling) = setting.filling(literal, text.get(at..)?) else { continue };
                fillings.push(filling.constant);
                at += filling.length;
            }

            let node = &self.nodes[node];
            let Some(rest) = text.as_bytes()[at..].strip_prefix(&node.text[..]) else { continue };
            at += node.text.len();
            let Some(&first) = rest.first() else {
                match &node.stencil {
                    Some(stencil) => return stencil.with(fillings),
                    None => continue,
                }
            };

            let way = |blank, node| Way { at, filled: fillings.len(), blank, node };
            ways.extend(node.after_blank.iter().map(|&(literal, node)| way(Some(literal), node)));
            ways.extend(node.next_at(first).map(|node| way(None, node)));
        }
        None
    }

    /// For a query that has its wording.
    pub fn add(&mut self, query: &Query) {
        let text = query.wording.text.as_bytes();
        let mut blanks: Vec<_> = query.wording.blanks.iter().collect();
        blanks.sort_unstable_by_key(|blank| blank.place.start);

        let mut constants: Vec<_> = query.constants.iter().cloned().map(Some).collect();
        let mut node = ROOT;
        let mut at = 0;
        for blank in &blanks {
            node = self.add_text(node, &text[at..blank.place.start]);
            node = self.add_blank(node, blank.literal);
            at = blank.place.end;
            constants[blank.constant as usize] = None;
        }
        node = self.add_text(node, &text[at..]);

        let blanks = blanks.iter().map(|blank| blank.constant).collect();
        self.nodes[node].stencil = Some(Stencil { shape: Arc::clone(&query.shape), constants, blanks });
    }

    /// Gives the node at whose end the text ends, when it is read from the end of this one.
    fn add_text(&mut self, mut node: NodeId, mut text: &[u8]) -> NodeId {
        while let Some(&first) = text.first() {
            let Some(next) = self.nodes[node].next_at(first) else {
                let new = self.push(Node { text: text.to_vec(), ..Node::default() });
                self.nodes[node].next.push((first, new));
                return new;
            };
            let shared = self.nodes[next].text.iter().zip(text).take_while(|(own, other)| own == other).count();
            self.split(next, shared);
            node = next;
            text = &text[shared..];
        }
        node
    }

    /// Leaves a node so many bytes of its text. The rest, and all that follows, goes to a new one.
    fn split(&mut self, node: NodeId, length: usize) {
        let Some(&first) = self.nodes[node].text.get(length) else { return };
        let mut rest = std::mem::take(&mut self.nodes[node]);
        let text = rest.text.drain(..length).collect();
        let rest = self.push(rest);
        self.nodes[node] = Node { text, next: vec![(first, rest)], ..Node::default() };
    }

    fn add_blank(&mut self, node: NodeId, literal: Literal) -> NodeId {
        if let Some(&(_, known)) = self.nodes[node].after_blank.iter().find(|&&(known, _)| known == literal) {
            return known;
        }
        let new = self.push(Node::default());
        self.nodes[node].after_blank.push((literal, new));
        new
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}

impl Node {
    fn next_at(&self, first: u8) -> Option<NodeId> {
        self.next.iter().find(|&&(known, _)| known == first).map(|&(_, node)| node)
    }
}

impl Stencil {
    fn with(&self, fillings: impl IntoIterator<Item = Constant>) -> Option<Query> {
        let mut constants = self.constants.clone();
        for (&id, filling) in self.blanks.iter().zip(fillings) {
            constants[id as usize] = Some(filling);
        }
        let constants = constants.into_iter().collect::<Option<_>>()?;
        Some(Query { shape: Arc::clone(&self.shape), constants, wording: Wording::default() })
    }
}
