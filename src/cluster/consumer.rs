//! Feeds this shard's pipeline with the documents that NATS hands it, and from the log with any that NATS does not.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use async_nats::jetstream::consumer::PullConsumer;
use async_nats::jetstream::{AckKind, Message};
use futures_util::StreamExt;

use super::bus::{Bus, PATIENCE, document_of};
use crate::model::DocumentId;
use crate::news::Pipeline;
use crate::store::work::Selection;
use crate::tasks::recover;

const LONGEST_PULL: Duration = Duration::from_secs(1);
/// Few, which leaves some for a replica.
const MOST_PULLED: usize = 16;
const REDELIVERY_DELAY: Duration = Duration::from_secs(1);
const PAUSE_WITHOUT_NATS: Duration = Duration::from_millis(200);
const SWEEP_EVERY: Duration = Duration::from_secs(3);

pub struct Consumer {
    pipeline: Pipeline,
    bus: Bus,
    max_backlog: usize,
    /// Kept while it gives messages. Silence may mean that it is gone, so after that it is looked up again.
    known: Option<PullConsumer>,
    last_sweep: Instant,
    /// Those that the last sweep found passed over, in order.
    suspects: Vec<DocumentId>,
}

impl Consumer {
    pub fn new(pipeline: Pipeline, bus: Bus, max_backlog: usize) -> Self {
        Self { pipeline, bus, max_backlog, known: None, last_sweep: Instant::now(), suspects: Vec::new() }
    }

    pub async fn run(mut self) {
        loop {
            self.pipeline.await_room().await;
            match tokio::time::timeout(PATIENCE, self.pull()).await.context("NATS does not answer").flatten() {
                Ok(messages) => {
                    let frontier = recover("matching", self.take(&messages).await).await;
                    recover("looking for unannounced work", self.sweep(frontier).await).await;
                }
                Err(error) => {
                    let error = format!("{error:#}");
                    tracing::warn!(error, "NATS cannot be read; taking documents from the log meanwhile");
                    self.work_from_the_log().await;
                }
            }
        }
    }

    /// Waits a moment for one message, and takes with it those that are ready.
    async fn pull(&mut self) -> Result<Vec<Message>> {
        let consumer = match self.known.take() {
            Some(known) => known,
            None => self.bus.consumer(self.pipeline.shard).await?,
        };
        let mut one = consumer.batch().max_messages(1).expires(LONGEST_PULL).messages().await?;
        let Some(first) = one.next().await else { return Ok(Vec::new()) };
        let first = first.map_err(anyhow::Error::from_boxed)?;

        let are_more_ready = first.info().is_ok_and(|info| info.pending > 0);
        let mut messages = vec![first];
        if are_more_ready {
            let mut rest = consumer.fetch().max_messages(MOST_PULLED - 1).messages().await?;
            while let Some(Ok(message)) = rest.next().await {
                messages.push(message);
            }
        }
        self.known = Some(consumer);
        Ok(messages)
    }

    /// Gives the lowest id among the messages. They are acknowledged at once: if this node dies, a replica's sweep
    /// finds what it had not finished.
    async fn take(&mut self, messages: &[Message]) -> Result<Option<DocumentId>> {
        let documents: Vec<_> = messages.iter().filter_map(document_of).collect();
        let outcome = self.pipeline.take_among(&documents).await;

        let verdict = if outcome.is_ok() { AckKind::Ack } else { AckKind::Nak(Some(REDELIVERY_DELAY)) };
        acknowledge(messages, verdict).await;
        outcome?;
        Ok(documents.into_iter().min())
    }

    /// For a while, after which NATS gets another try.
    async fn work_from_the_log(&mut self) {
        let until = Instant::now() + PATIENCE;
        while Instant::now() < until {
            if recover("matching", self.pipeline.take_oldest().await).await == 0 {
                tokio::time::sleep(PAUSE_WITHOUT_NATS).await;
                break;
            }
        }
    }

    /// Takes the documents that the stream has passed over: a dead replica's, and those from before the consumer
    /// or a wipe.
    /// `frontier` is how far the stream has come, or `None` at its end.
    async fn sweep(&mut self, frontier: Option<DocumentId>) -> Result<()> {
        if self.last_sweep.elapsed() < SWEEP_EVERY {
            return Ok(());
        }
        let partitions = self.pipeline.shard.partitions();
        let all = Selection::Oldest { limit: self.max_backlog, except: &[] };
        let waiting = self.pipeline.store.read().await?.unfinished(partitions, all).await?;
        let is_passed = |id: &DocumentId| frontier.is_none_or(|frontier| *id < frontier);
        let passed = waiting.into_iter().map(|logged| logged.id).filter(is_passed);

        // A replica may be at work on one right now, so only those that were seen last time too are taken.
        let (overdue, suspects): (Vec<_>, Vec<_>) = passed.partition(|id| self.suspects.binary_search(id).is_ok());
        self.suspects = suspects;
        if !overdue.is_empty() {
            self.pipeline.take_among(&overdue).await?;
        }
        self.last_sweep = Instant::now();
        Ok(())
    }
}

async fn acknowledge(messages: &[Message], kind: AckKind) {
    for message in messages {
        // A lost acknowledgement only brings the message again.
        _ = tokio::time::timeout(PATIENCE, message.ack_with(kind)).await;
    }
}
