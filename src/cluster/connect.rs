//! Connects to NATS. A server that is down is waited for in the background; one that refuses us stops the start.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use async_nats::{Client, ConnectErrorKind, ConnectOptions, Event, ServerAddr};
use parking_lot::Mutex;
use percent_encoding::percent_decode_str;

#[derive(Clone)]
pub struct NatsSettings {
    /// With commas between several. The first one's login serves for all.
    pub urls: String,
    /// A `.creds` file, with a user's JWT and seed.
    pub credentials: Option<PathBuf>,
    /// Without a number, a new stream has one, and another keeps what it has.
    pub replicas: Option<usize>,
}

pub(super) enum Connection {
    Made(Client),
    Awaited(Client),
}

/// How the login in a URL is read.
#[derive(Clone, Copy)]
enum Login {
    /// Parsing a URL encodes some of its characters, such as `=`.
    Decoded,
    /// For a password that has a `%41` of its own.
    AsWritten,
}

impl NatsSettings {
    /// Signs in, and asks whether there is JetStream. It makes no stream.
    pub async fn try_out(&self) -> Result<()> {
        let Connection::Made(client) = self.connect().await? else { anyhow::bail!("no server answers") };
        async_nats::jetstream::new(client).query_account().await.context("it has no JetStream")?;
        Ok(())
    }

    pub(super) async fn connect(&self) -> Result<Connection> {
        let servers: Result<Vec<ServerAddr>, _> = self.urls.split(',').map(|url| url.trim().parse()).collect();
        let servers = servers.context("--nats takes nats://HOST:PORT; percent-encode any of , / ? # in a password")?;

        let mut attempt = self.options(&servers, Login::Decoded).await?.connect(&servers).await;
        let is_refused = attempt.as_ref().is_err_and(|error| error.kind() == ConnectErrorKind::AuthorizationViolation);
        if is_refused && self.urls.contains('%') {
            attempt = self.options(&servers, Login::AsWritten).await?.connect(&servers).await;
        }
        let error = match attempt {
            Ok(client) => return Ok(Connection::Made(client)),
            Err(error) => error,
        };
        if !matches!(error.kind(), ConnectErrorKind::Io | ConnectErrorKind::Dns | ConnectErrorKind::TimedOut) {
            return Err(error).context("cannot connect to NATS");
        }
        tracing::warn!(%error, "NATS is down; starting without it");
        let client = self.options(&servers, Login::Decoded).await?.retry_on_initial_connect().connect(&servers).await?;
        Ok(Connection::Awaited(client))
    }

    async fn options(&self, servers: &[ServerAddr], login: Login) -> Result<ConnectOptions> {
        let reconnect_delay = |attempts: usize| Duration::from_millis(100) * attempts.min(10) as u32;
        let last_event = Mutex::default();
        let options = ConnectOptions::new().name("tidings").reconnect_delay_callback(reconnect_delay).event_callback(
            move |event| {
                report(&event, &last_event);
                async {}
            },
        );

        if let Some(file) = &self.credentials {
            let in_the_file = || format!("--nats-credentials {}", file.display());
            return options.credentials_file(file).await.with_context(in_the_file);
        }
        let read = |text: &str| match login {
            Login::Decoded => percent_decode_str(text).decode_utf8_lossy().into_owned(),
            Login::AsWritten => text.to_owned(),
        };
        Ok(match servers.first().map(|server| (server.username(), server.password())) {
            Some((Some(user), Some(password))) => options.user_and_password(read(user), read(password)),
            Some((Some(token), None)) => options.token(read(token)),
            _ => options,
        })
    }
}

/// Says why reconnecting fails, but not at every attempt.
fn report(event: &Event, last: &Mutex<Option<Event>>) {
    let is_repeated = last.lock().replace(event.clone()).is_some_and(|last| last == *event);
    if !is_repeated && matches!(event, Event::ClientError(_) | Event::ServerError(_)) {
        tracing::warn!(cause = %event, "the connection to NATS fails");
    }
}
