//! How the time of a document follows the profiles and the documents.

use std::time::Instant;

use fastrand::Rng;
use tidings::{Engine, Query};

use crate::common::{self, alerts, report};
use crate::{Wanted, alert_queries, engine_of, milliseconds, pass, ratio, resident};

pub fn profiles() {
    let (documents, engine, mut queries) = (alerts(500), Engine::new(), (0..).zip(alert_queries(usize::MAX)));
    for count in [1000, 10_000, 100_000, 1_000_000, 10_000_000] {
        queries
            .by_ref()
            .take(count - engine.len())
            .for_each(|(id, query)| engine.add(id, &Query::parse(&query).unwrap()));
        report("profiles", count, milliseconds(&engine, &documents, Wanted::Ids), "ms");
        report("profiles-matches", count, pass(&engine, &documents, Wanted::Ids).1, "a document");
        report("profiles-memory", count, resident(), "MB");
    }
}

/// A query on a source of its own shares no state with any other, while the document still stands for all sources.
/// So the same engine, in the same single pass, runs one FSM for each query.
pub fn grouping() {
    let documents = alerts(40);
    for count in [1000, 10_000, 100_000] {
        let (grouped, apart) = (
            engine_of(alert_queries(count)),
            engine_of(alert_queries(count).zip(0..).map(|(query, n)| query.replace("alerts", &format!("s{n}")))),
        );
        assert_eq!(pass(&grouped, &documents, Wanted::Ids).1, pass(&apart, &documents, Wanted::Ids).1);
        report("grouped", count, milliseconds(&grouped, &documents, Wanted::Ids), "ms");
        report("one-fsm-a-query", count, milliseconds(&apart, &documents, Wanted::Ids), "ms");
    }
}

/// 100,000 profiles in so many groups, each of which also asks for an element of its own. Each alert has ten of those.
pub fn groups() {
    for count in [10, 100, 1000, 10_000, 100_000] {
        let mut rng = Rng::with_seed(3);
        let query = |n: usize| {
            format!(
                "WHERE <info><x{}/><area><areaDesc>v1-{}</></><headline>$h</></> CONSTRUCT <alert>$h</>",
                n % count,
                rng.usize(..5000)
            )
        };
        let engine = engine_of((0..100_000).map(query));
        let marked = |xml: &String| {
            xml.replace(
                "<info>",
                &format!("<info>{}", (0..10).map(|_| format!("<x{}/>", rng.usize(..count))).collect::<String>()),
            )
        };
        report(
            "groups",
            count,
            milliseconds(&engine, &alerts(500).iter().map(marked).collect::<Vec<_>>(), Wanted::Ids),
            "ms",
        );
    }
}

/// 100,000 random paths of each depth, with `*` and `//` a fifth of the time each, on trees of about 500 elements and depth 16.
pub fn depth() {
    fn tree(rng: &mut Rng, depth: usize) -> String {
        let children = if depth == 16 { 0 } else { 1 + usize::from(rng.usize(..5) < 2) };
        format!("<e{0}>{1}</e{0}>", rng.usize(..8), (0..children).map(|_| tree(rng, depth + 1)).collect::<String>())
    }
    let mut rng = Rng::with_seed(4);
    let documents: Vec<_> = (0..50).map(|_| tree(&mut rng, 1)).collect();
    for depth in [2, 4, 6, 8, 12, 16] {
        let mut step = |_| {
            format!(
                "{}{}",
                if rng.usize(..5) == 0 { "//" } else { "/" },
                if rng.usize(..5) == 0 { "*".into() } else { format!("e{}", rng.usize(..8)) }
            )
        };
        let engine = engine_of((0..100_000).map(|_| (0..depth).map(&mut step).collect()));
        report("depth", depth, milliseconds(&engine, &documents, Wanted::Ids), "ms");
        report("depth-matches", depth, pass(&engine, &documents, Wanted::Ids).1, "a document");
    }
}

/// One document of each size against 10,000 profiles, with their fragments.
pub fn size() {
    let (engine, mut rng, pid) = (engine_of(alert_queries(10_000)), Rng::with_seed(5), std::process::id());
    let (bytes_an_info, before) = (common::info(&mut rng).len(), resident());
    for megabytes in [0.3, 3.0, 10.0, 30.0] {
        let document = [common::alert(&mut rng, (megabytes * 1e6) as usize / bytes_an_info)];
        // Resets the peak, now that the document is made.
        _ = std::fs::write("/proc/self/clear_refs", "5");
        report("size", megabytes, milliseconds(&engine, &document, Wanted::Fragments), "ms");
        report("size-memory", megabytes, common::megabytes(pid, "VmHWM") - before, "MB");
    }
}

pub fn count() {
    let (engine, documents) = (engine_of(alert_queries(100_000)), alerts(10_000));
    for count in [1, 10, 100, 1000, 10_000] {
        report("count", count, milliseconds(&engine, &documents[..count], Wanted::Ids), "ms");
    }
}

pub fn fragments() {
    let (engine, documents) = (engine_of(alert_queries(1_000_000)), alerts(1000));
    let time = |wanted| pass(&engine, &documents, wanted).0;
    report(
        "fragments",
        "time with, over time without",
        ratio(|| time(Wanted::Fragments), || time(Wanted::Ids)),
        "times",
    );
}

pub fn threads() {
    let (engine, documents) = (engine_of(alert_queries(1_000_000)), alerts(2000));
    let time = |threads: usize| {
        let started = Instant::now();
        std::thread::scope(|scope| {
            documents
                .chunks(documents.len() / threads)
                .for_each(|share| _ = scope.spawn(|| pass(&engine, share, Wanted::Ids)))
        });
        started.elapsed().as_secs_f64()
    };
    report("threads", "speed of two, over one", ratio(|| time(1), || time(2)), "times");
}
