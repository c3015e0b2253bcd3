//! Real parts for tests and benchmarks: the binary, throwaway servers, and peers on loopback.

pub mod api;
pub mod certificates;
pub mod peer;
pub mod pgbouncer;
pub mod phone;
pub mod population;
pub mod protobuf;
pub mod providers;
pub mod proxy;
pub mod push_service;
pub mod servers;
pub mod smtp;
pub mod tidings;

use std::time::{Duration, Instant};

/// Waits until `look` finds something. The deadline only keeps a failure from hanging.
#[track_caller]
pub fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
pub fn until(what: &str, mut holds: impl FnMut() -> bool) {
    eventually(what, || holds().then_some(()));
}
