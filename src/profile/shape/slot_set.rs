//! Sets of slots, with one bit for each.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use super::pattern::Slot;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SlotSet(u128);

impl SlotSet {
    pub const EMPTY: Self = Self(0);

    #[inline]
    pub fn of(slot: Slot) -> Self {
        Self(1 << slot)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    #[inline]
    pub fn contains(self, slot: Slot) -> bool {
        self.overlaps(Self::of(slot))
    }

    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    #[inline]
    pub fn is_subset(self, of: Self) -> bool {
        (self - of).is_empty()
    }

    #[inline]
    pub fn insert(&mut self, slot: Slot) {
        *self |= Self::of(slot);
    }

    /// Its slot, if it has exactly one.
    pub fn only(self) -> Option<Slot> {
        self.0.is_power_of_two().then(|| self.0.trailing_zeros() as Slot)
    }

    /// In rising order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Slot> {
        let mut left = self.0;
        std::iter::from_fn(move || {
            if left == 0 {
                return None;
            }
            let lowest = left.trailing_zeros() as Slot;
            // This clears the lowest bit.
            left &= left - 1;
            Some(lowest)
        })
    }
}

impl FromIterator<Slot> for SlotSet {
    fn from_iter<I: IntoIterator<Item = Slot>>(slots: I) -> Self {
        slots.into_iter().fold(Self::EMPTY, |set, slot| set | Self::of(slot))
    }
}

impl BitOr for SlotSet {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for SlotSet {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for SlotSet {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for SlotSet {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
