//! Work shared through NATS JetStream. Each document is announced by id on one stream, and each shard is a durable
//! consumer that its replicas share.
//!
//! The log in PostgreSQL stays the truth. A message only says who should take a document: one that comes twice finds
//! its work done, and a document whose message was lost is found in the log.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use async_nats::jetstream::consumer::{PullConsumer, pull};
use async_nats::jetstream::{self, AckKind, Message, stream};
use futures_util::StreamExt;

use super::{Service, recover};
use crate::model::{DocumentId, Serial, Shard, new_id};
use crate::news::{BATCH, Pipeline};
use crate::store::work::Selection;
use crate::store::{Setting, Store};

/// After this long without a sign of progress, a replica takes a message over.
const ACK_WAIT: Duration = Duration::from_secs(8);
const PATIENCE: Duration = Duration::from_secs(3);
const SWEEP_EVERY: Duration = Duration::from_secs(3);
const DAY: Duration = Duration::from_secs(86_400);

#[derive(Clone)]
pub struct Bus {
    jetstream: jetstream::Context,
    /// The stream's name, and its one subject. It is the installation's own, so several can share a server.
    name: String,
}

impl Bus {
    pub async fn connect(urls: &str, store: &Store) -> Result<Self> {
        let mut conn = store.write().await?;
        let installation = conn.setting_or(Setting::Installation, &new_id::<Serial>().to_string()).await?;
        conn.commit().await?;
        let servers = urls
            .split(',')
            .map(|url| url.trim().parse())
            .collect::<Result<Vec<async_nats::ServerAddr>, _>>()
            .context("--nats takes nats://HOST:PORT")?;
        let mut options = async_nats::ConnectOptions::new()
            .name("tidings")
            .reconnect_delay_callback(|attempts| Duration::from_millis(100 * attempts.min(10) as u64));
        match servers.first().map(|server| (server.username(), server.password())) {
            Some((Some(user), Some(password))) => {
                options = options.user_and_password(user.to_owned(), password.to_owned())
            }
            Some((Some(token), None)) => options = options.token(token.to_owned()),
            _ => {}
        }
        let mut jetstream = jetstream::new(options.connect(servers).await.context("cannot connect to NATS")?);
        jetstream.set_timeout(PATIENCE);
        let bus = Self { jetstream, name: format!("tidings_{installation}") };
        // Of nodes that make the stream together, one may be told that it exists.
        if bus.stream().await.is_err() {
            bus.stream().await.context("cannot make a stream; is JetStream on (nats-server -js)?")?;
        }
        Ok(bus)
    }

    async fn stream(&self) -> Result<stream::Stream> {
        let config = stream::Config {
            name: self.name.clone(),
            subjects: vec![self.name.clone()],
            max_age: DAY,
            max_messages: 1_000_000,
            ..Default::default()
        };
        Ok(self.jetstream.get_or_create_stream(config).await?)
    }

    async fn consumer(&self, shard: Shard) -> Result<PullConsumer> {
        let name = format!("shard_{}_of_{}", shard.index, shard.count);
        // What came before the consumer is found in the log. One of an N no longer in use expires.
        let deliver_policy = jetstream::consumer::DeliverPolicy::New;
        let config = pull::Config {
            durable_name: Some(name.clone()),
            deliver_policy,
            ack_wait: ACK_WAIT,
            inactive_threshold: DAY,
            ..Default::default()
        };
        Ok(self.stream().await?.get_or_create_consumer(&name, config).await?)
    }

    async fn publish(&self, documents: &[DocumentId]) -> Result<()> {
        let mut acknowledgements = Vec::new();
        for id in documents.iter().map(ToString::to_string) {
            let mut headers = async_nats::HeaderMap::new();
            headers.insert(async_nats::header::NATS_MESSAGE_ID, &*id);
            acknowledgements
                .push(self.jetstream.publish_with_headers(self.name.clone(), headers, id.into()).await?.into_future());
        }
        futures_util::future::try_join_all(acknowledgements).await?;
        Ok(())
    }
}

/// Announces what the log has, whichever node accepted it.
pub(super) async fn announce(service: Arc<Service>, bus: Bus) {
    let step = async || -> Result<bool> {
        let documents = service.store.read().await?.unannounced(256).await?;
        if documents.is_empty() {
            return Ok(false);
        }
        tokio::time::timeout(2 * PATIENCE, bus.publish(&documents)).await.context("NATS does not answer")??;
        let mut conn = service.store.write().await?;
        conn.mark_announced(&documents).await?;
        conn.commit().await?;
        Ok(documents.len() == 256)
    };
    loop {
        if !recover("announcing documents", step().await).await {
            service.signals.to_announce.wait_at_most(Duration::from_secs(1)).await;
        }
    }
}

/// Waits a second for one message, and takes with it those that are ready.
async fn pull(consumer: &PullConsumer) -> Result<Vec<Message>> {
    let mut messages = Vec::new();
    let mut batch = consumer.batch().max_messages(1).expires(Duration::from_secs(1)).messages().await?;
    if let Some(first) = batch.next().await {
        messages.push(first.map_err(anyhow::Error::from_boxed)?);
        if messages[0].info().is_ok_and(|info| info.pending > 0) {
            let mut rest = consumer.fetch().max_messages(BATCH / 2 - 1).messages().await?;
            while let Some(Ok(message)) = rest.next().await {
                messages.push(message);
            }
        }
    }
    Ok(messages)
}

pub(super) async fn consume(service: Arc<Service>, mut pipeline: Pipeline, bus: Bus) {
    let shard = pipeline.shard;
    let (mut consumer, mut sweeper) = (None, Sweeper { last: Instant::now(), suspects: Vec::new() });
    loop {
        let pulled = tokio::time::timeout(PATIENCE, async {
            let known = match consumer.take() {
                Some(known) => known,
                None => bus.consumer(shard).await?,
            };
            pull(&known).await.map(|messages| (known, messages))
        });
        let frontier = match pulled.await.context("NATS does not answer").flatten() {
            Ok((known, messages)) => {
                // Silence may mean that the consumer is gone, so after it the consumer is looked up again.
                consumer = Some(known).filter(|_| !messages.is_empty());
                recover("matching", handle(&mut pipeline, &messages).await).await
            }
            Err(error) => {
                tracing::warn!(
                    error = format!("{error:#}"),
                    "NATS cannot be read; taking documents from the log meanwhile"
                );
                let until = Instant::now() + PATIENCE;
                while recover("matching", pipeline.finish_oldest().await).await > 0 && Instant::now() < until {}
                tokio::time::sleep(Duration::from_millis(200)).await;
                continue;
            }
        };
        recover("looking for unannounced work", sweeper.sweep(&service, &mut pipeline, frontier).await).await;
    }
}

/// Gives the lowest id among the messages.
async fn handle(pipeline: &mut Pipeline, messages: &[Message]) -> Result<Option<DocumentId>> {
    let documents: Vec<DocumentId> =
        messages.iter().filter_map(|message| std::str::from_utf8(&message.payload).ok()?.parse().ok()).collect();
    let tell = async |kind: AckKind| {
        for message in messages {
            // A lost acknowledgement only brings the message again.
            _ = tokio::time::timeout(PATIENCE, message.ack_with(kind)).await;
        }
    };
    let keep_claim = async {
        loop {
            tokio::time::sleep(ACK_WAIT / 3).await;
            tell(AckKind::Progress).await;
        }
    };
    let outcome = tokio::select! {
        outcome = pipeline.finish_among(&documents) => outcome,
        never = keep_claim => never,
    };
    tell(if outcome.is_ok() { AckKind::Ack } else { AckKind::Nak(Some(Duration::from_secs(1))) }).await;
    outcome?;
    Ok(documents.into_iter().min())
}

/// Finds the documents that the stream has passed over: those from before the consumer, or from before a wipe.
struct Sweeper {
    last: Instant,
    suspects: Vec<DocumentId>,
}

impl Sweeper {
    /// `frontier` is how far the stream has come, or `None` at its end.
    async fn sweep(&mut self, service: &Service, pipeline: &mut Pipeline, frontier: Option<DocumentId>) -> Result<()> {
        if self.last.elapsed() < SWEEP_EVERY {
            return Ok(());
        }
        let waiting = service
            .store
            .read()
            .await?
            .unfinished(service.settings.shard.partitions(), Selection::Oldest(service.settings.max_backlog))
            .await?;
        let passed =
            waiting.into_iter().map(|logged| logged.id).filter(|&id| frontier.is_none_or(|frontier| id < frontier));
        // A replica may be at work on one right now, so only those that were seen last time too are taken.
        let (overdue, suspects): (Vec<_>, Vec<_>) = passed.partition(|id| self.suspects.binary_search(id).is_ok());
        self.suspects = suspects;
        for documents in overdue.chunks(BATCH) {
            pipeline.finish_among(documents).await?;
        }
        self.last = Instant::now();
        Ok(())
    }
}
