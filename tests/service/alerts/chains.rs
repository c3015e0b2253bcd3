//! Random chains of messages, in random order and with gaps and repeats: nobody is told of an end that they were not
//! warned of, or while the hazard is live for them.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::Person;
use super::messages::{all_clear, info, living_in, message};
use crate::support::tidings::Tidings;

const HAZARDS: [&str; 2] = ["Flood", "Gale"];
const ZONES: [u32; 3] = [1, 2, 3];
const HOMES: [&[u32]; 4] = [&[1], &[2], &[1, 2], &[2, 3]];

/// A hazard and a zone.
type Pairs = BTreeSet<(&'static str, u32)>;

struct Sent {
    number: u32,
    xml: String,
    /// What it says is live. Only a cancel leaves the rest as it was.
    live: Pairs,
    cancelled: Option<Pairs>,
}

fn all_pairs() -> Pairs {
    HAZARDS.into_iter().flat_map(|hazard| ZONES.map(|zone| (hazard, zone))).collect()
}

fn some_of(pairs: &Pairs, rng: &mut Rng) -> Pairs {
    let certain = rng.choice(pairs.iter().copied());
    pairs.iter().copied().filter(|&pair| Some(pair) == certain || rng.u32(0..3) == 0).collect()
}

fn infos(pairs: &Pairs, write: impl Fn(&str, &[u32]) -> String) -> Vec<String> {
    let of_hazard = |hazard| {
        let zones: Vec<_> = pairs.iter().filter(|pair| pair.0 == hazard).map(|pair| pair.1).collect();
        (!zones.is_empty()).then(|| write(hazard, &zones))
    };
    HAZARDS.into_iter().filter_map(of_hazard).collect()
}

/// As a careful publisher sends it. It ends with a cancel of everything.
fn chain(first: u32, rng: &mut Rng) -> Vec<Sent> {
    let mut chain = Vec::new();
    let mut live = Pairs::new();
    let last = first + rng.u32(2..6);
    for number in first..=last {
        let earlier: Vec<_> = (first..number).collect();
        let warn = |hazard: &str, zones: &[u32]| info(hazard, zones, "");
        let (kind, parts, cancelled) = match rng.u32(0..3) {
            _ if number == last => ("Cancel", Vec::new(), Some(all_pairs())),
            0 if !live.is_empty() => {
                let named = some_of(&live, rng);
                live = &live - &named;
                ("Cancel", infos(&named, warn), Some(named))
            }
            1 if !live.is_empty() => {
                let named = some_of(&live, rng);
                live = &live - &named;
                ("Update", [infos(&live, warn), infos(&named, all_clear)].concat(), None)
            }
            _ => {
                live.extend(some_of(&all_pairs(), rng));
                (if number == first { "Alert" } else { "Update" }, infos(&live, warn), None)
            }
        };
        chain.push(Sent { number, xml: message(number, kind, &earlier, &parts), live: live.clone(), cancelled });
    }
    chain
}

/// By the messages that have come, read in the order in which they were sent.
fn live_after(arrived: &[&Sent]) -> Pairs {
    let mut in_order = arrived.to_vec();
    in_order.sort_by_key(|sent| sent.number);
    in_order.iter().fold(Pairs::new(), |live, sent| match &sent.cancelled {
        Some(cancelled) => &live - cancelled,
        None => sent.live.clone(),
    })
}

fn play(tidings: &Tidings, seed: u64) -> usize {
    let mut rng = Rng::with_seed(seed);
    let chain = chain(seed as u32 * 10, &mut rng);
    let mut order: Vec<_> = chain.iter().filter(|_| rng.u32(0..8) > 0).collect();
    order.extend(rng.choice(&chain));
    if !seed.is_multiple_of(4) {
        rng.shuffle(&mut order);
    }
    order.extend(chain.last());

    let mut people = HOMES.map(|zones| (zones, Person::following(tidings, &living_in(zones), ""), BTreeSet::new()));
    let mut ends = 0;
    for count in 1..=order.len() {
        tidings.admin().event("s", &order[count - 1].xml);
        let live = live_after(&order[..count]);
        for (zones, person, warned) in &mut people {
            let numbers: Vec<_> = order[..count].iter().map(|sent| sent.number).collect();
            let place = format!("seed {seed}, zones {zones:?}, after {numbers:?}");
            let is_live = |hazard: &str| live.iter().any(|&(other, zone)| other == hazard && zones.contains(&zone));
            for told in person.told() {
                let hazard = told.rsplit(' ').next().unwrap().to_owned();
                if told.starts_with("end") {
                    assert!(warned.remove(&hazard), "{told} without a warning: {place}");
                    assert!(!is_live(&hazard), "{told} while it is live: {place}");
                    ends += 1;
                } else {
                    warned.insert(hazard);
                }
            }
            for hazard in HAZARDS {
                assert!(!is_live(hazard) || warned.contains(hazard), "no warning of {hazard}: {place}");
            }
        }
    }

    for (zones, person, warned) in people {
        assert!(warned.is_empty(), "{warned:?} never ended: seed {seed}, zones {zones:?}");
        person.api.send("DELETE", "/v1/me", "").is(204);
    }
    ends
}

#[test]
fn nobody_is_told_of_an_end_unwarned_or_while_the_hazard_is_live_for_them() {
    let seeds = std::env::var("TIDINGS_TEST_SEEDS").unwrap_or("0..24".into());
    let (from, to) = seeds.split_once("..").expect("a range such as 0..500");
    let tidings = Tidings::start(&["--request-rate", "0", "--signup-rate", "0"]);
    let ends: usize = (from.parse().unwrap()..to.parse().unwrap()).map(|seed| play(&tidings, seed)).sum();
    assert!(ends > 0);
}
