//! The library, through its public interface.

mod behaviour;
mod fuzz;
mod generate;
mod gtfs_realtime;
mod json;
mod manual;
mod model;
mod needles;
mod properties;
#[path = "../support/protobuf.rs"]
mod protobuf;
mod reference;
mod released;
mod spaces;
mod words;

use tidings::{Arrival, Document, Engine, Matcher, Query, ReadOptions};

fn document(xml: &str) -> Document {
    Document::read(xml, &ReadOptions::default()).unwrap()
}

/// The fragments of one query.
fn fragments(query: &Query, arrival: &Arrival) -> Vec<String> {
    let engine = Engine::new();
    engine.add(1, query);
    let matches = Matcher::new().run(&engine, arrival).unwrap();
    assert_eq!(matches.stopped().next(), None);
    matches.results().flat_map(|(_, fragments)| fragments).map(ToString::to_string).collect()
}

#[track_caller]
fn gives(query: &str, xml: &str, expected: &[&str]) {
    assert_eq!(fragments(&Query::parse(query).unwrap(), &Arrival::new(&document(xml))), expected, "{query}");
}

/// The seeds of a random test. `TIDINGS_TEST_SEEDS=FROM..TO` runs others.
fn seeds(default_count: u64) -> std::ops::Range<u64> {
    let given = std::env::var("TIDINGS_TEST_SEEDS").ok().map(|range| {
        let (from, to) = range.split_once("..").expect("FROM..TO");
        from.parse().unwrap()..to.parse().unwrap()
    });
    given.unwrap_or(0..default_count)
}
