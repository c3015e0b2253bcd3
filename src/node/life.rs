//! A node from its start to its end.

use std::collections::BTreeMap;
use std::net::TcpListener;
use std::time::Duration;

use actix_web::dev::Server;
use anyhow::{Context, Result, bail};
use tokio::runtime::Handle;

use super::demo::Demo;
use super::housekeeping;
use super::settings::Settings;
use super::wiring::Wiring;
use crate::cluster::{Bus, Consumer};
use crate::delivery::channel::push;
use crate::http::{self, Parts};
use crate::ingest::{SourceName, SourceSettings};
use crate::store::{Setting, Store};

/// How long the loops may take to stop, and then the database's connections to close.
const LONGEST_STOP: Duration = Duration::from_secs(15);
const LONGEST_CLOSE: Duration = Duration::from_secs(5);

pub struct Node {
    wiring: Wiring,
    parts: Parts,
    /// Without one, documents come straight from the log.
    bus: Option<Bus>,
    vapid_key: String,
}

impl Node {
    /// Connects and makes the parts. Nothing runs yet.
    pub async fn open(settings: Settings) -> Result<Self> {
        let store = Store::open(&settings.database).await?;
        let mut transaction = store.write().await?;
        let vapid_key = transaction.setting_or(Setting::VapidKey, &push::new_key()?).await?;
        if !store.is_shared() {
            // Whatever is leased was leased by this process's predecessor.
            transaction.void_leases().await?;
        }
        transaction.commit().await?;

        let wiring = Wiring::new(settings, store, &vapid_key)?;
        let bus = match &wiring.settings.nats {
            Some(nats) => Some(Bus::connect(nats, &wiring.store).await?),
            None => None,
        };
        Ok(Self { parts: wiring.parts(), wiring, bus, vapid_key })
    }

    pub fn settings(&self) -> &Settings {
        &self.wiring.settings
    }

    /// Those of a `--sources` file. If one is wrong, none is declared.
    pub async fn declare(&self, sources: &BTreeMap<String, SourceSettings>) -> Result<()> {
        let mut checked = Vec::new();
        for (name, settings) in sources {
            let in_the_file = || format!("--sources: {name:?}");
            checked.push((SourceName::parse(name).with_context(in_the_file)?, settings));
            self.parts.sources.check(settings).with_context(in_the_file)?;
        }
        for (name, settings) in checked {
            self.parts.sources.declare(&name, settings).await?;
        }
        Ok(())
    }

    /// Gives the link that opens the demo subscriber's inbox.
    pub async fn start_demo(&self) -> Result<String> {
        let demo = Demo { store: self.wiring.store.clone(), parts: self.parts.clone() };
        let subscriber = demo.set_up().await?;
        self.wiring.tasks.spawn(demo.keep_publishing(subscriber.id));
        Ok(self.parts.site.join_link(&subscriber.token))
    }

    /// `None` on every start but the installation's first.
    pub async fn first_admin_token(&self) -> Result<Option<String>> {
        Ok(self.parts.tokens.issue_first_admin_token().await?)
    }

    /// Serves until it is asked to stop, or one of its loops ends. Messages are sent on the threads of `senders`.
    pub async fn run(
        self,
        listener: TcpListener,
        senders: Handle,
        asked_to_stop: impl Future<Output = ()>,
    ) -> Result<()> {
        let server = self.server(listener)?;
        self.start_loops(senders)?;
        let server_handle = server.handle();
        let serving = tokio::spawn(server);

        let has_failed = tokio::select! {
            () = asked_to_stop => false,
            () = self.wiring.tasks.stop.cancelled() => true,
        };
        tracing::info!("shutting down");
        self.stop_loops().await;
        // The server's threads go last, since database connections that they opened end with them.
        server_handle.stop(true).await;
        serving.await??;
        _ = tokio::time::timeout(LONGEST_CLOSE, self.wiring.store.close()).await;

        if has_failed {
            bail!("a background task ended, so the service stopped; nothing that it accepted is lost");
        }
        Ok(())
    }

    fn server(&self, listener: TcpListener) -> std::io::Result<Server> {
        let settings = self.settings();
        http::server(listener, self.parts.clone(), settings.access.clone(), settings.reading.max_bytes)
    }

    fn start_loops(&self, senders: Handle) -> Result<()> {
        let wiring = &self.wiring;
        let Wiring { tasks, store, settings, .. } = wiring;
        tasks.spawn_vital(wiring.poller()?.run(tasks.clone()));
        tasks.spawn_vital(self.match_documents());
        tasks.spawn_vital(wiring.watcher().run());
        tasks.spawn_vital(wiring.digests().run());
        tasks.spawn_graceful(wiring.worker(senders).run());
        tasks.spawn_vital(housekeeping::prune(store.clone(), settings.retention));
        tasks.spawn_vital(housekeeping::watch_key(store.clone(), self.vapid_key.clone()));
        if let Some(bus) = &self.bus {
            tasks.spawn_vital(wiring.announcer(bus.clone()).run());
        }
        if let Some(heartbeat) = wiring.heartbeat() {
            tasks.spawn_vital(heartbeat.run());
        }
        Ok(())
    }

    fn match_documents(&self) -> impl Future<Output = ()> + use<> {
        let mut pipeline = self.wiring.pipeline();
        let bus = self.bus.clone();
        let max_backlog = self.settings().max_backlog;
        let to_match = self.wiring.signals.to_match.clone();
        async move {
            pipeline.load_profiles().await;
            match bus {
                Some(bus) => Consumer::new(pipeline, bus, max_backlog).run().await,
                None => pipeline.follow_log(to_match).await,
            }
        }
    }

    async fn stop_loops(&self) {
        self.wiring.tasks.stop.cancel();
        let sign_off = async {
            if let Some(heartbeat) = self.wiring.heartbeat() {
                heartbeat.sign_off().await;
            }
        };
        let stopped = async { tokio::join!(self.wiring.tasks.finished(), sign_off) };
        if tokio::time::timeout(LONGEST_STOP, stopped).await.is_err() {
            tracing::warn!("the database did not answer in time; leases will run out by themselves");
        }
    }
}
