//! How many people follow each source.
//!
//! Nothing lists a source's followers, so all the profiles are read. One reading serves all sources, and is kept for
//! so long that counting takes at most a fiftieth of the time.

use std::sync::Arc;
use std::time::Instant;

use foldhash::{HashMap, HashSet};
use tokio::sync::Mutex;

use crate::error::Result;
use crate::model::SubscriberId;
use crate::profile::{Limits, Stencils};
use crate::store::Store;
use crate::store::reach::ActiveProfile;

const PAGE: usize = 5000;
const KEPT_FOR_TIMES_ITS_COST: u32 = 50;

#[derive(Default)]
pub struct Followers(Mutex<Option<Kept>>);

struct Kept {
    counts: Counts,
    until: Instant,
}

#[derive(Default)]
struct Counts {
    /// Without those who follow all.
    by_source: HashMap<String, usize>,
    /// Those with a profile that names no source.
    of_all: usize,
}

/// The counts so far, and the subscriber whose profiles are being read.
#[derive(Default)]
struct Counter {
    counts: Counts,
    subscriber: SubscriberId,
    sources: HashSet<String>,
    follows_all: bool,
}

impl Followers {
    pub async fn of(&self, source: &str, store: &Store) -> Result<usize> {
        let mut slot = self.0.lock().await;
        let kept = match slot.take().filter(|kept| Instant::now() < kept.until) {
            Some(kept) => kept,
            None => {
                let started = Instant::now();
                let counts = count(store).await?;
                Kept { counts, until: Instant::now() + started.elapsed() * KEPT_FOR_TIMES_ITS_COST }
            }
        };
        let Counts { by_source, of_all } = &slot.insert(kept).counts;
        Ok(of_all + by_source.get(source).unwrap_or(&0))
    }
}

async fn count(store: &Store) -> Result<Counts> {
    let stencils = Arc::new(Stencils::new(Limits::WIDEST));
    let mut counter = Counter::default();
    let mut last = None;
    loop {
        let mut page = store.read().await?.active_profiles(last.as_ref(), PAGE).await?;
        if page.is_empty() {
            counter.finish_subscriber();
            return Ok(counter.counts);
        }
        let stencils = Arc::clone(&stencils);
        let add_all = move || {
            for profile in &page {
                counter.add(profile, &stencils);
            }
            (counter, page.pop())
        };
        (counter, last) = tokio::task::spawn_blocking(add_all).await?;
    }
}

impl Counter {
    fn add(&mut self, profile: &ActiveProfile, stencils: &Stencils) {
        if profile.subscriber != self.subscriber {
            self.finish_subscriber();
            self.subscriber = profile.subscriber;
        }
        let Ok(query) = stencils.query_of_valid(&profile.xml) else { return };
        let sources = query.sources();
        self.follows_all |= sources.is_empty();
        self.sources.extend(sources.into_iter().map(str::to_owned));
    }

    fn finish_subscriber(&mut self) {
        if std::mem::take(&mut self.follows_all) {
            self.counts.of_all += 1;
            self.sources.clear();
        }
        for source in self.sources.drain() {
            *self.counts.by_source.entry(source).or_default() += 1;
        }
    }
}
