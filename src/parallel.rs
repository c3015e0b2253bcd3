//! Splits a slice among threads.

/// Calls `work` on one share for each thread, this one among them, and gives the results in order.
pub fn map_shares<T: Sync, R: Send>(items: &[T], threads: usize, work: impl Fn(&[T]) -> R + Sync) -> Vec<R> {
    // Below this many items, a thread costs more than it saves.
    const LEAST_SHARE: usize = 64;
    let mut shares = items.chunks(items.len().div_ceil(threads.max(1)).max(LEAST_SHARE));
    let own = shares.next();
    std::thread::scope(|scope| {
        let others: Vec<_> = shares.map(|share| scope.spawn(|| work(share))).collect();
        let joined =
            others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        own.map(&work).into_iter().chain(joined).collect()
    })
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
