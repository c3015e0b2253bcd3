//! `tidings match`.
//!
//! Documents are matched on several threads, but the output is the same as on one. A document that is rejected does
//! not stop the others; it only sets the exit status.

mod job;
mod options;
mod printer;

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::ArgMatches;

use super::load::{Loaded, Loader};
use super::report::Format;
use super::{FAILED, inputs};
use crate::boundaries::Boundaries;
use job::{Job, Reading, read_other_sources};
pub use options::Options;
use printer::{Printer, Totals};

pub fn run(options: &Options, arguments: &ArgMatches) -> Result<u8> {
    // A document's own warnings name the bad files.
    let boundaries = options.boundaries.as_deref().map(|folder| Boundaries::open(folder, |_| ())).transpose()?;
    let threads = options.threads();
    let loader = Loader { limits: options.profile_limits.get(), threads, keeps_queries: options.explain };

    let load_start = Instant::now();
    let loaded = loader.load(&options.given(arguments))?;
    let load_time = load_start.elapsed();

    let reading = Reading { options: options.document_limits.reading(options.strict), boundaries };
    let other_sources = match read_other_sources(&options.with, &reading) {
        Ok(sources) => sources,
        Err(error) => {
            eprintln!("{error:#}");
            return Ok(FAILED);
        }
    };

    let files = inputs::expand_documents(&options.documents)?;
    let printer = Printer::new(files.len());
    let job = Job { options, loaded: &loaded, reading, other_sources, files };
    let match_time = job.run(threads, &printer);
    let totals = printer.finish()?;

    if may_wonder_at_silence(options, &totals) {
        eprintln!("nothing matched; --explain says why");
    }
    if options.stats {
        print_stats(&loaded, &totals, threads, load_time, match_time);
    }

    // Freeing millions of profiles one by one would only delay the exit.
    std::mem::forget(loaded);
    Ok(if totals.rejected > 0 { FAILED } else { 0 })
}

/// Whether a person at a terminal was shown nothing, and has not asked why.
fn may_wonder_at_silence(options: &Options, totals: &Totals) -> bool {
    let is_silent = totals.matches == 0 && totals.rejected == 0 && options.format() == Format::Readable;
    is_silent && !options.explain && std::io::stderr().is_terminal()
}

fn print_stats(loaded: &Loaded, totals: &Totals, threads: usize, load_time: Duration, match_time: Duration) {
    let stats = serde_json::json!({
        "profiles": loaded.engine.len(),
        "groups": loaded.engine.group_count(),
        "documents": totals.documents,
        "rejected": totals.rejected,
        "matches": totals.matches,
        "threads": threads,
        "load_seconds": load_time.as_secs_f64(),
        "match_seconds": match_time.as_secs_f64(),
    });
    eprintln!("{stats}");
}
