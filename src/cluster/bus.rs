//! The connection to NATS, and the installation's stream there.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use async_nats::HeaderMap;
use async_nats::jetstream::consumer::{DeliverPolicy, PullConsumer, pull};
use async_nats::jetstream::context::{CreateStreamError, CreateStreamErrorKind};
use async_nats::jetstream::{self, ErrorCode, Message, stream};
use tokio::sync::OnceCell;

use super::connect::{Connection, NatsSettings};
use crate::model::{DAY, DocumentId, Serial, Shard, new_id};
use crate::store::{Setting, Store};

/// A message that is not acknowledged for this long goes to a replica.
const ACK_WAIT: Duration = Duration::from_secs(8);
/// How long NATS may take to answer.
pub const PATIENCE: Duration = Duration::from_secs(3);
const MOST_MESSAGES: i64 = 1_000_000;

#[derive(Clone)]
pub struct Bus {
    jetstream: jetstream::Context,
    /// The stream's name, and its one subject. It is the installation's own, so several can share a server.
    name: String,
    replicas: Option<usize>,
    /// Once for each start, so that nodes which disagree do not change the stream back and forth.
    replicas_set: Arc<OnceCell<()>>,
}

impl Bus {
    /// It fails only for what waiting cannot mend.
    pub async fn connect(settings: &NatsSettings, store: &Store) -> Result<Self> {
        let mut transaction = store.write().await?;
        let installation = transaction.setting_or(Setting::Installation, &new_id::<Serial>().to_string()).await?;
        transaction.commit().await?;

        let connection = settings.connect().await?;
        let (Connection::Made(client) | Connection::Awaited(client)) = &connection;
        let mut jetstream = jetstream::new(client.clone());
        jetstream.set_timeout(PATIENCE);

        let name = format!("tidings_{installation}");
        let bus = Self { jetstream, name, replicas: settings.replicas, replicas_set: Arc::default() };
        if let Connection::Made(_) = connection
            && let Err(error) = bus.stream().await
        {
            if let Some(advice) = advice_on(&error) {
                return Err(error).context(format!("cannot make a stream; {advice}"));
            }
            tracing::warn!(%error, "NATS has no stream yet; starting without it");
        }
        Ok(bus)
    }

    /// It is made again if NATS has lost it.
    async fn stream(&self) -> Result<stream::Stream, CreateStreamError> {
        let config = stream::Config {
            name: self.name.clone(),
            subjects: vec![self.name.clone()],
            max_age: DAY,
            max_messages: MOST_MESSAGES,
            num_replicas: self.replicas.unwrap_or(1),
            ..Default::default()
        };
        let stream = self.jetstream.get_or_create_stream(config).await?;
        self.replicas_set.get_or_init(|| self.set_replicas(&stream.cached_info().config)).await;
        Ok(stream)
    }

    /// The stream works with any number, so a failure is only told.
    async fn set_replicas(&self, config: &stream::Config) {
        if let Some(num_replicas) = self.replicas.filter(|&replicas| replicas != config.num_replicas)
            && let Err(error) = self.jetstream.update_stream(stream::Config { num_replicas, ..config.clone() }).await
        {
            tracing::warn!(%error, "the stream cannot be given --nats-replicas");
        }
    }

    pub(super) async fn consumer(&self, shard: Shard) -> Result<PullConsumer> {
        let name = format!("shard_{}_of_{}", shard.index, shard.count);
        let config = pull::Config {
            durable_name: Some(name.clone()),
            // What came before the consumer is found in the log.
            deliver_policy: DeliverPolicy::New,
            ack_wait: ACK_WAIT,
            // That of an N no longer in use expires.
            inactive_threshold: DAY,
            ..Default::default()
        };
        Ok(self.stream().await?.get_or_create_consumer(&name, config).await?)
    }

    pub(super) async fn publish(&self, documents: &[DocumentId]) -> Result<()> {
        let mut acknowledgements = Vec::new();
        for id in documents.iter().map(ToString::to_string) {
            // By this, the stream drops what two nodes announce at once.
            let mut headers = HeaderMap::new();
            headers.insert(async_nats::header::NATS_MESSAGE_ID, &*id);
            let sent = self.jetstream.publish_with_headers(self.name.clone(), headers, id.into()).await?;
            acknowledgements.push(sent.into_future());
        }
        futures_util::future::try_join_all(acknowledgements).await?;
        Ok(())
    }
}

/// The document that a message announces.
pub fn document_of(message: &Message) -> Option<DocumentId> {
    std::str::from_utf8(&message.payload).ok()?.parse().ok()
}

/// `None` if it may pass, as when a cluster has no leader yet, or two nodes make the stream together.
fn advice_on(error: &CreateStreamError) -> Option<&'static str> {
    const IS_IT_ON: &str = "is JetStream on (nats-server -js)?";
    match error.kind() {
        CreateStreamErrorKind::JetStreamUnavailable => Some(IS_IT_ON),
        CreateStreamErrorKind::JetStream(error) => match error.error_code() {
            ErrorCode::JETSTREAM_NOT_ENABLED | ErrorCode::JETSTREAM_NOT_ENABLED_FOR_ACCOUNT => Some(IS_IT_ON),
            ErrorCode::STREAM_REPLICAS_NOT_SUPPORTED => Some("--nats-replicas above 1 needs a NATS cluster"),
            _ => None,
        },
        _ => None,
    }
}
