//! One profile's cost is its own: past its budget for a document it is stopped, and no other is.
//!
//! Work is counted in steps, not in time, so a profile is stopped at the same point on every machine.

use std::cell::Cell;

use super::cost::Cost;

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
    pub(crate) fn after_reading(&self, bytes_read: usize) -> Cost {
        let own = Cost { steps: self.steps, bytes: self.output_bytes };
        own + Cost { steps: STEPS_PER_BYTE_READ, bytes: OUTPUT_PER_BYTE_READ } * bytes_read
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
    /// It has used up a ration that is less than its budget.
    #[error(
        "stopped because its owner's profiles together used up their share of work or output for one document, and \
         it was among the costliest"
    )]
    Share,
    #[error("stopped by an internal error of the service, which has been reported to its operator")]
    Fault,
}

#[derive(Clone, Copy, Default)]
pub struct Spent {
    pub cost: Cost,
    /// Those of its bytes that another row had built.
    pub reused_bytes: u64,
}

/// What one profile has spent so far.
pub struct Meter {
    budget: Cost,
    ration: Cost,
    /// The lesser of the two.
    most_steps: u64,
    steps: Cell<u64>,
    overhead: Cell<u64>,
    output_bytes: Cell<u64>,
    reused_bytes: Cell<u64>,
}

impl Meter {
    pub fn new(budget: Cost, ration: Cost) -> Self {
        Self {
            budget,
            ration,
            most_steps: budget.steps.min(ration.steps),
            steps: Cell::new(0),
            overhead: Cell::new(0),
            output_bytes: Cell::new(0),
            reused_bytes: Cell::new(0),
        }
    }

    #[inline]
    pub fn work(&self, steps: usize) -> Result<(), Overrun> {
        let spent = self.steps.get().saturating_add(steps as u64);
        self.steps.set(spent);
        if spent > self.most_steps {
            return Err(if spent > self.budget.steps { Overrun::Work(self.budget.steps) } else { Overrun::Share });
        }
        Ok(())
    }

    /// Whether the ration allows so much more work that a cache might have spared. The budget does not count that, so
    /// that it never depends on a cache.
    pub fn allow_overhead(&self, steps: usize) -> Result<(), Overrun> {
        self.add_overhead(steps);
        if self.overhead.get() > self.ration.steps { Err(Overrun::Share) } else { Ok(()) }
    }

    /// For such work that is done already.
    pub fn add_overhead(&self, steps: usize) {
        self.overhead.set(self.overhead.get() + steps as u64);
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
        if written > self.budget.bytes {
            return Err(Overrun::Output(self.budget.bytes));
        }
        if written > self.ration.bytes {
            return Err(Overrun::Share);
        }
        self.work(1)
    }

    /// The same, for a fragment that another row has built.
    pub fn reuse(&self, bytes: usize) -> Result<(), Overrun> {
        self.reused_bytes.set(self.reused_bytes.get() + bytes as u64);
        self.output(bytes)
    }

    /// A charge that was refused may be for far more than was done, so it counts only up to the limit.
    pub fn spent(&self) -> Spent {
        let cost = Cost { steps: self.steps.get(), bytes: self.output_bytes.get() }.at_most(self.budget);
        let cost = cost.at_most(self.ration) + Cost { steps: self.overhead.get(), bytes: 0 };
        Spent { cost, reused_bytes: self.reused_bytes.get() }
    }

    pub fn steps_spent(&self) -> u64 {
        self.steps.get()
    }

    /// How many more bytes of output it allows.
    pub fn room(&self) -> usize {
        let room = self.budget.bytes.min(self.ration.bytes).saturating_sub(self.output_bytes.get());
        room.try_into().unwrap_or(usize::MAX)
    }
}
