//! Adding and removing profiles, and what stays in memory.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use fastrand::Rng;
use tidings::{Arrival, Document, Engine, Matcher, Query, ReadOptions};

use crate::common::{self, alerts, percentile, report};
use crate::{Wanted, alert_queries, engine_of, pass, ratio, resident};

const MILLION: u64 = 1_000_000;

pub fn changes() {
    let (engine, documents, mut rng) = (engine_of(alert_queries(MILLION as usize)), alerts(3000), Rng::with_seed(6));
    let fresh: Vec<_> = (0..20_000).map(|_| common::query(&mut rng, "alerts")).collect();
    let microseconds = |work: &dyn Fn(u64)| -> Vec<_> {
        (0..fresh.len() as u64).map(|n| (Instant::now(), work(n)).0.elapsed().as_secs_f64() * 1e6).collect()
    };
    let adding = microseconds(&|n| engine.add(MILLION + n, &Query::parse(&fresh[n as usize]).unwrap()));
    let removing = microseconds(&|n| assert!(engine.remove(MILLION + n)));
    for (what, times) in [("parse and add", adding), ("remove", removing)] {
        [0.5, 0.99].into_iter().for_each(|share| {
            report("changes", format!("{what}, p{}", share * 100.0), percentile(times.clone(), share), "µs")
        });
    }
    let calm = || pass(&engine, &documents, Wanted::Ids).0;
    report(
        "changes",
        "time under 1,000 a second, over time without",
        ratio(|| while_changing(&engine, &fresh, calm), calm),
        "times",
    );
    // Each of these adds a state to the automaton, which drops the cached transitions.
    let new_shapes: Vec<_> =
        fresh.iter().zip(0..).map(|(query, n)| query.replace("<headline>", &format!("<x{n}/><headline>"))).collect();
    report(
        "changes",
        "the same, each with a new element name",
        ratio(|| while_changing(&engine, &new_shapes, calm), calm),
        "times",
    );
}

/// Measures while another thread adds or removes a profile each millisecond.
fn while_changing(engine: &Engine, queries: &[String], measure: impl Fn() -> f64) -> f64 {
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let started = Instant::now();
            for n in (0..).take_while(|_| !is_done.load(Ordering::Relaxed)) {
                std::thread::sleep(Duration::from_millis(n).saturating_sub(started.elapsed()));
                if n % 2 == 0 {
                    engine.add(MILLION, &Query::parse(&queries[n as usize % queries.len()]).unwrap())
                } else {
                    _ = engine.remove(MILLION)
                }
            }
        });
        let figure = measure();
        is_done.store(true, Ordering::Relaxed);
        figure
    })
}

/// Resident memory, once the allocator has had time to give pages back. It does that only while it is in use.
fn settled() -> f64 {
    for _ in 0..30 {
        std::thread::sleep(Duration::from_millis(100));
        (10..24).for_each(|power| drop(std::hint::black_box(vec![1u8; 1 << power])));
    }
    resident()
}

pub fn memory() {
    let (engine, mut queries) = (Engine::new(), alert_queries(usize::MAX));
    let mut add = |ids: std::ops::Range<u64>| {
        ids.zip(queries.by_ref()).for_each(|(id, query)| engine.add(id, &Query::parse(&query).unwrap()))
    };
    report("memory", "empty", settled(), "MB");
    add(0..MILLION);
    report("memory", "1M profiles", settled(), "MB");
    for id in 0..MILLION {
        engine.remove(id);
        add(MILLION + id..MILLION + id + 1);
    }
    report("memory", "each replaced by another", settled(), "MB");
    (MILLION..2 * MILLION).for_each(|id| _ = engine.remove(id));
    report("memory", "all removed", settled(), "MB");
}

/// Queries full of `//*`, on documents whose names and sequences of ancestors never repeat.
pub fn caches() {
    let mut rng = Rng::with_seed(7);
    let engine = engine_of(
        (0..2000)
            .map(|_| (0..12).map(|_| ["//*", "/*", "/*", "//a", "/a", "/b"][rng.usize(..6)]).collect())
            .chain((1..25).map(|stars| format!("//a{}", "/*".repeat(stars)))),
    );
    let mut matcher = Matcher::new();
    for count in 1..=2000 {
        let mut chain = |_| {
            (0..30)
                .map(|_| ["a".into(), "b".into(), format!("n{}", rng.u64(..))][rng.usize(..3)].clone())
                .fold(String::new(), |xml, name| format!("<{name}>{xml}</{name}>"))
        };
        let document =
            Document::read(format!("<r>{}</r>", (0..5).map(&mut chain).collect::<String>()), &ReadOptions::default())
                .unwrap();
        matcher.filter(&engine, &Arrival::new(&document)).unwrap();
        if [200, 2000].contains(&count) {
            report(
                "caches",
                format!("peak after {count} documents"),
                common::megabytes(std::process::id(), "VmHWM"),
                "MB",
            );
        }
    }
}
