//! The connection to NATS, and the installation's stream there.

use std::time::Duration;

use anyhow::{Context, Result};
use async_nats::jetstream::consumer::{DeliverPolicy, PullConsumer, pull};
use async_nats::jetstream::{self, Message, stream};
use async_nats::{ConnectOptions, HeaderMap, ServerAddr};

use crate::model::{DAY, DocumentId, Serial, Shard, new_id};
use crate::store::{Setting, Store};

/// After this long without a sign of progress, a replica takes a message over.
pub const ACK_WAIT: Duration = Duration::from_secs(8);
/// How long NATS may take to answer.
pub const PATIENCE: Duration = Duration::from_secs(3);
const MOST_MESSAGES: i64 = 1_000_000;

#[derive(Clone)]
pub struct Bus {
    jetstream: jetstream::Context,
    /// The stream's name, and its one subject. It is the installation's own, so several can share a server.
    name: String,
}

impl Bus {
    /// Commas part the URLs.
    pub async fn connect(urls: &str, store: &Store) -> Result<Self> {
        let mut transaction = store.write().await?;
        let installation = transaction.setting_or(Setting::Installation, &new_id::<Serial>().to_string()).await?;
        transaction.commit().await?;

        let servers: Result<Vec<ServerAddr>, _> = urls.split(',').map(|url| url.trim().parse()).collect();
        let servers = servers.context("--nats takes nats://HOST:PORT")?;
        let client = options_for(&servers).connect(servers).await.context("cannot connect to NATS")?;
        let mut jetstream = jetstream::new(client);
        jetstream.set_timeout(PATIENCE);

        let bus = Self { jetstream, name: format!("tidings_{installation}") };
        // Of nodes that make the stream together, one may be told that it exists.
        if bus.stream().await.is_err() {
            bus.stream().await.context("cannot make a stream; is JetStream on (nats-server -js)?")?;
        }
        Ok(bus)
    }

    /// It is made again if NATS has lost it.
    async fn stream(&self) -> Result<stream::Stream> {
        let config = stream::Config {
            name: self.name.clone(),
            subjects: vec![self.name.clone()],
            max_age: DAY,
            max_messages: MOST_MESSAGES,
            ..Default::default()
        };
        Ok(self.jetstream.get_or_create_stream(config).await?)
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

/// The first URL's credentials serve for all.
fn options_for(servers: &[ServerAddr]) -> ConnectOptions {
    let reconnect_delay = |attempts: usize| Duration::from_millis(100) * attempts.min(10) as u32;
    let options = ConnectOptions::new().name("tidings").reconnect_delay_callback(reconnect_delay);
    match servers.first().map(|server| (server.username(), server.password())) {
        Some((Some(user), Some(password))) => options.user_and_password(user.to_owned(), password.to_owned()),
        Some((Some(token), None)) => options.token(token.to_owned()),
        _ => options,
    }
}
