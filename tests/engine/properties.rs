//! The engine agrees with the reference evaluator, on random queries and documents, through random adds and removes.

use std::collections::BTreeMap;

use fastrand::Rng;
use tidings::{Arrival, Engine, Matcher, Query};

use crate::model::AnyQuery;
use crate::reference::words::mentions;
use crate::reference::{canonical, evaluate};
use crate::{document, generate, seeds};

/// Gives how many profiles had results.
fn compare(
    engine: &Engine,
    matcher: &mut Matcher,
    queries: &BTreeMap<u64, AnyQuery>,
    rng: &mut Rng,
    seed: u64,
) -> usize {
    let (main, other) = (generate::document(rng), generate::document(rng));
    let documents = (document(&main), document(&other));
    let arrival = Arrival::new(&documents.0).from_source("main").with("other", &documents.1);
    let (matches, filtered) = (matcher.run(engine, &arrival).unwrap(), matcher.filter(engine, &arrival).unwrap());
    let mut results = BTreeMap::new();
    for (profiles, fragments) in matches.results() {
        // No prefix is declared around them: each fragment has to stand alone.
        let fragments: Vec<_> = fragments.iter().map(|fragment| canonical(fragment.as_str(), "")).collect();
        profiles
            .iter()
            .for_each(|&id| assert!(results.insert(id, fragments.clone()).is_none() && queries.contains_key(&id)));
    }
    for (id, query) in queries.iter().filter(|(id, _)| matches.stopped().all(|(stopped, _)| stopped != **id)) {
        let (expected, context) =
            (evaluate(query, &main, &other), || format!("seed {seed}\n{query}\nmain: {main}\nother: {other}"));
        assert_eq!(results.get(id).cloned().unwrap_or_default(), expected, "{}", context());
        assert_eq!(
            filtered.profiles().iter().filter(|&other| other == id).count(),
            usize::from(!expected.is_empty()),
            "{}",
            context()
        );
    }
    results.len()
}

#[test]
fn the_engine_agrees_with_the_reference_through_adds_and_removes() {
    let (mut matcher, mut tried, mut matched) = (Matcher::new(), 0, 0);
    for seed in seeds(40) {
        let (mut rng, engine, mut queries) = (Rng::with_seed(seed), Engine::new(), BTreeMap::new());
        for _ in 0..6 {
            for _ in 0..30 {
                // Few shapes and few ids, so that groups have several rows, and profiles are replaced.
                let (id, query) = (rng.u64(..80), generate::query(seed * 1000 + rng.u64(..40), &mut rng));
                engine.add(
                    id,
                    &Query::parse(&query.to_string()).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{query}")),
                );
                queries.insert(id, query);
            }
            (0..20).map(|_| rng.u64(..80)).for_each(|id| assert_eq!(engine.remove(id), queries.remove(&id).is_some()));
            assert_eq!(engine.len(), queries.len());
            matched += compare(&engine, &mut matcher, &queries, &mut rng, seed);
            tried += queries.len();
        }
    }
    assert!(matched * 6 > tried, "only {matched} of {tried} had results, so little was tested");
}

#[test]
fn many_rows_of_one_shape_that_share_evaluations_each_agree_with_the_reference() {
    let (mut matcher, mut matched) = (Matcher::new(), 0);
    for seed in seeds(150) {
        let (mut rng, engine) = (Rng::with_seed(seed), Engine::new());
        let queries: BTreeMap<_, _> = (0..24).map(|id| (id, generate::query(seed, &mut rng))).collect();
        for (&id, query) in &queries {
            engine.add(id, &Query::parse(&query.to_string()).unwrap());
        }
        matched += (0..3).map(|_| compare(&engine, &mut matcher, &queries, &mut rng, seed)).sum::<usize>();
    }
    assert!(matched > 0);
}

#[test]
fn many_searches_that_share_their_terms_each_agree_with_the_reference() {
    let mut matcher = Matcher::new();
    for seed in seeds(10) {
        let mut rng = Rng::with_seed(seed);
        let engine = Engine::new();
        // A search reads the first value, or two, or three.
        let searches: Vec<_> = (0..150).map(|_| (rng.usize(1..=3), generate::search(&mut rng))).collect();
        for (id, (count, search)) in (0..).zip(&searches) {
            let values = ["$k", "$t", "$d"][..*count].join(", ");
            let query = format!("WHERE <i><t k=$k>$t</><d>$d</></>, mentions({values}, '{search}') CONSTRUCT <o/>");
            engine.add(id, &Query::parse(&query).unwrap());
        }

        for _ in 0..10 {
            let escaped: [_; 3] = std::array::from_fn(|_| generate::prose(&mut rng));
            let xml = format!("<i><t k='{}'>{}</t><d>{}</d></i>", escaped[0], escaped[1], escaped[2]);
            let texts = escaped.map(|text| text.replace("&lt;", "<").replace("&gt;", ">"));

            let matches = matcher.filter(&engine, &Arrival::new(&document(&xml))).unwrap();
            for (id, (count, search)) in (0..).zip(&searches) {
                let expected = mentions(&texts[..*count], search);
                assert_eq!(matches.profiles().contains(&id), expected, "seed {seed}: {count} values, {search}\n{xml}");
            }
        }
    }
}

#[test]
fn profiles_come_and_go_while_other_threads_match() {
    let (engine, document) = (Engine::new(), document("<r><a k='1'><b>x</b></a></r>"));
    engine.add(0, &Query::parse("//a[@k=1]/b").unwrap());
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                let mut matcher = Matcher::new();
                for _ in 0..400 {
                    let matches = matcher.run(&engine, &Arrival::new(&document)).unwrap();
                    assert!(matches.profiles().contains(&0) && matches.profiles().iter().all(|id| id % 2 == 0));
                    assert!(matches.results().all(|(_, fragments)| fragments[0].as_str() == "<b>x</b>"));
                }
            });
        }
        for id in 1..1500 {
            let query = if id % 2 == 0 { format!("/r/*[b or n{id}]/b") } else { format!("/r/n{id}[@k=1]/b") };
            engine.add(id, &Query::parse(&query).unwrap());
            engine.remove(id.saturating_sub(7).max(1));
        }
    });
}
