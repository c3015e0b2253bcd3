//! Splits a slice among threads. They last for one call, so work may borrow, and a panic in one reaches the caller.

use std::thread::{self, ScopedJoinHandle};

/// Below this many items, a thread costs more than it saves.
const LEAST_SHARE: usize = 64;

/// Calls `work` on one share for each thread, this one among them, and gives the results in order.
pub fn map_shares<T: Sync, R: Send>(items: &[T], threads: usize, work: impl Fn(&[T]) -> R + Sync) -> Vec<R> {
    let share_length = items.len().div_ceil(threads.max(1)).max(LEAST_SHARE);
    let mut shares = items.chunks(share_length);
    let Some(own_share) = shares.next() else { return Vec::new() };

    thread::scope(|scope| {
        let others: Vec<_> = shares.map(|share| scope.spawn(|| work(share))).collect();
        let mut results = vec![work(own_share)];
        results.extend(others.into_iter().map(join));
        results
    })
}

/// Waits for a thread's result. If the thread panicked, this one does too.
pub fn join<R>(thread: ScopedJoinHandle<R>) -> R {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}
