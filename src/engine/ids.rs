//! A type for each kind of id, so that none can be used in place of another. Each costs what a `u32` does.

use std::hash::Hash;

use bytemuck::{Pod, Zeroable};

/// A place in a collection of fewer than 2³² things.
pub trait Id: Pod + Eq + Hash + From<usize> + Into<usize> {
    #[inline]
    fn from_number(number: u32) -> Self {
        Self::from(number as usize)
    }

    #[inline]
    fn number(self) -> u32 {
        self.index() as u32
    }

    #[inline]
    fn index(self) -> usize {
        self.into()
    }
}

/// The same ids as plain numbers, which are hashed and compared as one run of bytes rather than one by one.
#[inline]
pub fn numbers<I: Id>(ids: &[I]) -> &[u32] {
    bytemuck::cast_slice(ids)
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
        #[repr(transparent)]
        pub struct $name(u32);

        impl Id for $name {}

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(id: $name) -> Self {
                id.0 as usize
            }
        }
    )*};
}

ids! {
    /// The queries of one shape.
    GroupId;
    /// One set of a group's constants.
    RowId;
    /// A step of one twig.
    StepId;
    /// A state of the automaton.
    StateId;
    /// A name test on the automaton's edges.
    Symbol;
    /// A sub-twig with its constants.
    FactId;
    /// Some facts, of which any one will do.
    SetId;
    /// The partners of a fact that has many.
    TableId;
    /// A constant of one probe.
    AtomId;
    /// One way of looking one field up at one state.
    ProbeId;
    /// A part of an element that probes read.
    FieldId;
    /// A state of one thread's DFA.
    CandidateListId;
    /// The states whose descendant edges are open below some element.
    WaitListId;
    /// The symbols that one element name satisfies.
    ClassId;
    /// A view, within one arrival. Groups whose views are equal have the same one.
    ViewId;
    /// A list of the fragments that one arrival gave.
    FragmentListId;
}

// An `Option` of an id takes eight bytes, so the structures that the pass reads have `NONE` in its place.

impl RowId {
    pub const NONE: Self = Self(u32::MAX);
}

impl StateId {
    pub const NONE: Self = Self(u32::MAX);
}

impl FactId {
    pub const NONE: Self = Self(u32::MAX);
}

impl WaitListId {
    pub const NONE: Self = Self(u32::MAX);
}

impl Symbol {
    /// The symbol of `*`.
    pub const ANY_NAME: Self = Self(0);
}
