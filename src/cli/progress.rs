//! A line of progress on standard error, if that is a terminal and the work takes a while.
//!
//! It is erased when it is dropped, and an update costs at most a look at the clock until the next one is due.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

const FIRST_UPDATE_AFTER: Duration = Duration::from_millis(500);
const UPDATE_INTERVAL: Duration = Duration::from_millis(200);
/// Goes back to the start of the line, and erases it.
const ERASE_LINE: &str = "\r\x1b[K";

pub struct Progress {
    /// `None` if there is no terminal.
    next_update: Option<Instant>,
    is_shown: bool,
}

impl Progress {
    pub fn start() -> Self {
        let is_terminal = std::io::stderr().is_terminal();
        let next_update = is_terminal.then(|| Instant::now() + FIRST_UPDATE_AFTER);
        Self { next_update, is_shown: false }
    }

    pub fn update(&mut self, describe: impl FnOnce() -> String) {
        if self.next_update.is_some_and(|next| Instant::now() >= next) {
            eprint!("{ERASE_LINE}{}", describe());
            self.is_shown = true;
            self.next_update = Some(Instant::now() + UPDATE_INTERVAL);
        }
    }

    pub fn clear(&mut self) {
        if self.is_shown {
            eprint!("{ERASE_LINE}");
            self.is_shown = false;
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
