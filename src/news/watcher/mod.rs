//! Watches every source for the troubles that would otherwise pass in silence, and has its followers told.
//!
//! Every node runs it. A step is stored only if no other node has changed that source's watch since it was read.

mod format;
mod outage;
mod round;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::delivery::Notifier;
use crate::error::Result;
use crate::model::{Page, Time};
use crate::store::sources::Source;
use crate::store::watches::{StoredWatch, Watch};
use crate::store::{DocumentCache, Store};
use crate::tasks::recover;

const IDLE_PAUSE: Duration = Duration::from_secs(1);
/// With thousands of sources, it rests this many times as long as a look at them takes.
const REST_FACTOR: u32 = 10;
const LONGEST_PAUSE: Duration = Duration::from_mins(1);

pub struct Watcher {
    pub store: Store,
    pub documents: Arc<DocumentCache>,
    pub notifier: Notifier,
}

/// A source that was deleted has only its watch, and a new one has none.
#[derive(Default)]
struct Watched {
    source: Option<Source>,
    stored: Option<StoredWatch>,
}

impl Watcher {
    pub async fn run(self) {
        loop {
            let started = Instant::now();
            let has_more = recover("watching the sources", self.look_at_all().await).await;
            if !has_more {
                tokio::time::sleep((started.elapsed() * REST_FACTOR).clamp(IDLE_PAUSE, LONGEST_PAUSE)).await;
            }
        }
    }

    /// Says whether a round is under way.
    async fn look_at_all(&self) -> Result<bool> {
        let mut all = BTreeMap::<String, Watched>::new();
        // The watches are read first, so that none is newer than its source.
        for stored in self.store.read().await?.watches().await? {
            let name = stored.source.clone();
            all.entry(name).or_default().stored = Some(stored);
        }
        for source in self.store.read().await?.sources(Page::ALL).await? {
            let name = source.name.clone();
            all.entry(name).or_default().source = Some(source);
        }

        let mut has_more = false;
        for (name, watched) in &all {
            has_more |= self.look_at(name, watched).await?;
        }
        Ok(has_more)
    }

    async fn look_at(&self, name: &str, watched: &Watched) -> Result<bool> {
        let before = watched.stored.as_ref().map(StoredWatch::read).unwrap_or_default();
        let now = Time::now();
        let mut watch = self.observe(before.clone(), watched.source.as_ref(), now).await?;
        if watch.outage.is_some() != before.outage.is_some() || watch.format.lost != before.format.lost {
            let last_profile = self.store.read().await?.last_tick().await?.profile();
            round::begin(&mut watch, last_profile, now);
        }

        let findings = round::take_step(&self.store, name, &mut watch, now).await?;
        if watch == before {
            return Ok(false);
        }
        let mut transaction = self.store.write().await?;
        if transaction.save_watch(name, watched.stored.as_ref(), &watch).await? {
            findings.announce(&self.notifier, &mut transaction, now).await?;
            transaction.commit().await?;
        }
        Ok(watch.round.is_some_and(|round| round.due <= now))
    }

    async fn observe(&self, mut watch: Watch, source: Option<&Source>, now: Time) -> Result<Watch> {
        watch.outage = outage::now(source, watch.outage, now);
        let Some(source) = source else { return Ok(watch) };
        source.title().clone_into(&mut watch.title);

        if let Some(version) = source.version.filter(|_| source.version != watch.format.version)
            && let Some(document) = self.documents.get(version).await?
        {
            let known = std::mem::take(&mut watch.format);
            watch.format = tokio::task::spawn_blocking(move || format::after(known, version, &document)).await?;
        }
        Ok(watch)
    }
}
