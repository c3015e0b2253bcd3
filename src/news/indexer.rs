//! Keeps the engine in step with the log of profile revisions.
//!
//! An ended revision stays until no waiting document can see it, so each document meets the profiles as they were when
//! it was accepted, however late or often it is matched.

use std::sync::Arc;

use tokio::task::{JoinHandle, spawn_blocking};

use super::index::{ProfileIndex, engine_id};
use crate::error::Result;
use crate::model::{Id, Partitions, RevisionId, Tick};
use crate::parallel::{cores, map_shares};
use crate::profile::{Limits, Query, Stencils};
use crate::store::revisions::ToIndex;
use crate::store::{Reader, Store};

const PAGE: usize = 8192;

pub struct Indexer {
    index: Arc<ProfileIndex>,
    store: Store,
    partitions: Partitions,
    stencils: Arc<Stencils>,
    /// Every revision up to here has been added.
    added: Tick,
    /// Every revision that ended up to here has been removed. `None` before the first load.
    retired: Option<Tick>,
}

impl Indexer {
    pub fn new(index: Arc<ProfileIndex>, store: Store, partitions: Partitions) -> Self {
        let stencils = Arc::new(Stencils::new(Limits::WIDEST));
        Self { index, store, partitions, stencils, added: Tick::default(), retired: None }
    }

    /// Gives the number of revisions that the engine then has.
    pub(super) async fn catch_up(&mut self) -> Result<usize> {
        let mut reader = self.store.read().await?;
        if !self.index.is_loaded() {
            reader.allow_long_work().await?;
        }
        let horizon = reader.horizon(self.partitions).await?;
        let tick = reader.last_tick().await?;
        let retired = *self.retired.get_or_insert(horizon);
        let ended = if horizon > retired { reader.ended_revisions(retired, horizon).await? } else { Vec::new() };

        self.add_through(&mut reader, tick, horizon).await?;
        self.remove(ended).await?;
        self.retired = Some(horizon.max(retired));
        self.index.has_caught_up(tick);
        Ok(self.index.status().profiles)
    }

    /// Each page is read while the one before it is parsed.
    async fn add_through(&mut self, reader: &mut Reader, last: Tick, horizon: Tick) -> Result<()> {
        let mut read_through = self.added;
        let mut adding = None;
        while read_through < last {
            let page = reader.revisions(read_through.next()..=last, self.partitions, horizon, PAGE).await;
            if let Some(previous) = adding.take() {
                previous.await?;
                self.added = read_through;
            }

            let page = page?;
            read_through = match page.last() {
                Some(revision) if page.len() == PAGE => revision.id.tick(),
                _ => last,
            };
            if !page.is_empty() {
                adding = Some(self.start_adding(page));
            }
        }
        if let Some(previous) = adding {
            previous.await?;
        }
        self.added = read_through;
        Ok(())
    }

    fn start_adding(&self, page: Vec<ToIndex>) -> JoinHandle<()> {
        let index = Arc::clone(&self.index);
        let stencils = Arc::clone(&self.stencils);
        spawn_blocking(move || {
            map_shares(&page, cores(), |share| add(&index, &stencils, share));
        })
    }

    async fn remove(&self, revisions: Vec<RevisionId>) -> Result<()> {
        if revisions.is_empty() {
            return Ok(());
        }
        let index = Arc::clone(&self.index);
        let remove_all = move || {
            for revision in revisions {
                index.engine.remove(engine_id(revision));
                index.urgent.write().remove(&revision);
            }
        };
        Ok(spawn_blocking(remove_all).await?)
    }
}

fn add(index: &ProfileIndex, stencils: &Stencils, revisions: &[ToIndex]) {
    let addition = |revision: &ToIndex| Some((engine_id(revision.id), query_of(stencils, revision)?));
    index.engine.add_all(revisions.iter().filter_map(addition));

    let urgent = revisions.iter().filter(|revision| revision.may_be_urgent);
    index.urgent.write().extend(urgent.map(|revision| revision.id));
}

fn query_of(stencils: &Stencils, revision: &ToIndex) -> Option<Query> {
    match stencils.query_of_valid(&revision.xml) {
        Ok(query) => Some(query),
        Err(error) => {
            let revision = revision.id.number();
            tracing::error!(revision, %error, "a stored profile cannot be read, and will get no results");
            None
        }
    }
}
