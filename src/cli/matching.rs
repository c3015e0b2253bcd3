//! `tidings match`.

use std::collections::BTreeMap;
use std::io::{BufWriter, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use clap::{ArgGroup, ArgMatches, Args};
use parking_lot::{Condvar, Mutex};

use super::limits::{DocumentLimits, ProfileLimits};
use super::load::{Given, Loaded, Loader};
use super::progress::Progress;
use super::report::{Format, Report};
use super::{FAILED, inputs};
use crate::{Arrival, Document, Matcher, ReadOptions};

/// How many documents' reports may wait for an earlier, slower one.
const MOST_WAITING: usize = 256;

#[derive(Args)]
#[command(group(ArgGroup::new("what").required(true).multiple(true)), group(ArgGroup::new("format")))]
pub struct Options {
    /// A query, in XML-QL or XPath; its id is 1, or 2 for a second one
    #[arg(long, group = "what", value_name = "TEXT")]
    query: Vec<String>,
    /// A file with one query a line; a query's id is its line number
    #[arg(long, group = "what", value_name = "FILE")]
    queries: Vec<PathBuf>,
    /// A profile, or a folder of them; its id is its name without the extension
    #[arg(long, group = "what", value_name = "FILE_OR_FOLDER")]
    profiles: Vec<PathBuf>,
    /// The current version of another source, for joins
    #[arg(long, value_name = "SOURCE=FILE", value_parser = source_and_file)]
    with: Vec<(String, PathBuf)>,
    /// Print a JSON line for each document and profile that match
    #[arg(long, group = "format")]
    json: bool,
    /// Print a JSON line for each document, with the ids that match
    #[arg(long, group = "format")]
    ids: bool,
    /// Print a JSON line for each document, with the number that match
    #[arg(long, group = "format")]
    count: bool,
    /// Say on standard error why a profile has no result
    #[arg(long)]
    explain: bool,
    /// Make no repairs: refuse whatever is not well-formed
    #[arg(long)]
    strict: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// End with a JSON line of counts and times on standard error
    #[arg(long)]
    stats: bool,
    /// A file, a folder (its *.xml) or - ; it stands for every source that --with does not name
    #[arg(required = true, value_name = "DOCUMENT")]
    documents: Vec<PathBuf>,
    #[command(flatten)]
    document_limits: DocumentLimits,
    #[command(flatten)]
    profile_limits: ProfileLimits,
}

fn source_and_file(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (source, file) = text
        .split_once('=')
        .filter(|(source, file)| !source.is_empty() && !file.is_empty())
        .ok_or("write SOURCE=FILE")?;
    Ok((source.to_owned(), file.into()))
}

impl Options {
    /// Queries and profiles in the order of the command line.
    fn given(&self, arguments: &ArgMatches) -> Vec<Given> {
        let places = |option| arguments.indices_of(option).into_iter().flatten();
        let mut given: Vec<_> = (places("query").zip(self.query.iter().cloned().map(Given::Query)))
            .chain(places("queries").zip(self.queries.iter().cloned().map(Given::Queries)))
            .chain(places("profiles").zip(self.profiles.iter().cloned().map(Given::Profiles)))
            .collect();
        given.sort_by_key(|(place, _)| *place);
        given.into_iter().map(|(_, given)| given).collect()
    }

    fn format(&self) -> Format {
        let flags = [(self.json, Format::Json), (self.ids, Format::Ids), (self.count, Format::Count)];
        flags.into_iter().find(|(set, _)| *set).map_or(Format::Readable, |(_, format)| format)
    }
}

pub fn run(options: &Options, arguments: &ArgMatches) -> Result<u8> {
    let threads = options.threads.map_or_else(crate::parallel::cores, usize::from).min(1024);
    let started = Instant::now();
    let loaded = Loader { limits: options.profile_limits.get(), threads, keeps_queries: options.explain }
        .load(&options.given(arguments))?;
    let load_time = started.elapsed();
    let reading = options.document_limits.reading(options.strict);
    let mut others = Vec::new();
    for (source, path) in &options.with {
        let mut messages = String::new();
        let document = read(path, &reading, &mut messages).and_then(|document| {
            document.check().map(|()| document).map_err(|error| anyhow!("{}:{error}", path.display()))
        });
        eprint!("{messages}");
        match document {
            Ok(document) => others.push((source.as_str(), document)),
            Err(error) => {
                eprintln!("{error:#}");
                return Ok(FAILED);
            }
        }
    }
    let files = inputs::expand(&options.documents)?;
    let job = Job {
        options,
        loaded: &loaded,
        reading,
        others,
        files,
        next: AtomicUsize::new(0),
        printer: Mutex::new(Printer::new()),
        printed: Condvar::new(),
    };
    let match_time = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads.min(job.files.len())).map(|_| scope.spawn(|| job.work())).collect();
        workers
            .into_iter()
            .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .max()
            .unwrap_or_default()
    });
    let (documents, mut printer) = (job.files.len(), job.printer.into_inner());
    printer.progress.clear();
    printer.outcome.and_then(|()| printer.out.flush())?;
    if printer.matches == 0
        && printer.rejected == 0
        && options.format() == Format::Readable
        && !options.explain
        && std::io::stderr().is_terminal()
    {
        eprintln!("nothing matched; --explain says why");
    }
    if options.stats {
        eprintln!(
            "{}",
            serde_json::json!({
                "profiles": loaded.engine.len(), "groups": loaded.engine.group_count(), "documents": documents, "rejected": printer.rejected,
                "matches": printer.matches, "threads": threads, "load_seconds": load_time.as_secs_f64(), "match_seconds": match_time.as_secs_f64(),
            })
        );
    }
    let status = if printer.rejected > 0 { FAILED } else { 0 };
    // Freeing millions of profiles one by one would only delay the exit.
    std::mem::forget(loaded);
    Ok(status)
}

fn read(path: &Path, reading: &ReadOptions, messages: &mut String) -> Result<Document> {
    let bytes = inputs::read(path, reading.max_bytes)?;
    let document = Document::read(bytes, reading).map_err(|error| anyhow!("{}:{error}", path.display()))?;
    messages.extend(document.warnings().iter().map(|warning| format!("warning: {}:{warning}\n", path.display())));
    Ok(document)
}

struct Job<'a> {
    options: &'a Options,
    loaded: &'a Loaded,
    reading: ReadOptions,
    others: Vec<(&'a str, Document)>,
    files: Vec<PathBuf>,
    next: AtomicUsize,
    printer: Mutex<Printer>,
    printed: Condvar,
}

impl Job<'_> {
    /// Takes documents until none is left, and gives the time spent on reading and matching them.
    fn work(&self) -> Duration {
        let (mut matcher, mut spent) = (Matcher::with_budget(self.options.document_limits.budget()), Duration::ZERO);
        loop {
            let index = self.next.fetch_add(1, Ordering::Relaxed);
            let Some(path) = self.files.get(index) else { return spent };
            let mut report = Report::default();
            if let Err(error) = self.match_one(path, &mut matcher, &mut report, &mut spent) {
                report = Report { messages: format!("{error:#}\n"), is_rejected: true, ..Report::default() };
            }
            let mut printer = self.printer.lock();
            printer.accept(index, report, self.files.len());
            self.printed.notify_all();
            self.printed
                .wait_while(&mut printer, |printer| index >= printer.next + MOST_WAITING && printer.outcome.is_ok());
            if printer.outcome.is_err() {
                return spent;
            }
        }
    }

    fn match_one(&self, path: &Path, matcher: &mut Matcher, report: &mut Report, spent: &mut Duration) -> Result<()> {
        let (format, started) = (self.options.format(), Instant::now());
        let document = read(path, &self.reading, &mut report.messages)?;
        let arrival =
            self.others.iter().fold(Arrival::new(&document), |arrival, (source, other)| arrival.with(source, other));
        let matches = if matches!(format, Format::Ids | Format::Count) {
            matcher.filter(&self.loaded.engine, &arrival)
        } else {
            matcher.run(&self.loaded.engine, &arrival)
        };
        *spent += started.elapsed();
        let name = path.display().to_string();
        let matches = matches.map_err(|error| anyhow!("{name}:{error}"))?;
        report.write(format, &name, &matches, self.loaded, self.files.len() > 1 || self.loaded.engine.len() > 1);
        if self.options.explain {
            report.explain(&name, &arrival, &matches, self.loaded)?;
        }
        Ok(())
    }
}

/// Prints reports in document order, whichever thread finishes first.
struct Printer {
    out: BufWriter<std::io::Stdout>,
    outcome: std::io::Result<()>,
    next: usize,
    waiting: BTreeMap<usize, Report>,
    progress: Progress,
    matches: usize,
    rejected: usize,
}

impl Printer {
    fn new() -> Self {
        Self {
            out: BufWriter::new(std::io::stdout()),
            outcome: Ok(()),
            next: 0,
            waiting: BTreeMap::new(),
            progress: Progress::start(),
            matches: 0,
            rejected: 0,
        }
    }

    fn accept(&mut self, index: usize, report: Report, total: usize) {
        self.waiting.insert(index, report);
        while let Some(report) = self.waiting.remove(&self.next).filter(|_| self.outcome.is_ok()) {
            self.next += 1;
            self.matches += report.matches;
            self.rejected += usize::from(report.is_rejected);
            if !report.messages.is_empty() {
                self.progress.clear();
                self.outcome = self.out.flush();
                eprint!("{}", report.messages);
            }
            if self.outcome.is_ok() {
                self.outcome = self.out.write_all(report.results.as_bytes());
            }
        }
        if !self.out.get_ref().is_terminal() {
            self.progress.update(|| format!("{} of {total} documents", self.next));
        }
    }
}
