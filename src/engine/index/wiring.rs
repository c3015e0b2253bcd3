//! Puts one member's constants into its group's twig, and wires the result into the network of facts.

use smallvec::SmallVec;

use super::arena::NONE;
use super::automaton::{Automaton, StateId};
use super::facts::{Effect, FactId, Facts};
use super::needles::LONGEST_NEEDLE;
use super::probes::{Method, numbers_key};
use crate::engine::twig::{Check, Edge, Need, StepId, Test, Twig};
use crate::profile::scalar::each_word;
use crate::profile::shape::{Constant, ConstantId, Conversion, TextTest};

pub struct Wiring {
    pub trigger: FactId,
    /// The fact of the pivot, if that lies below the anchor.
    pub witness: FactId,
    pub exact: bool,
}

#[derive(Clone, Copy)]
struct Wired {
    fact: FactId,
    /// The step at whose elements it holds.
    step: StepId,
    /// It may follow from a join at the same element, so it is not yet known when joins look for partners.
    late: bool,
    /// How many constants it competes with, which is a guess at how rare it is. Pure structure has 0.
    rarity: u32,
}

type Parts = SmallVec<[Wired; 4]>;

pub struct Wirer<'a> {
    pub automaton: &'a mut Automaton,
    pub facts: &'a mut Facts,
    pub twig: &'a Twig,
    pub states: &'a [StateId],
    pub constants: &'a [Constant],
    pub wiring: Wiring,
}

impl Wirer<'_> {
    pub fn unwired(twig: &Twig) -> Wiring {
        Wiring { trigger: NONE, witness: NONE, exact: twig.exact }
    }

    pub fn wire(mut self) -> Wiring {
        let twig = self.twig;
        let mut triggers = SmallVec::<[FactId; 2]>::new();
        for need in &twig.needs {
            let Some(wired) = self.need(need) else { continue };
            // Above the last step that tests anything, the automaton alone decides.
            let home = match &twig.shortcut {
                Some(shortcut) => shortcut.anchor_step,
                None if twig.needs.len() > 1 => twig.root_of(wired.step),
                None => wired.step,
            };
            triggers.push(self.lift(wired, home).fact);
        }
        triggers.sort_unstable();
        self.wiring.trigger = if let [only] = triggers[..] { only } else { self.facts.either(&triggers) };
        self.wiring
    }

    /// `None` is true everywhere.
    fn need(&mut self, need: &Need) -> Option<Wired> {
        match need {
            Need::Test(test) => self.test(test),
            Need::All(step, needs) => {
                let mut parts = Parts::new();
                self.gather(*step, needs, &mut parts);
                Some(self.all(*step, parts))
            }
            Need::Any(step, needs) => {
                let parts = needs.iter().map(|need| self.need(need)).collect::<Option<_>>()?;
                Some(self.any(*step, parts))
            }
            Need::UnlessEmpty(constant, need) => {
                if self.constant(*constant).text().is_empty() {
                    None
                } else {
                    self.need(need)
                }
            }
            Need::Witness(step, need) => {
                let wired = self.need(need)?;
                let wired = self.lift(wired, *step);
                self.wiring.witness = wired.fact;
                Some(wired)
            }
        }
    }

    /// Flattens conjunctions at one step into one list.
    fn gather(&mut self, step: StepId, needs: &[Need], parts: &mut Parts) {
        for need in needs {
            match need {
                Need::All(inner, needs) if *inner == step => self.gather(step, needs, parts),
                Need::Test(test @ Test { check: Check::Text(TextTest::HasWords, words), .. }) if test.step == step => {
                    parts.extend(self.words(test, *words))
                }
                _ => parts.extend(self.need(need)),
            }
        }
    }

    fn all(&mut self, step: StepId, mut parts: Parts) -> Wired {
        // Any other part implies it, and the pass relies on its being no part of a join.
        let reached = self.automaton.states[self.states[step]].reached;
        parts.retain(|part| part.fact != reached);
        match parts[..] {
            [] => {
                return Wired {
                    fact: self.facts.reached(self.automaton, self.states[step]),
                    step,
                    late: false,
                    rarity: 0,
                };
            }
            [only] => return only,
            _ => parts.iter_mut().for_each(|part| *part = self.lift(*part, step)),
        }
        // The rarest comes first, so that few joins are begun in vain. Of two facts, the later made is likely the rarer.
        parts.sort_unstable_by_key(|part| std::cmp::Reverse((part.late, part.rarity, part.fact)));
        parts.dedup_by_key(|part| part.fact);
        // Structure comes next, because a group's members all share it.
        parts[1..].sort_by_key(|part| part.rarity != 0);
        let mut whole = parts[0];
        for part in &parts[1..] {
            if part.late {
                self.wiring.exact = false;
            } else {
                whole = Wired {
                    fact: self.facts.both(whole.fact, part.fact),
                    step,
                    late: true,
                    rarity: whole.rarity.max(part.rarity),
                };
            }
        }
        whole
    }

    fn any(&mut self, step: StepId, mut parts: Parts) -> Wired {
        if let [only] = parts[..] {
            return only;
        }
        parts.iter_mut().for_each(|part| *part = self.lift(*part, step));
        let mut members: SmallVec<[FactId; 4]> = parts.iter().map(|part| part.fact).collect();
        members.sort_unstable();
        members.dedup();
        let rarity = parts.iter().map(|part| part.rarity).min().unwrap_or(0);
        Wired { fact: self.facts.either(&members), step, late: parts.iter().any(|part| part.late), rarity }
    }

    /// The fact at an ancestor step that follows from this one. A run of child steps is crossed at once.
    fn lift(&mut self, mut wired: Wired, to: StepId) -> Wired {
        // Reaching a state proves the path to it, so an ancestor of known depth needs no search.
        if let Some(depth) = self.twig.fixed_depth(to).filter(|_| wired.step != to) {
            return Wired { fact: self.facts.lifted(wired.fact, Effect::At(depth)), step: to, late: false, ..wired };
        }
        let mut levels = 0;
        while wired.step != to {
            let step = &self.twig.steps[wired.step];
            let is_descendant = matches!(step.edge, Edge::Descendant(_));
            levels += u32::from(!is_descendant);
            if levels > 0 && (is_descendant || step.parent == to) {
                wired.fact = self.facts.lifted(wired.fact, Effect::Up(std::mem::take(&mut levels)));
            }
            if is_descendant {
                wired.fact = self.facts.lifted(wired.fact, Effect::Above(self.states[step.parent]));
            }
            (wired.step, wired.late) = (step.parent, false);
        }
        wired
    }

    fn constant(&self, id: ConstantId) -> &Constant {
        &self.constants[id as usize]
    }

    fn test(&mut self, test: &Test) -> Option<Wired> {
        let constants = self.constants;
        let key = |ids: &[ConstantId]| {
            numbers_key(&ids.iter().map(|&id| constants[id as usize].number()).collect::<SmallVec<[f64; 3]>>())
        };
        // A text that was only put in lower case still has to be read as a number.
        let numeric =
            test.conversion.filter(|&conversion| conversion != Conversion::Lower).or(Some(Conversion::Number));
        Some(match &test.check {
            Check::Present => self.atom(test, None, Method::Present, &[]),
            Check::Literal(text) => self.atom(test, None, Method::Equal, text.as_bytes()),
            Check::Equals(constant) => {
                let atom = |member: &Constant| match member {
                    Constant::Number(number) => self.atom(test, numeric, Method::Equal, &number.to_le_bytes()),
                    text => self.atom(test, test.conversion, Method::Equal, text.text().as_bytes()),
                };
                let atoms = constants[*constant as usize].members().iter().map(atom).collect();
                self.any(test.step, atoms)
            }
            Check::Threshold(comparison, number) => {
                self.atom(test, numeric, Method::Threshold(*comparison), &key(&[*number]))
            }
            Check::Text(TextTest::HasWords, words) => {
                let words = Some(self.words(test, *words)).filter(|words| !words.is_empty())?;
                self.all(test.step, words)
            }
            Check::Text(kind, needle) => {
                let needle = constants[*needle as usize].text().as_bytes();
                let indexed = needle.len().min(LONGEST_NEEDLE);
                self.wiring.exact &= indexed == needle.len() && indexed > 0;
                let part =
                    if *kind == TextTest::EndsWith { &needle[needle.len() - indexed..] } else { &needle[..indexed] };
                if part.is_empty() {
                    return None;
                }
                self.atom(test, test.conversion, Method::Text(*kind), part)
            }
            Check::Covers { lat, lon } => self.atom(test, None, Method::Covers, &key(&[*lat, *lon])),
            Check::Near { lat, lon, comparison, km } => {
                self.atom(test, None, Method::Near(*comparison), &key(&[*lat, *lon, *km]))
            }
        })
    }

    fn words(&mut self, test: &Test, words: ConstantId) -> Parts {
        let (constants, mut atoms) = (self.constants, Parts::new());
        each_word(constants[words as usize].text(), |word| {
            atoms.push(self.atom(test, test.conversion, Method::Text(TextTest::HasWords), word.as_bytes()))
        });
        atoms
    }

    fn atom(&mut self, test: &Test, conversion: Option<Conversion>, method: Method, key: &[u8]) -> Wired {
        let probe = self.facts.probes.probe(self.automaton, self.states[test.step], &test.field, conversion, method);
        let fact = self.facts.atom(probe, key);
        let rarity = if method == Method::Present { 0 } else { self.facts.probes.probes[probe].atoms };
        Wired { fact, step: test.step, late: false, rarity }
    }
}
