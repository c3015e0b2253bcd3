//! Prints reports in the order of their documents, whichever thread finishes first.
//!
//! A report waits in memory for those before it. A thread that gets far ahead waits too, which bounds that memory.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::ops::ControlFlow;

use parking_lot::{Condvar, Mutex};

use crate::cli::progress::Progress;
use crate::cli::report::Report;

/// How many documents' reports may wait for an earlier, slower one.
const MOST_WAITING: usize = 256;

pub struct Printer {
    state: Mutex<State>,
    printed: Condvar,
}

pub struct Totals {
    pub documents: usize,
    pub rejected: usize,
    pub matches: usize,
}

struct State {
    out: BufWriter<Stdout>,
    /// After a failure to write, nothing more is printed.
    outcome: io::Result<()>,
    /// The index of the document whose report is printed next.
    next_index: usize,
    waiting: BTreeMap<usize, Report>,
    progress: Progress,
    totals: Totals,
}

impl Printer {
    pub fn new(documents: usize) -> Self {
        let state = State {
            out: BufWriter::new(io::stdout()),
            outcome: Ok(()),
            next_index: 0,
            waiting: BTreeMap::new(),
            progress: Progress::start(),
            totals: Totals { documents, rejected: 0, matches: 0 },
        };
        Self { state: Mutex::new(state), printed: Condvar::new() }
    }

    /// Takes the report on the document at `index`, and says whether there is any use in going on.
    pub fn submit(&self, index: usize, report: Report) -> ControlFlow<()> {
        let mut state = self.state.lock();
        state.waiting.insert(index, report);
        state.print_ready();
        self.printed.notify_all();

        let is_far_ahead = |state: &mut State| state.outcome.is_ok() && index >= state.next_index + MOST_WAITING;
        self.printed.wait_while(&mut state, is_far_ahead);
        if state.outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    pub fn finish(self) -> io::Result<Totals> {
        let mut state = self.state.into_inner();
        state.progress.clear();
        state.outcome?;
        state.out.flush()?;
        Ok(state.totals)
    }
}

impl State {
    fn print_ready(&mut self) {
        while self.outcome.is_ok()
            && let Some(report) = self.waiting.remove(&self.next_index)
        {
            self.next_index += 1;
            self.totals.matches += report.matches;
            self.totals.rejected += usize::from(report.is_rejected);
            self.outcome = self.print(&report);
        }

        // On a terminal, the results themselves show the progress.
        if !self.out.get_ref().is_terminal() {
            self.progress.update(|| format!("{} of {} documents", self.next_index, self.totals.documents));
        }
    }

    fn print(&mut self, report: &Report) -> io::Result<()> {
        if !report.messages.is_empty() {
            self.progress.clear();
            // Earlier results go first, in case both streams lead to one place. The messages go out even if that fails.
            let flushed = self.out.flush();
            eprint!("{}", report.messages);
            flushed?;
        }
        report.results.iter().try_for_each(|piece| self.out.write_all(piece.as_bytes()))
    }
}
