//! Lists of the facts found at one element. They may have repeats, which are cheaper to skip later than to prevent.
//!
//! A document could make no end of repeats, so a long list loses them before it grows.

use crate::engine::ids::FactId;

/// Shorter lists just grow.
const LONG: usize = if cfg!(test) { 4 } else { 1 << 17 };
const LEAST_GROWTH: usize = 4;

/// To be called before or after each push.
#[inline]
pub fn ensure_room(list: &mut Vec<FactId>) {
    if list.len() == list.capacity() {
        make_room(list);
    }
}

#[cold]
fn make_room(list: &mut Vec<FactId>) {
    if list.len() >= LONG {
        list.sort_unstable();
        list.dedup();
    }
    list.reserve(list.len().max(LEAST_GROWTH));
}
