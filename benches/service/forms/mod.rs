//! No slow form of profile: 100,000 of each kind that the form or a recipe writes, in `tidings match --json`.
//!
//! The unit is a *read*: the time for the same feed with one query that matches nothing. A form is allowed six, and one
//! more for each 1,000 profiles that match. `TIDINGS_BENCH_PROFILES` gives another number of profiles.

mod feeds;
mod recipes;
mod written;

use std::path::Path;
use std::process::Stdio;

use fastrand::Rng;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{percentile, report};
use crate::in_parallel;
use crate::support::tidings::{Database, Tidings, command};
use recipes::RECIPES;
use written::WRITTEN;

const READS_ALLOWED: f64 = 6.0;
const MATCHES_FOR_A_READ: f64 = 1000.0;
/// A form that takes longer than this needs no second look.
const SLOW_SECONDS: f64 = 0.3;

fn profiles() -> usize {
    std::env::var("TIDINGS_BENCH_PROFILES").map_or(100_000, |count| count.parse().unwrap())
}

pub fn written() {
    for form in &WRITTEN {
        let mut rng = Rng::with_seed(2);
        let queries: Vec<_> = (0..profiles()).map(|_| form.query(&mut rng)).collect();
        measure(form.name, &(form.feed)(), &queries);
    }
}

/// The service fills them in.
pub fn recipes() {
    let tidings = Tidings::start_on(Database::on(None), &["--request-rate", "0"]);
    let me = tidings.subscriber();
    for (source, recipe) in RECIPES.iter().enumerate() {
        let feed = (recipe.feed)();
        tidings.admin().version(&format!("s{source}"), &feed);
        let queries = in_parallel(profiles(), |number| {
            let values = json!({ "values": (recipe.values)(&mut Rng::with_seed(number as u64)) });
            query_of(
                &me.send("POST", &format!("/v1/sources/s{source}/recipes/{}", recipe.id), values).is(200).string("xml"),
            )
        });
        measure(&format!("the recipe `{}` on {}", recipe.id, recipe.feed_name), &feed, &queries);
    }
}

/// On one line.
fn query_of(profile: &str) -> String {
    let (_, from_query) = profile.split_once("<![CDATA[").unwrap();
    from_query.split_once("]]>").unwrap().0.replace('\n', " ")
}

fn measure(case: &str, feed: &str, queries: &[String]) {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("feed.xml"), feed).unwrap();
    std::fs::write(folder.join("nothing"), "//nothing").unwrap();
    std::fs::write(folder.join("queries"), queries.join("\n")).unwrap();

    let read = percentile((0..3).map(|_| run(folder, "nothing", 100).seconds).collect(), 0.5);
    let first = run(folder, "queries", 1);
    let Run { seconds, matches } = if first.seconds < SLOW_SECONDS { run(folder, "queries", 10) } else { first };
    let allowed = READS_ALLOWED + matches / MATCHES_FOR_A_READ;
    let verdict = if seconds / read <= allowed { "within" } else { "OVER" };
    report("forms", case, seconds / read, &format!("reads, {verdict} {allowed:.1}; {:.1} ms", seconds * 1000.0));
}

/// For each pass over the feed.
struct Run {
    seconds: f64,
    matches: f64,
}

fn run(folder: &Path, queries: &str, passes: usize) -> Run {
    let mut command = command();
    command.current_dir(folder).args(["match", "--json", "--stats", "--threads", "1", "--queries", queries]);
    let output = command.args(vec!["feed.xml"; passes]).stdout(Stdio::null()).output().unwrap();
    let printed = String::from_utf8(output.stderr).unwrap();
    let stats: Value = serde_json::from_str(&printed).unwrap_or_else(|_| panic!("{printed:.500}"));

    let for_each_pass = |name| stats[name].as_f64().unwrap() / passes as f64;
    Run { seconds: for_each_pass("match_seconds"), matches: for_each_pass("matches") }
}
