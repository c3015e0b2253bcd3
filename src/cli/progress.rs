//! A line of progress on standard error, if that is a terminal and the work takes a while.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

pub struct Progress {
    next_update: Option<Instant>,
    is_shown: bool,
}

impl Progress {
    pub fn start() -> Self {
        Self {
            next_update: std::io::stderr().is_terminal().then(|| Instant::now() + Duration::from_millis(500)),
            is_shown: false,
        }
    }

    pub fn update(&mut self, describe: impl FnOnce() -> String) {
        if self.next_update.is_some_and(|next| Instant::now() >= next) {
            eprint!("\r\x1b[K{}", describe());
            (self.next_update, self.is_shown) = (Some(Instant::now() + Duration::from_millis(200)), true);
        }
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            eprint!("\r\x1b[K");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
