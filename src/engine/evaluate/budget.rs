//! One profile's cost is its own: past its budget for a document it is stopped, and no other is.
//!
//! Work is counted in steps, not in time, so a profile is stopped at the same point on every machine.

use std::cell::Cell;

// What each byte that a profile reads adds to its budget.
const STEPS_PER_BYTE_READ: u64 = 2;
const OUTPUT_PER_BYTE_READ: u64 = 4;

/// How much text one step pays for.
pub const BYTES_PER_STEP: usize = 16;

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
            steps: self.steps.saturating_add(STEPS_PER_BYTE_READ * bytes),
            output_bytes: self.output_bytes.saturating_add(OUTPUT_PER_BYTE_READ * bytes),
        };
        Meter { limits, steps: Cell::new(0), output_bytes: Cell::new(0) }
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

/// What one profile has spent so far.
pub struct Meter {
    limits: Budget,
    steps: Cell<u64>,
    output_bytes: Cell<u64>,
}

impl Meter {
    #[inline]
    pub fn work(&self, steps: usize) -> Result<(), Overrun> {
        let spent = self.steps.get() + steps as u64;
        self.steps.set(spent);
        if spent > self.limits.steps {
            return Err(Overrun::Work(self.limits.steps));
        }
        Ok(())
    }

    /// Charges for reading this much text.
    #[inline]
    pub fn read(&self, bytes: usize) -> Result<(), Overrun> {
        self.work(1 + bytes / BYTES_PER_STEP)
    }

    /// Charges for writing this much, and one step.
    pub fn output(&self, bytes: usize) -> Result<(), Overrun> {
        let written = self.output_bytes.get() + bytes as u64;
        self.output_bytes.set(written);
        if written > self.limits.output_bytes {
            return Err(Overrun::Output(self.limits.output_bytes));
        }
        self.work(1)
    }

    pub fn steps_spent(&self) -> u64 {
        self.steps.get()
    }

    /// How many more bytes of output it allows.
    pub fn room(&self) -> usize {
        let room = self.limits.output_bytes.saturating_sub(self.output_bytes.get());
        room.try_into().unwrap_or(usize::MAX)
    }
}
