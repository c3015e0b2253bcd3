//! An amount of work and output.

use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

/// Its arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    pub steps: u64,
    pub bytes: u64,
}

impl Cost {
    pub const ANY: Self = Self { steps: u64::MAX, bytes: u64::MAX };

    /// Whether there is no work left in it, or no output.
    pub fn is_used_up(self) -> bool {
        self.steps == 0 || self.bytes == 0
    }

    pub fn at_least(self, other: Self) -> Self {
        self.with(other, u64::max)
    }

    pub fn at_most(self, other: Self) -> Self {
        self.with(other, u64::min)
    }

    fn with(self, other: Self, combine: fn(u64, u64) -> u64) -> Self {
        Self { steps: combine(self.steps, other.steps), bytes: combine(self.bytes, other.bytes) }
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.with(other, u64::saturating_add)
    }
}

impl Sub for Cost {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.with(other, u64::saturating_sub)
    }
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Cost {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Mul<usize> for Cost {
    type Output = Self;

    fn mul(self, factor: usize) -> Self {
        Self { steps: self.steps.saturating_mul(factor as u64), bytes: self.bytes.saturating_mul(factor as u64) }
    }
}

impl Div<usize> for Cost {
    type Output = Self;

    fn div(self, parts: usize) -> Self {
        Self { steps: self.steps / parts as u64, bytes: self.bytes / parts as u64 }
    }
}
