//! One profile's cost is its own: past its budget for a document it is stopped, and no other is.

use std::cell::Cell;

/// What one profile may spend on one document. Both grow with the size of what the profile reads, so that a
/// large document can be read in full while a cross product cannot.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Budget {
    /// Steps of work, each about one element visited or one value bound, besides two for each byte read.
    pub steps: u64,
    /// Bytes of fragments, besides four for each byte read.
    pub output_bytes: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Self { steps: 5_000_000, output_bytes: 16 << 20 }
    }
}

impl Budget {
    pub(crate) fn meter(&self, bytes_read: usize) -> Meter {
        let bytes = bytes_read as u64;
        let limits = Self {
            steps: self.steps.saturating_add(2 * bytes),
            output_bytes: self.output_bytes.saturating_add(4 * bytes),
        };
        Meter { limits, steps: Cell::new(0), output: Cell::new(0) }
    }
}

/// Why a profile was stopped.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Overrun {
    #[error(
        "stopped at its work budget of {0} steps for one document; the usual cause is patterns that share no \
         variable and so multiply (a cross product), or a search that is repeated for every element"
    )]
    Work(u64),
    #[error("stopped at its output budget of {0} bytes for one document; ask for less, or add a LIMIT")]
    Output(u64),
    #[error("stopped because {0:?} cannot be the name of an element in its result")]
    BadName(String),
}

pub struct Meter {
    limits: Budget,
    steps: Cell<u64>,
    output: Cell<u64>,
}

impl Meter {
    #[inline]
    pub fn work(&self, steps: usize) -> Result<(), Overrun> {
        self.steps.set(self.steps.get() + steps as u64);
        if self.steps.get() > self.limits.steps { Err(Overrun::Work(self.limits.steps)) } else { Ok(()) }
    }

    /// Charges for reading this much text.
    #[inline]
    pub fn read(&self, bytes: usize) -> Result<(), Overrun> {
        self.work(1 + bytes / 16)
    }

    /// How many more bytes of output it allows.
    pub fn room(&self) -> usize {
        self.limits.output_bytes.saturating_sub(self.output.get()).try_into().unwrap_or(usize::MAX)
    }

    pub fn output(&self, bytes: usize) -> Result<(), Overrun> {
        self.output.set(self.output.get() + bytes as u64);
        if self.output.get() > self.limits.output_bytes {
            Err(Overrun::Output(self.limits.output_bytes))
        } else {
            self.work(1)
        }
    }
}
