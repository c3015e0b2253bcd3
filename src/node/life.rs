//! A node from its start to its end.
//!
//! When the database server is replaced, so is the node: a successor with all its parts made anew takes over the port.
//! So no part needs to know how to forget.

use std::collections::BTreeMap;
use std::net::TcpListener;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use actix_web::dev::Server;
use anyhow::{Result, bail};
use tokio::runtime::Handle;

use super::demo::Demo;
use super::housekeeping;
use super::settings::Settings;
use super::wiring::Wiring;
use crate::cluster::{Bus, Consumer};
use crate::delivery::channel::push;
use crate::http::{self, Parts};
use crate::ingest::{SourceSettings, check_declared};
use crate::model::Time;
use crate::store::{Deadline, Setting, Store};
use crate::tasks::recover;

/// How long the loops may take to stop, and then the database's connections to close.
const LONGEST_STOP: Duration = Duration::from_secs(15);
const LONGEST_CLOSE: Duration = Duration::from_secs(5);

pub struct Node {
    wiring: Wiring,
    parts: Parts,
    /// Without one, documents come straight from the log.
    bus: Option<Bus>,
    vapid_key: String,
    runs_demo: bool,
}

enum Ending {
    Asked,
    LoopEnded,
    Succeeded(Box<Node>),
}

impl Node {
    /// Connects and makes the parts. Nothing runs yet.
    pub async fn open(settings: Settings) -> Result<Self> {
        let store = Store::open_with(&settings.database, Deadline::After(settings.database_timeout)).await?;
        let mut node = Self::on(store, settings).await?;
        if let Some(nats) = &node.wiring.settings.nats {
            node.bus = Some(Bus::connect(nats, &node.wiring.store).await?);
        }
        Ok(node)
    }

    async fn on(store: Store, settings: Settings) -> Result<Self> {
        let mut transaction = store.write().await?;
        if let Some(era) = store.era() {
            transaction.enter_era(era, Time::now()).await?;
        }
        transaction.allow_long_work().await?;
        transaction.end_suspended_revisions(Time::now()).await?;
        let vapid_key = transaction.setting_or(Setting::VapidKey, &push::new_key()?).await?;
        if !store.is_shared() {
            // Whatever is leased was leased by this process's predecessor.
            transaction.void_leases().await?;
        }
        transaction.commit().await?;

        let wiring = Wiring::new(settings, store, &vapid_key)?;
        Ok(Self { parts: wiring.parts(), wiring, bus: None, vapid_key, runs_demo: false })
    }

    /// Waits until this node's store is outdated, and then until the new server can be written.
    async fn successor(&self) -> Self {
        self.wiring.store.outdated().await;
        tracing::warn!("the database server has been restarted or replaced; dropping all that is held in memory");
        loop {
            if let Some(successor) = recover("starting afresh", self.open_again().await.map(Some)).await {
                return successor;
            }
        }
    }

    async fn open_again(&self) -> Result<Self> {
        let mut node = Self::on(self.wiring.store.reopen().await?, self.settings().clone()).await?;
        node.bus.clone_from(&self.bus);
        if self.runs_demo {
            node.start_demo().await?;
        }
        Ok(node)
    }

    pub fn settings(&self) -> &Settings {
        &self.wiring.settings
    }

    /// Those of a `--sources` file. If one is wrong, none is declared.
    pub async fn declare(&self, sources: &BTreeMap<String, SourceSettings>) -> Result<()> {
        for (name, settings) in check_declared(sources, self.settings().reach)? {
            self.parts.sources.declare(&name, settings).await?;
        }
        Ok(())
    }

    /// Gives the link that opens the demo subscriber's inbox.
    pub async fn start_demo(&mut self) -> Result<String> {
        let demo = Demo { store: self.wiring.store.clone(), parts: self.parts.clone() };
        let subscriber = demo.set_up().await?;
        self.wiring.tasks.spawn(demo.keep_publishing(subscriber.id));
        self.runs_demo = true;
        Ok(self.parts.site.join_link(&subscriber.token))
    }

    /// `None` on every start but the installation's first.
    pub async fn first_admin_token(&self) -> Result<Option<String>> {
        Ok(self.parts.tokens.issue_first_admin_token().await?)
    }

    /// Serves until it is asked to stop, or one of its loops ends. Messages are sent on the threads of `senders`.
    pub async fn run(
        mut self,
        listener: TcpListener,
        senders: Handle,
        asked_to_stop: impl Future<Output = ()>,
    ) -> Result<()> {
        let mut asked_to_stop = pin!(asked_to_stop);
        while let Some(successor) = self.serve(listener.try_clone()?, senders.clone(), &mut asked_to_stop).await? {
            self = successor;
        }
        Ok(())
    }

    /// Gives the node that is to carry on, if any.
    async fn serve(
        self,
        listener: TcpListener,
        senders: Handle,
        asked_to_stop: impl Future<Output = ()>,
    ) -> Result<Option<Self>> {
        let server = self.server(listener)?;
        self.start_loops(senders);
        let server_handle = server.handle();
        let serving = tokio::spawn(server);

        let ending = tokio::select! {
            () = asked_to_stop => Ending::Asked,
            () = self.wiring.tasks.stop.cancelled() => Ending::LoopEnded,
            successor = self.successor() => Ending::Succeeded(Box::new(successor)),
        };
        if let Ending::Succeeded(successor) = ending {
            // Nothing is waited for, since nothing that is under way can reach the database.
            self.wiring.tasks.stop.cancel();
            server_handle.stop(false).await;
            serving.await??;
            return Ok(Some(*successor));
        }

        tracing::info!("shutting down");
        self.stop_loops().await;
        // The server's threads go last, since database connections that they opened end with them.
        server_handle.stop(true).await;
        serving.await??;
        _ = tokio::time::timeout(LONGEST_CLOSE, self.wiring.store.close()).await;

        if matches!(ending, Ending::LoopEnded) {
            bail!("a background task ended, so the service stopped; nothing that it accepted is lost");
        }
        Ok(None)
    }

    fn server(&self, listener: TcpListener) -> std::io::Result<Server> {
        let settings = self.settings();
        http::server(listener, self.parts.clone(), settings.access.clone(), settings.reading.max_bytes)
    }

    fn start_loops(&self, senders: Handle) {
        let wiring = &self.wiring;
        let Wiring { tasks, store, settings, .. } = wiring;
        tasks.spawn_vital(wiring.poller().run(tasks.clone()));
        tasks.spawn_vital(self.match_documents());
        tasks.spawn_vital(Arc::clone(&self.parts.readiness).follow(wiring.signals.recorded.clone()));
        tasks.spawn_vital(wiring.watcher().run());
        tasks.spawn_vital(wiring.digests().run());
        tasks.spawn_graceful(wiring.worker(senders).run());
        tasks.spawn_vital(housekeeping::prune(store.clone(), settings.retention));
        tasks.spawn_vital(housekeeping::finish_erasures(store.clone(), wiring.signals.erased.clone()));
        tasks.spawn_vital(housekeeping::watch_key(store.clone(), self.vapid_key.clone()));
        if let Some(bus) = &self.bus {
            tasks.spawn_vital(wiring.announcer(bus.clone()).run());
        }
        if let Some(heartbeat) = wiring.heartbeat() {
            tasks.spawn_vital(heartbeat.run());
        }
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
