//! Substrings of every length, on both sides of those at which the index changes its method.

use fastrand::Rng;
use tidings::{Arrival, Engine, Matcher, Query};

use crate::{document, seeds};

type Test = fn(&str, &str) -> bool;

const TESTS: [(&str, Test); 3] = [
    ("contains", |text, needle| text.contains(needle)),
    ("starts_with", |text, needle| text.starts_with(needle)),
    ("ends_with", |text, needle| text.ends_with(needle)),
];
const LENGTH: usize = 300;

/// Mostly one letter, so that many needles begin and end alike.
fn text(rng: &mut Rng) -> String {
    (0..LENGTH).map(|_| if rng.usize(..100) == 0 { 'b' } else { 'a' }).collect()
}

#[test]
fn needles_of_every_length_match_just_the_texts_that_have_them_while_others_come_and_go() {
    for seed in seeds(4) {
        let mut rng = Rng::with_seed(seed);
        let texts = [text(&mut rng), text(&mut rng), text(&mut rng)];

        let engine = Engine::new();
        let mut profiles = Vec::new();
        for (function, test) in TESTS {
            for length in 1..=LENGTH {
                for start in [0, rng.usize(..=LENGTH - length), LENGTH - length] {
                    let needle = &texts[rng.usize(..texts.len())][start..start + length];
                    let query = format!(r#"WHERE <t>$t</> IN "s", {function}($t, "{needle}") CONSTRUCT <r/>"#);
                    let id = profiles.len() as u64;
                    engine.add(id, &Query::parse(&query).unwrap());
                    profiles.push((id, test, needle));
                }
            }
        }

        let mut matcher = Matcher::new();
        while !profiles.is_empty() {
            for text in &texts {
                let xml = document(&format!("<t>{text}</t>"));
                let mut found = matcher.filter(&engine, &Arrival::new(&xml)).unwrap().profiles().to_vec();
                found.sort_unstable();

                let matching = profiles.iter().filter(|(_, test, needle)| test(text, needle));
                let mut expected: Vec<_> = matching.map(|&(id, ..)| id).collect();
                expected.sort_unstable();
                assert_eq!(found, expected, "seed {seed}");
            }

            rng.shuffle(&mut profiles);
            for (id, ..) in profiles.split_off(profiles.len() / 3) {
                engine.remove(id);
            }
        }
    }
}
