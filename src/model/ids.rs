//! Ids.

use parking_lot::Mutex;

use super::time::Time;

pub type SubscriberId = i64;
pub type TokenId = i64;
pub type DeviceId = i64;
pub type SourceId = i64;
pub type ContentId = i64;
pub type DeliveryId = i64;
pub type NodeId = i64;
pub type Tick = i64;
pub type DocumentId = i64;
pub type RevisionId = i64;
pub type ProfileId = i64;

/// The start of 2025, from which 41 bits of milliseconds last until 2094.
const FIRST_MOMENT: Time = Time::from_millis(1_735_689_600_000);
const SPREAD_BITS: u32 = 22;

/// An id that rises with time. Each millisecond starts at a random place, so nodes need not agree on anything.
pub fn new_id() -> i64 {
    static LAST: Mutex<i64> = Mutex::new(0);
    let floor = first_id_at(Time::now());
    let mut last = LAST.lock();
    *last = if *last >= floor { *last + 1 } else { floor + fastrand::i64(0..1 << SPREAD_BITS) };
    *last
}

/// No id made at or after this time is lower.
pub fn first_id_at(time: Time) -> i64 {
    (time.since(FIRST_MOMENT).as_millis() as i64) << SPREAD_BITS
}
