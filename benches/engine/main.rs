//! The engine on generated data: `cargo bench --bench engine [-- NAME…]`. Times include decoding and parsing.

mod changes;
#[path = "../common/mod.rs"]
mod common;
mod notations;
mod scaling;

use std::time::Instant;

use fastrand::Rng;
use tidings::{Arrival, Document, Engine, Matcher, Query, ReadOptions};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const BENCHMARKS: [(&str, fn()); 12] = [
    ("profiles", scaling::profiles),
    ("grouping", scaling::grouping),
    ("groups", scaling::groups),
    ("depth", scaling::depth),
    ("size", scaling::size),
    ("count", scaling::count),
    ("fragments", scaling::fragments),
    ("threads", scaling::threads),
    ("notations", notations::notations),
    ("changes", changes::changes),
    ("memory", changes::memory),
    ("caches", changes::caches),
];

fn main() {
    match common::chosen(&BENCHMARKS)[..] {
        [only] => BENCHMARKS.iter().filter(|(name, _)| *name == only).for_each(|(_, run)| run()),
        // Each in a process of its own, so that its memory is its own.
        ref several => several.iter().for_each(|name| {
            assert!(std::process::Command::new(std::env::current_exe().unwrap()).arg(name).status().unwrap().success())
        }),
    }
}

fn engine_of(queries: impl IntoIterator<Item = String>) -> Engine {
    let engine = Engine::new();
    (0..).zip(queries).for_each(|(id, query)| engine.add(id, &Query::parse(&query).unwrap()));
    engine
}

fn alert_queries(count: usize) -> impl Iterator<Item = String> {
    let mut rng = Rng::with_seed(2);
    (0..count).map(move |_| common::query(&mut rng, "alerts"))
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Ids,
    Fragments,
}

/// Milliseconds and matches for each document, on one thread whose caches start cold.
fn pass(engine: &Engine, documents: &[String], wanted: Wanted) -> (f64, f64) {
    let (mut matcher, started) = (Matcher::new(), Instant::now());
    let run = |xml: &String| {
        let document = Document::read(xml.as_bytes(), &ReadOptions::default()).unwrap();
        let matches = if wanted == Wanted::Ids {
            matcher.filter(engine, &Arrival::new(&document))
        } else {
            matcher.run(engine, &Arrival::new(&document))
        }
        .unwrap();
        assert_eq!(matches.stopped().next(), None);
        matches.profiles().len()
    };
    let matches: usize = documents.iter().map(run).sum();
    (started.elapsed().as_secs_f64() * 1000.0 / documents.len() as f64, matches as f64 / documents.len() as f64)
}

/// The median of five passes.
fn milliseconds(engine: &Engine, documents: &[String], wanted: Wanted) -> f64 {
    common::percentile((0..5).map(|_| pass(engine, documents, wanted).0).collect(), 0.5)
}

/// The median ratio of two measures taken in turn, which a machine's changing pace affects alike.
fn ratio(mut above: impl FnMut() -> f64, mut below: impl FnMut() -> f64) -> f64 {
    common::percentile((0..9).map(|_| above() / below()).collect(), 0.5)
}

fn resident() -> f64 {
    common::megabytes(std::process::id(), "VmRSS")
}
