//! The name tests on the automaton's edges, each stored once for as long as an edge carries it.
//!
//! One element name may satisfy several, such as `event`, `cap:event` and `*:event`. One look-up finds them all.

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::engine::collections::Arena;
use crate::engine::ids::Symbol;
use crate::profile::shape::{Name, Qualifier};

/// Counts the changes to one automaton.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(u64);

impl Version {
    pub(super) fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

pub struct Symbols {
    entries: Arena<Symbol, Entry>,
    by_local_name: HashMap<String, SmallVec<[Symbol; 1]>>,
}

struct Entry {
    name: Name,
    /// How many edges carry it.
    references: u32,
    /// When one of those, or the state that it leads to, last came, changed or went.
    changed: Version,
}

impl Default for Symbols {
    fn default() -> Self {
        // `*` comes first, which makes it `Symbol::ANY_NAME`, and has a reference that is never released.
        let any_name = Name { qualifier: Qualifier::Any, local: "*".into() };
        let mut entries = Arena::default();
        entries.insert(Entry { name: any_name, references: 1, changed: Version::default() });

        Self { entries, by_local_name: HashMap::default() }
    }
}

impl Symbols {
    /// The symbol of a name, made if need be. A new one must then be acquired.
    pub fn intern(&mut self, name: &Name) -> Symbol {
        if let Some(symbol) = self.find(name) {
            return symbol;
        }

        let symbol = self.entries.insert(Entry { name: name.clone(), references: 0, changed: Version::default() });
        self.by_local_name.entry(name.local.clone()).or_default().push(symbol);
        symbol
    }

    pub fn find(&self, name: &Name) -> Option<Symbol> {
        self.named(&name.local).find(|(_, qualifier)| **qualifier == name.qualifier).map(|(symbol, _)| symbol)
    }

    pub fn name(&self, symbol: Symbol) -> &Name {
        &self.entries[symbol].name
    }

    pub fn acquire(&mut self, symbol: Symbol) {
        self.entries[symbol].references += 1;
    }

    pub fn release(&mut self, symbol: Symbol) {
        self.entries[symbol].references -= 1;
        if self.entries[symbol].references > 0 {
            return;
        }

        let local = self.entries.remove(symbol).name.local;
        let Some(namesakes) = self.by_local_name.get_mut(&local) else { return };
        namesakes.retain(|other| *other != symbol);
        if namesakes.is_empty() {
            self.by_local_name.remove(&local);
        }
    }

    pub(super) fn note_change(&mut self, symbol: Symbol, now: Version) {
        self.entries[symbol].changed = now;
    }

    #[inline]
    pub fn last_change(&self, symbol: Symbol) -> Version {
        self.entries[symbol].changed
    }

    /// The symbols with this local name, each with what it asks of the namespace.
    pub fn named(&self, local: &str) -> impl Iterator<Item = (Symbol, &Qualifier)> {
        let symbols = self.by_local_name.get(local).map_or(&[][..], |symbols| symbols);
        symbols.iter().map(|&symbol| (symbol, &self.entries[symbol].name.qualifier))
    }
}
