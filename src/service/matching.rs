//! Matches logged documents on all cores, and stores their results in order.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::StreamExt;
use parking_lot::Mutex;

use super::cluster::{self, Bus};
use super::indexer::Indexer;
use super::results::Recorder;
use super::{Result, Service, recover};
use crate::model::{DocumentId, Tick};
use crate::store::documents::Logged;
use crate::store::work::Selection;
use crate::{Arrival, Document, Matcher, Matches};

/// How many documents are taken from the log at a time.
pub const BATCH: usize = 32;

pub struct Pipeline {
    pub service: Arc<Service>,
    indexer: Indexer,
    recorder: Recorder,
    /// Idle matchers, with their warm caches.
    matchers: Arc<Mutex<Vec<Matcher>>>,
}

pub async fn run(service: Arc<Service>, bus: Option<Bus>) {
    let mut pipeline = Pipeline {
        recorder: Recorder::new(&service),
        service: Arc::clone(&service),
        indexer: Indexer::default(),
        matchers: Arc::default(),
    };
    let started = Instant::now();
    while !recover("loading the profiles", pipeline.indexer.catch_up(&service).await.map(|()| true)).await {}
    tracing::info!(profiles = service.engine.len(), ms = started.elapsed().as_millis(), shard = %service.settings.shard, "ready");
    if let Some(bus) = bus {
        return cluster::consume(pipeline, bus).await;
    }
    loop {
        if recover("matching", pipeline.process(None).await).await == 0 {
            service.signals.to_match.wait_at_most(Duration::from_millis(500)).await;
        }
    }
}

impl Pipeline {
    /// Finishes, for this shard, the oldest waiting documents, or those of these that wait. Gives their number.
    pub async fn process(&mut self, among: Option<&[DocumentId]>) -> Result<usize> {
        let service = Arc::clone(&self.service);
        let selection = among.map_or(Selection::Oldest(BATCH), Selection::Among);
        let documents = service.store.read().await?.unfinished(service.settings.shard.partitions(), selection).await?;
        // After the documents were read, so that every revision before them is in the log.
        self.indexer.catch_up(&service).await?;
        let (count, matchers) = (documents.len(), Arc::clone(&self.matchers));
        let start = move |logged: Logged| tokio::spawn(match_one(Arc::clone(&service), Arc::clone(&matchers), logged));
        let mut matched = futures_util::stream::iter(documents).map(start).buffered(crate::parallel::cores());
        self.recorder.discard();
        while let Some(outcome) = matched.next().await {
            let (logged, matches) = outcome??;
            self.recorder.record(&self.service, logged, &matches).await?;
        }
        self.recorder.flush(&self.service).await?;
        Ok(count)
    }
}

/// The current versions, as they were when a document was accepted, of the sources that it may be joined with.
pub async fn pinned(service: &Service, sources: &[String], document: Tick) -> Result<Vec<(String, Arc<Document>)>> {
    let mut pinned = Vec::new();
    let versions = if sources.is_empty() {
        Vec::new()
    } else {
        service.store.read().await?.versions_before(sources, document).await?
    };
    for (source, version) in versions.into_iter().filter_map(|found| Some((found.source, found.version?))) {
        pinned.extend(service.documents.get(version).await?.map(|document| (source, document)));
    }
    Ok(pinned)
}

pub fn arrival<'d>(document: &'d Document, source: &'d str, others: &'d [(String, Arc<Document>)]) -> Arrival<'d> {
    others.iter().fold(Arrival::new(document).from_source(source), |arrival, (name, other)| arrival.with(name, other))
}

async fn match_one(
    service: Arc<Service>,
    matchers: Arc<Mutex<Vec<Matcher>>>,
    logged: Logged,
) -> Result<(Logged, Matches)> {
    let Some(document) = service.documents.get(logged.id).await? else {
        return Ok((logged, Matches::default()));
    };
    let previous = match logged.previous {
        Some(id) => service.documents.get(id).await?,
        None => None,
    };
    let others = pinned(&service, &service.engine.partners(&logged.source_name), logged.id.tick()).await?;
    let source = logged.source_name.clone();
    let work = tokio::task::spawn_blocking(move || {
        let mut matcher =
            matchers.lock().pop().unwrap_or_else(|| Matcher::with_budget(service.settings.budget.clone()));
        let (started, now) = (Instant::now(), arrival(&document, &source, &others));
        let matches = match &previous {
            None => matcher.run(&service.engine, &now),
            Some(previous) => matcher.news(&service.engine, &now, &arrival(previous, &source, &others)),
        };
        service.metrics.match_seconds.observe(started.elapsed().as_secs_f64());
        service.metrics.match_microseconds.inc_by(started.elapsed().as_micros() as u64);
        matchers.lock().push(matcher);
        matches
    });
    let failure = match work.await {
        Ok(Ok(matches)) => return Ok((logged, matches)),
        Ok(Err(error)) => error.to_string(),
        Err(error) if error.is_panic() => error.to_string(),
        Err(cancelled) => return Err(cancelled.into()),
    };
    // It would fail again each time, and hold up every document behind it.
    tracing::error!(
        document = %logged.id,
        source = logged.source_name,
        failure,
        "a checked document could not be matched; it stays in the log without results"
    );
    Ok((logged, Matches::default()))
}
