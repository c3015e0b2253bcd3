//! The constants of all probes, in one hash table, so that a probe which tests equality needs no table of its own.

use std::hint::black_box;
use std::ops::Index;

use smallvec::SmallVec;

use super::fact_list::ensure_room;
use super::keys::StoredKey;
use crate::engine::collections::{Arena, Directory, Hasher};
use crate::engine::ids::{AtomId, FactId, Id, ProbeId};

pub struct Atom {
    pub probe: ProbeId,
    pub fact: FactId,
    pub key: StoredKey,
}

/// The hash of a key alone, so that one value is hashed once for all the probes that read it.
#[derive(Clone, Copy)]
struct KeyHash(u64);

impl KeyHash {
    /// Scatters the probe's id over all the bits, by Fibonacci hashing, so that one key's atoms do not collide.
    #[inline]
    fn at(self, probe: ProbeId) -> u64 {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        self.0 ^ u64::from(probe.number()).wrapping_mul(GOLDEN_RATIO)
    }
}

/// An atom that has about the right hash.
struct Candidate<'k> {
    id: AtomId,
    probe: ProbeId,
    key: &'k [u8],
}

const CANDIDATES_AT_ONCE: usize = 32;
type Candidates<'k> = SmallVec<[Candidate<'k>; 2 * CANDIDATES_AT_ONCE]>;

#[derive(Default)]
pub struct Atoms {
    atoms: Arena<AtomId, Atom>,
    /// By probe and key.
    ids: Directory<AtomId>,
}

impl Index<AtomId> for Atoms {
    type Output = Atom;

    #[inline]
    fn index(&self, id: AtomId) -> &Atom {
        &self.atoms[id]
    }
}

impl Atoms {
    #[inline]
    fn hash(&self, key: &[u8]) -> KeyHash {
        KeyHash(self.ids.hasher.hash(key))
    }

    /// The fact of the probe's atom with exactly this key.
    #[inline]
    pub fn find(&self, probe: ProbeId, key: &[u8]) -> Option<FactId> {
        let is_sought = |atom: &Atom| atom.probe == probe && *atom.key == *key;
        let &id = self.ids.find(self.hash(key).at(probe), |&id| is_sought(&self[id]))?;
        Some(self[id].fact)
    }

    /// The same for many probes.
    pub fn find_at_probes(&self, probes: &[ProbeId], key: &[u8], found: &mut Vec<FactId>) {
        let hash = self.hash(key);
        let mut candidates = Candidates::new();
        for &probe in probes {
            self.add_candidates(probe, key, hash, &mut candidates);
        }
        self.confirm(&mut candidates, found);
    }

    /// The same for many keys.
    pub fn find_keys<'k>(&self, probe: ProbeId, keys: impl Iterator<Item = &'k [u8]>, found: &mut Vec<FactId>) {
        let mut candidates = Candidates::new();
        for key in keys {
            self.add_candidates(probe, key, self.hash(key), &mut candidates);
            if candidates.len() >= CANDIDATES_AT_ONCE {
                self.confirm(&mut candidates, found);
            }
        }
        self.confirm(&mut candidates, found);
    }

    #[inline]
    fn add_candidates<'k>(&self, probe: ProbeId, key: &'k [u8], hash: KeyHash, candidates: &mut Candidates<'k>) {
        for &id in self.ids.candidates(hash.at(probe)) {
            candidates.push(Candidate { id, probe, key });
        }
    }

    /// Atoms are read only once many are looked up, so that the reads overlap.
    #[inline]
    fn confirm(&self, candidates: &mut Candidates, found: &mut Vec<FactId>) {
        black_box(candidates.iter().filter(|candidate| self[candidate.id].probe == candidate.probe).count());
        for Candidate { id, probe, key } in candidates.drain(..) {
            let atom = &self[id];
            if atom.probe == probe && *atom.key == *key {
                ensure_room(found);
                found.push(atom.fact);
            }
        }
    }

    pub fn add(&mut self, probe: ProbeId, key: &[u8], fact: FactId) -> AtomId {
        let id = self.atoms.insert(Atom { probe, fact, key: key.into() });
        self.ids.insert(self.hash(key).at(probe), id, all(&self.atoms, self.ids.hasher.clone()));
        id
    }

    pub fn remove(&mut self, id: AtomId) -> Atom {
        let atom = self.atoms.remove(id);
        let hash = self.hash(&atom.key).at(atom.probe);
        self.ids.remove(hash, |&other| other == id, all(&self.atoms, self.ids.hasher.clone()));
        atom
    }
}

fn all(atoms: &Arena<AtomId, Atom>, hasher: Hasher) -> impl Iterator<Item = (u64, AtomId)> {
    atoms.iter().map(move |(id, atom)| (KeyHash(hasher.hash(&*atom.key)).at(atom.probe), id))
}
