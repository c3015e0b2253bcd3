//! Reads and matches the documents. Each thread takes the next one, and so holds one in memory at a time.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};

use super::options::{Options, SourceFile};
use super::printer::Printer;
use crate::boundaries::Boundaries;
use crate::cli::inputs;
use crate::cli::load::Loaded;
use crate::cli::report::{Format, Headings, Report, Reporter};
use crate::engine::{Arrival, Matcher};
use crate::format::areas::Coverage;
use crate::parallel::join;
use crate::xml::{Document, DocumentError, ReadOptions};

pub struct Job<'a> {
    pub options: &'a Options,
    pub loaded: &'a Loaded,
    pub reading: Reading,
    pub other_sources: Vec<OtherSource<'a>>,
    pub files: Vec<PathBuf>,
}

pub struct Reading {
    pub options: ReadOptions,
    pub boundaries: Option<Boundaries>,
}

/// The current version of a source that `--with` names.
pub struct OtherSource<'a> {
    name: &'a str,
    document: Document,
}

/// What one thread keeps from one document to the next.
struct Worker {
    matcher: Matcher,
    /// On reading and matching, but not on printing.
    time_spent: Duration,
}

impl Job<'_> {
    /// Gives the longest time that any thread spent on reading and matching.
    pub fn run(self, threads: usize, printer: &Printer) -> Duration {
        let next_index = AtomicUsize::new(0);
        let threads = threads.min(self.files.len());
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..threads).map(|_| scope.spawn(|| self.work(&next_index, printer))).collect();
            workers.into_iter().map(join).max().unwrap_or_default()
        })
    }

    /// Takes documents until none is left, or the output fails.
    fn work(&self, next_index: &AtomicUsize, printer: &Printer) -> Duration {
        let matcher = Matcher::with_budget(self.options.document_limits.budget());
        let mut worker = Worker { matcher, time_spent: Duration::ZERO };
        loop {
            let index = next_index.fetch_add(1, Ordering::Relaxed);
            let Some(path) = self.files.get(index) else { break };

            let report = self.match_one(path, &mut worker).unwrap_or_else(|error| Report::rejected(&error));
            if printer.submit(index, report).is_break() {
                break;
            }
        }
        worker.time_spent
    }

    fn match_one(&self, path: &Path, worker: &mut Worker) -> Result<Report> {
        let start = Instant::now();
        let document = read(path, &self.reading)?;
        let mut arrival = Arrival::new(&document);
        for other in &self.other_sources {
            arrival = arrival.with(other.name, &other.document);
        }

        let format = self.options.format();
        let matches = match format {
            // These print no fragments, so none are built.
            Format::Ids | Format::Count => worker.matcher.filter(&self.loaded.engine, &arrival),
            Format::Readable | Format::Json => worker.matcher.run(&self.loaded.engine, &arrival),
        };
        worker.time_spent += start.elapsed();
        let matches = matches.map_err(|error| located(&error, path))?;

        let name = path.display().to_string();
        let reporter = Reporter { document: &name, matches: &matches, loaded: self.loaded };
        let mut messages = warnings(&document, path, &self.reading);
        messages += &reporter.stopped_profiles();
        if self.options.explain {
            messages += &reporter.explanations(&arrival)?;
        }

        let results = reporter.results(format, self.headings());
        Ok(Report { results, messages, matches: matches.profiles().len(), is_rejected: false })
    }

    /// Fragments need headings unless they can come from only one document and one profile.
    fn headings(&self) -> Headings {
        if self.files.len() > 1 || self.loaded.engine.len() > 1 { Headings::Shown } else { Headings::Omitted }
    }
}

/// Reads and checks each of them. Their warnings go to standard error.
pub fn read_other_sources<'a>(given: &'a [SourceFile], reading: &Reading) -> Result<Vec<OtherSource<'a>>> {
    let mut sources = Vec::new();
    for SourceFile { source, file } in given {
        let document = read(file, reading)?;
        eprint!("{}", warnings(&document, file, reading));
        document.check().map_err(|error| located(&error, file))?;
        sources.push(OtherSource { name: source, document });
    }
    Ok(sources)
}

fn read(path: &Path, reading: &Reading) -> Result<Document> {
    let bytes = inputs::read(path, reading.options.max_bytes)?;
    let document = Document::read(bytes, &reading.options).and_then(|document| match &reading.boundaries {
        Some(boundaries) => boundaries.add_to(document, reading.options.max_bytes),
        None => Ok(document),
    });
    document.map_err(|error| located(&error, path))
}

/// A line for each kind of repair, and one if the boundaries leave areas without a shape.
fn warnings(document: &Document, path: &Path, reading: &Reading) -> String {
    let name = path.display();
    let repairs = document.warnings().iter().map(|warning| format!("warning: {name}:{warning}\n"));
    let shortfall = reading.boundaries.as_ref().and_then(|_| Coverage::of(document)?.shortfall());
    repairs.chain(shortfall.map(|shortfall| format!("warning: {name}: {shortfall}\n"))).collect()
}

/// `FILE:LINE:COLUMN: what is wrong`.
fn located(error: &DocumentError, path: &Path) -> anyhow::Error {
    anyhow!("{}:{error}", path.display())
}
