//! Keeps the engine in step with the log of profile revisions.
//!
//! The engine's ids are revisions, not profiles. An ended revision stays until no waiting document can see it, so each
//! document meets the profiles as they were when it was accepted, however late or often it is matched.

use std::sync::Arc;

use super::{Result, Service};
use crate::model::{Id, Tick};
use crate::parallel::{cores, map_shares};
use crate::profile::Limits;
use crate::store::revisions::RevisionText;
use crate::{Profile, Query};

const PAGE: usize = 8192;

#[derive(Clone, Copy, Default)]
pub struct Indexed {
    tick: Tick,
    pub profiles: usize,
    pub groups: usize,
}

impl Service {
    pub fn indexed(&self) -> Indexed {
        self.indexed.borrow().unwrap_or_default()
    }

    /// Gives the index a moment to take in the changes that are committed, so that a report on it is up to date.
    pub async fn await_index(&self) -> Result<()> {
        let tick = self.store.read().await?.last_tick().await?;
        let mut changes = self.indexed.subscribe();
        self.signals.to_match.raise();
        _ = tokio::time::timeout(
            std::time::Duration::from_millis(1500),
            changes.wait_for(|indexed| indexed.is_some_and(|indexed| indexed.tick >= tick)),
        )
        .await;
        Ok(())
    }
}

#[derive(Default)]
pub struct Indexer {
    /// Every revision up to here has been added.
    added: Tick,
    /// Every revision that ended up to here has been removed. `None` before the first load.
    retired: Option<Tick>,
}

impl Indexer {
    pub async fn catch_up(&mut self, service: &Arc<Service>) -> Result<()> {
        let slices = service.settings.shard.partitions();
        let mut conn = service.store.read().await?;
        let horizon = conn.horizon(slices).await?;
        let tick = conn.last_tick().await?;
        let retired = *self.retired.get_or_insert(horizon);
        let ended = if horizon > retired { conn.ended_revisions(retired, horizon).await? } else { Vec::new() };
        // The next page is read while this one is parsed.
        let (mut from, mut adding) = (self.added.next(), None::<tokio::task::JoinHandle<Tick>>);
        while from <= tick {
            let page = conn.revisions(from..=tick, slices, horizon, PAGE).await;
            if let Some(previous) = adding.take() {
                self.added = previous.await?;
            }
            let (page, service) = (page?, Arc::clone(service));
            let through = page.last().filter(|_| page.len() == PAGE).map_or(tick, |last| last.id.tick());
            from = through.next();
            if page.is_empty() {
                self.added = through;
                break;
            }
            adding = Some(tokio::task::spawn_blocking(move || {
                map_shares(&page, cores(), |share| service.engine.add_all(share.iter().filter_map(parse)));
                through
            }));
        }
        if let Some(last) = adding {
            self.added = last.await?;
        }
        if !ended.is_empty() {
            let service = Arc::clone(service);
            tokio::task::spawn_blocking(move || {
                ended.into_iter().for_each(|id| _ = service.engine.remove(id.number() as u64))
            })
            .await?;
        }
        self.retired = Some(horizon.max(retired));
        service.indexed.send_replace(Some(Indexed {
            tick,
            profiles: service.engine.len(),
            groups: service.engine.group_count(),
        }));
        Ok(())
    }
}

fn parse(RevisionText { id: revision, xml }: &RevisionText) -> Option<(u64, Query)> {
    let profile = Profile::parse_within(xml, Limits::WIDEST);
    let profile = profile.inspect_err(
        |error| tracing::error!(%revision, %error, "a stored profile cannot be read, and will get no results"),
    );
    Some((revision.number() as u64, profile.ok()?.into_query()))
}
