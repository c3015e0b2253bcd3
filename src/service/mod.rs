//! The service: ingest, matching, change detection and polling. It knows nothing of HTTP requests.

pub mod demo;
mod housekeeping;

use std::sync::Arc;
use std::time::Duration;

use crate::accounts::{Devices, Drafts, Emails, Importer, Inboxes, Profiles, Shares, Subscribers, Tokens};
use crate::cluster::{Announcer, Bus, Consumer, Heartbeat, Status, ThisNode};
use crate::delivery::Outbox;
use crate::delivery::digest::Digests;
use crate::delivery::dispatch::Dispatcher;
use crate::delivery::timing::Brake;
use crate::error::Result;
use crate::http::{Parts, Site};
use crate::ingest::{Fetcher, Intake, Outlines, Poller, Publishing, Sources};
use crate::model::{Shard, new_id};
use crate::news::{Indexer, ItemLimits, Matching, Pipeline, Previews, ProfileIndex, Progress, Recorder};
use crate::store::{DocumentCache, Setting, Store};
use crate::tasks::{Processors, Signal, Tasks, recover};

use crate::delivery::channel::Channels;
use crate::delivery::channel::email::Mailer;
use crate::delivery::channel::push::{self, Pusher};
use crate::delivery::worker::Worker;
use crate::metrics::Metrics;
use crate::outbound::{Outbound, Reach};
use crate::profile::Limits;
use crate::{Budget, ReadOptions};

pub struct Settings {
    /// Without a closing slash.
    pub public_url: String,
    pub contact: String,
    /// Where this node listens, for reports.
    pub address: String,
    pub reach: Reach,
    pub shard: Shard,
    pub reading: ReadOptions,
    pub profile_limits: Limits,
    pub budget: Budget,
    pub shares: Shares,
    pub item_limits: ItemLimits,
    pub max_backlog: usize,
    pub flood_limit: u32,
    pub flood_window: Duration,
    pub retention: Duration,
    pub send_timeout: Duration,
    pub fetch_timeout: Duration,
}

#[derive(Default)]
pub struct Signals {
    to_match: Signal,
    to_announce: Signal,
    pub to_send: Signal,
    to_poll: Signal,
    recorded: Signal,
}

pub struct Service {
    pub parts: Parts,
    pub store: Store,
    pub settings: Settings,
    pub metrics: Arc<Metrics>,
    pub channels: Arc<Channels>,
    heartbeat: Option<Heartbeat>,
    vapid_key: String,
    documents: Arc<DocumentCache>,
    intake: Arc<Intake>,
    pub signals: Signals,
    pub index: Arc<ProfileIndex>,
    pub tasks: Tasks,
}

impl Service {
    pub async fn new(store: Store, settings: Settings, mailer: Option<Mailer>) -> anyhow::Result<Arc<Self>> {
        let mut conn = store.write().await?;
        let key = conn.setting_or(Setting::VapidKey, &push::new_key()?).await?;
        if !store.is_shared() {
            conn.void_leases().await?;
        }
        conn.commit().await?;
        let outbound = Outbound::new(settings.reach, &settings.contact, settings.send_timeout)?;
        let pusher = Arc::new(Pusher::new(outbound.clone(), &key, &settings.contact)?);
        let channels = Channels { outbound, pusher, mailer: mailer.map(Arc::new) };
        let channels = Arc::new(channels);
        let signals = Signals::default();
        let processors = Processors::new(2 * crate::parallel::cores());
        let shares = settings.shares;
        let drafts =
            Drafts { limits: settings.profile_limits, channels: Arc::clone(&channels), processors: processors.clone() };
        let metrics = Arc::new(Metrics::default());
        let tasks = Tasks::default();
        let documents = Arc::new(DocumentCache::new(store.clone()));
        let intake = Arc::new(Intake {
            store: store.clone(),
            reading: settings.reading.clone(),
            max_backlog: settings.max_backlog,
            processors: processors.clone(),
            metrics: Arc::clone(&metrics),
            to_match: signals.to_match.clone(),
            to_announce: signals.to_announce.clone(),
        });
        let index = Arc::new(ProfileIndex::new(store.clone(), signals.to_match.clone()));
        let node = ThisNode {
            id: new_id(),
            address: settings.address.clone(),
            shard: settings.shard,
            index: Arc::clone(&index),
        };
        let heartbeat = store.is_shared().then(|| Heartbeat { store: store.clone(), node: node.clone() });
        let parts = Parts {
            metrics: Arc::clone(&metrics),
            status: Arc::new(Status { store: store.clone(), node, stop: tasks.stop.clone() }),
            previews: Arc::new(Previews {
                store: store.clone(),
                documents: Arc::clone(&documents),
                budget: settings.budget.clone(),
                limits: settings.item_limits,
                processors: Processors::new(crate::parallel::cores()),
            }),
            index: Arc::clone(&index),
            progress: Arc::new(Progress {
                store: store.clone(),
                recorded: signals.recorded.clone(),
                stop: tasks.stop.clone(),
            }),
            publishing: Arc::new(Publishing { store: store.clone(), intake: Arc::clone(&intake) }),
            outlines: Arc::new(Outlines::new(store.clone(), Arc::clone(&documents), processors.clone())),
            sources: Arc::new(Sources {
                store: store.clone(),
                reach: settings.reach,
                to_poll: signals.to_poll.clone(),
            }),
            profiles: Arc::new(Profiles {
                store: store.clone(),
                channels: Arc::clone(&channels),
                shares,
                to_send: signals.to_send.clone(),
            }),
            importer: Arc::new(Importer {
                store: store.clone(),
                drafts: drafts.clone(),
                to_match: signals.to_match.clone(),
            }),
            drafts: Arc::new(drafts.clone()),
            outbox: Arc::new(Outbox {
                store: store.clone(),
                channels: Arc::clone(&channels),
                to_send: signals.to_send.clone(),
            }),
            inboxes: Arc::new(Inboxes { store: store.clone() }),
            site: Arc::new(Site {
                public_url: settings.public_url.clone(),
                vapid_key: channels.pusher.public_key.clone(),
                sends_email: channels.mailer.is_some(),
            }),
            emails: Arc::new(Emails {
                store: store.clone(),
                can_send: channels.mailer.is_some(),
                shares,
                to_send: signals.to_send.clone(),
            }),
            devices: Arc::new(Devices {
                store: store.clone(),
                pusher: Arc::clone(&channels.pusher),
                shares,
                to_send: signals.to_send.clone(),
            }),
            subscribers: Arc::new(Subscribers { store: store.clone() }),
            tokens: Arc::new(Tokens { store: store.clone(), shares }),
        };
        Ok(Arc::new(Self {
            parts,
            store,
            settings,
            metrics,
            channels,
            heartbeat,
            vapid_key: key,
            documents,
            intake,
            signals,
            index,
            tasks,
        }))
    }

    /// Starts the loops. With a bus, documents come from NATS; without, straight from the log.
    pub fn start(self: &Arc<Self>, bus: Option<Bus>, senders: tokio::runtime::Handle) -> anyhow::Result<()> {
        let worker = Worker {
            store: self.store.clone(),
            channels: Arc::clone(&self.channels),
            public_url: self.settings.public_url.as_str().into(),
            metrics: Arc::clone(&self.metrics),
            senders,
            to_send: self.signals.to_send.clone(),
            stop: self.tasks.stop.clone(),
        };
        self.tasks.spawn_graceful(worker.run());
        if let Some(bus) = &bus {
            self.tasks.spawn_vital(
                Announcer {
                    store: self.store.clone(),
                    bus: bus.clone(),
                    to_announce: self.signals.to_announce.clone(),
                }
                .run(),
            );
        }
        let mut pipeline = self.pipeline();
        let service = Arc::clone(self);
        self.tasks.spawn_vital(async move {
            pipeline.load_profiles().await;
            match bus {
                Some(bus) => Consumer::new(pipeline, bus, service.settings.max_backlog).run().await,
                None => pipeline.follow_log(service.signals.to_match.clone()).await,
            }
        });
        let Settings { reach, fetch_timeout, .. } = self.settings;
        let fetcher = Fetcher::new(reach, &self.settings.contact, fetch_timeout, self.settings.reading.max_bytes)?;
        let poller = Poller {
            store: self.store.clone(),
            intake: Arc::clone(&self.intake),
            fetcher,
            metrics: Arc::clone(&self.metrics),
            to_poll: self.signals.to_poll.clone(),
        };
        self.tasks.spawn_vital(poller.run(self.tasks.clone()));
        let digests = Digests {
            store: self.store.clone(),
            channels: Arc::clone(&self.channels),
            to_send: self.signals.to_send.clone(),
        };
        self.tasks.spawn_vital(digests.run());
        self.tasks.spawn_vital(housekeeping::prune(Arc::clone(self)));
        self.tasks.spawn_vital(housekeeping::watch_key(Arc::clone(self)));
        if let Some(heartbeat) = self.heartbeat.clone() {
            self.tasks.spawn_vital(heartbeat.run());
        }
        Ok(())
    }

    fn pipeline(&self) -> Pipeline {
        let Self { store, settings, signals, .. } = self;
        let shard = settings.shard;
        let matching = Matching {
            index: Arc::clone(&self.index),
            store: store.clone(),
            documents: Arc::clone(&self.documents),
            budget: settings.budget.clone(),
            metrics: Arc::clone(&self.metrics),
            idle_matchers: Default::default(),
        };
        let dispatcher = Dispatcher {
            channels: Arc::clone(&self.channels),
            brake: Brake::new(settings.flood_limit, settings.flood_window),
            to_send: signals.to_send.clone(),
        };
        let metrics = Arc::clone(&self.metrics);
        let recorder = Recorder::new(
            store.clone(),
            shard.partitions(),
            settings.item_limits,
            dispatcher,
            metrics,
            signals.recorded.clone(),
        );
        let indexer = Indexer::new(Arc::clone(&self.index), store.clone(), shard.partitions());
        Pipeline { store: store.clone(), shard, indexer, matching: Arc::new(matching), recorder }
    }

    pub async fn shut_down(&self) {
        self.tasks.stop.cancel();
        if tokio::time::timeout(Duration::from_secs(15), async {
            tokio::join!(self.tasks.finished(), async {
                if let Some(heartbeat) = &self.heartbeat {
                    heartbeat.sign_off().await
                }
            })
        })
        .await
        .is_err()
        {
            tracing::warn!("the database did not answer in time; leases will run out by themselves");
        }
    }
}
