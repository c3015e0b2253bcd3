//! How many requests may be under way at once, for each host or subscriber that has some.

use std::sync::Arc;

use foldhash::HashMap;
use tokio::sync::Semaphore;

use crate::model::LineId;

#[derive(Default)]
pub struct Places(HashMap<LineId, Queue>);

struct Queue {
    places: usize,
    semaphore: Arc<Semaphore>,
}

impl Places {
    /// If it had more places, it loses those as they are found free.
    pub fn queue(&mut self, line: LineId, places: usize) -> Arc<Semaphore> {
        let queue = self.0.entry(line).or_insert_with(|| Queue { places, semaphore: Arc::new(Semaphore::new(places)) });
        if places > queue.places {
            queue.semaphore.add_permits(places - queue.places);
            queue.places = places;
        }
        queue.places -= queue.semaphore.forget_permits(queue.places - places);
        Arc::clone(&queue.semaphore)
    }

    /// Forgets the queues that nothing waits in.
    pub fn tidy(&mut self) {
        self.0.retain(|_, queue| Arc::strong_count(&queue.semaphore) > 1);
    }
}
