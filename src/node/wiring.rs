//! Gives each part just what it uses. Nothing but this file holds everything.

use std::sync::Arc;

use anyhow::Result;
use tokio::runtime::Handle;

use super::settings::Settings;
use crate::accounts::{
    Devices, Drafts, Emails, Importer, Inboxes, Notices, Phones, Places, Profiles, SignIns, Subscribers, Tokens,
};
use crate::cluster::{Announcer, Bus, Heartbeat, Readiness, Status, ThisNode};
use crate::delivery::channel::Channels;
use crate::delivery::channel::email::Mailer;
use crate::delivery::channel::push::{Pusher, WebPush};
use crate::delivery::channel::sms::{SmsSettings, Texter};
use crate::delivery::{Brake, CrowdCounter, Digests, Dispatcher, Notifier, Outbox, Patience, Worker};
use crate::http::{Parts, Site};
use crate::ingest::{Coverages, Fetcher, Intake, Outlines, Poller, Publishing, Recipes, Sources, UrlTrials, WebSub};
use crate::metrics::Metrics;
use crate::model::{Time, new_id};
use crate::news::{
    AlertDetails, Faults, Indexer, InputReader, Matchers, Pipeline, Previews, ProfileIndex, Progress, QuickLanes,
    Recording, SlowLanes, Stops, Support, Watcher,
};
use crate::outbound::Outbound;
use crate::parallel::cores;
use crate::store::{DocumentCache, Store};
use crate::tasks::{Processors, Signal, Tasks};

#[derive(Default)]
pub struct Signals {
    pub to_match: Signal,
    to_announce: Signal,
    to_send: Signal,
    to_poll: Signal,
    pub recorded: Signal,
    pub erased: Signal,
}

/// What more than one part is made from.
pub struct Wiring {
    pub settings: Settings,
    pub store: Store,
    pub tasks: Tasks,
    pub signals: Signals,
    metrics: Arc<Metrics>,
    /// For the parsing that requests and polls ask for.
    processors: Processors,
    channels: Arc<Channels>,
    fetcher: Arc<Fetcher>,
    brake: Brake,
    crowds: CrowdCounter,
    documents: Arc<DocumentCache>,
    intake: Arc<Intake>,
    node: ThisNode,
}

fn channels(settings: &Settings, store: &Store, vapid_key: &str) -> Result<Channels> {
    let outbound = Outbound::new(settings.reach, &settings.network, &settings.contact, settings.send_timeout)?;
    let texter = |(twilio, sms): (_, SmsSettings)| Texter {
        twilio,
        terms: sms.terms,
        shares: settings.shares,
        store: store.clone(),
    };
    Ok(Channels {
        pusher: Arc::new(Pusher {
            web: WebPush::new(outbound.clone(), vapid_key, &settings.contact)?,
            fcm: settings.fcm()?,
            apns: settings.apns()?,
        }),
        mailer: settings.smtp.clone().map(Mailer::new).transpose()?.map(Arc::new),
        ntfy: settings.ntfy.clone(),
        texter: settings.twilio()?.zip(settings.sms.clone()).map(texter).map(Arc::new),
        outbound,
    })
}

fn fetcher(settings: &Settings) -> Result<Fetcher> {
    let Settings { reach, network, contact, fetch_timeout, reading, .. } = settings;
    let outbound = Outbound::new(*reach, network, contact, *fetch_timeout)?;
    Ok(Fetcher::new(outbound, *fetch_timeout, reading.max_bytes))
}

impl Wiring {
    pub fn new(settings: Settings, store: Store, vapid_key: &str) -> Result<Self> {
        let signals = Signals::default();
        let metrics = Arc::new(Metrics::default());
        let processors = Processors::new(2 * cores());
        let documents = Arc::new(DocumentCache::new(store.clone()));
        let intake = Intake {
            store: store.clone(),
            documents: Arc::clone(&documents),
            reading: settings.reading.clone(),
            boundaries: settings.boundaries.clone(),
            max_backlog: settings.max_backlog,
            retention: settings.retention,
            processors: processors.clone(),
            metrics: Arc::clone(&metrics),
            to_match: signals.to_match.clone(),
            to_announce: signals.to_announce.clone(),
        };
        let node = ThisNode {
            id: new_id(),
            address: settings.address.clone(),
            shard: settings.shard,
            index: Arc::new(ProfileIndex::new(store.clone(), signals.to_match.clone())),
        };
        Ok(Self {
            channels: Arc::new(channels(&settings, &store, vapid_key)?),
            fetcher: Arc::new(fetcher(&settings)?),
            crowds: CrowdCounter::default(),
            brake: Brake::new(settings.shares, settings.flood_window),
            documents,
            intake: Arc::new(intake),
            tasks: Tasks::default(),
            settings,
            store,
            signals,
            metrics,
            processors,
            node,
        })
    }

    /// Those that requests call.
    pub fn parts(&self) -> Parts {
        let Self { settings, signals, .. } = self;
        let store = || self.store.clone();
        let channels = || Arc::clone(&self.channels);
        let documents = || Arc::clone(&self.documents);
        let to_send = || signals.to_send.clone();
        let stop = || self.tasks.stop.clone();
        let shares = settings.shares;
        let pusher = Arc::clone(&self.channels.pusher);
        let can_send = self.channels.mailer.is_some();
        let sms_terms = self.channels.texter.as_ref().map(|texter| &texter.terms);
        let drafts =
            Drafts { limits: settings.profile_limits, channels: channels(), processors: self.processors.clone() };
        let outlines = Arc::new(Outlines::new(store(), documents(), self.processors.clone()));
        let coverages = Arc::new(Coverages::new(store(), documents(), Processors::new(cores())));

        Parts {
            site: Arc::new(Site {
                public_url: settings.public_url.clone(),
                vapid_key: pusher.web.public_key().to_owned(),
                sends_email: can_send,
                sends_fcm: pusher.fcm.is_some(),
                sends_apns: pusher.apns.is_some(),
                sms_countries: sms_terms.map(|terms| terms.countries.clone()).unwrap_or_default(),
            }),
            // For towns. Their own, so that searches keep no publisher waiting.
            searchers: Arc::new(Processors::new(cores())),
            subscribers: Arc::new(Subscribers { store: store(), erased: signals.erased.clone() }),
            tokens: Arc::new(Tokens { store: store(), shares }),
            devices: Arc::new(Devices {
                store: store(),
                pusher,
                notifier: self.notifier(),
                shares,
                to_send: to_send(),
            }),
            emails: Arc::new(Emails { store: store(), can_send, shares, to_send: to_send() }),
            phones: Arc::new(Phones {
                store: store(),
                texter: self.channels.texter.clone(),
                shares,
                to_send: to_send(),
            }),
            sign_ins: Arc::new(SignIns { store: store(), can_send, shares, to_send: to_send() }),
            drafts: Arc::new(drafts.clone()),
            profiles: Arc::new(Profiles {
                store: store(),
                channels: channels(),
                notifier: self.notifier(),
                shares,
                to_send: to_send(),
            }),
            importer: Arc::new(Importer { store: store(), drafts, to_match: signals.to_match.clone() }),
            inboxes: Arc::new(Inboxes { store: store() }),
            places: Arc::new(Places { store: store(), shares }),
            notices: Arc::new(Notices { store: store() }),

            sources: Arc::new(Sources { store: store(), reach: settings.reach, to_poll: signals.to_poll.clone() }),
            outlines: Arc::clone(&outlines),
            url_trials: Arc::new(UrlTrials {
                fetcher: Arc::clone(&self.fetcher),
                reach: settings.reach,
                reading: settings.reading.clone(),
                processors: self.processors.clone(),
            }),
            recipes: Arc::new(Recipes::new(store(), outlines)),
            coverages: Arc::clone(&coverages),
            publishing: Arc::new(Publishing { store: store(), intake: Arc::clone(&self.intake) }),
            websub: Arc::new(WebSub {
                store: store(),
                intake: Arc::clone(&self.intake),
                to_poll: signals.to_poll.clone(),
            }),

            index: Arc::clone(&self.node.index),
            previews: Arc::new(Previews {
                store: store(),
                documents: documents(),
                coverages,
                budget: settings.budget.clone(),
                limits: settings.item_limits,
                processors: Processors::new(cores()),
            }),
            progress: Arc::new(Progress { store: store(), recorded: signals.recorded.clone(), stop: stop() }),
            support: Arc::new(Support::new(store(), documents(), settings.budget.clone())),
            details: Arc::new(AlertDetails {
                store: store(),
                documents: documents(),
                processors: Processors::new(cores()),
            }),
            faults: Arc::new(Faults { store: store(), to_match: signals.to_match.clone() }),

            outbox: Arc::new(Outbox { store: store(), channels: channels(), to_send: to_send() }),
            status: Arc::new(Status { store: store(), node: self.node.clone() }),
            readiness: Arc::new(Readiness::new(store(), self.node.clone(), stop(), settings.database_timeout)),
            metrics: Arc::clone(&self.metrics),
        }
    }

    pub fn poller(&self) -> Poller {
        Poller {
            store: self.store.clone(),
            intake: Arc::clone(&self.intake),
            fetcher: Arc::clone(&self.fetcher),
            metrics: Arc::clone(&self.metrics),
            public_url: self.settings.public_url.clone(),
            to_poll: self.signals.to_poll.clone(),
        }
    }

    pub fn pipeline(&self) -> Pipeline {
        let Self { settings, store, signals, .. } = self;
        let partitions = settings.shard.partitions();
        let index = || Arc::clone(&self.node.index);
        let metrics = || Arc::clone(&self.metrics);
        let reader = InputReader { index: index(), store: store.clone(), documents: Arc::clone(&self.documents) };
        let matchers = |threads| Matchers::new(reader.clone(), settings.budget.clone(), metrics(), threads);
        let recording = Recording {
            store: store.clone(),
            partitions,
            index: index(),
            limits: settings.item_limits,
            dispatcher: Dispatcher {
                channels: Arc::clone(&self.channels),
                brake: self.brake.clone(),
                crowds: self.crowds.clone(),
                to_send: signals.to_send.clone(),
            },
            stops: Stops {
                store: store.clone(),
                notifier: self.notifier(),
                metrics: metrics(),
                most_in_a_row: settings.shares.stops_in_a_row,
            },
            metrics: metrics(),
            recorded: signals.recorded.clone(),
            turn: Default::default(),
        };
        // Costly profiles never get all the processors.
        let slow =
            SlowLanes::new(index(), matchers(cores().div_ceil(2)), recording, settings.shares, self.tasks.clone());
        Pipeline {
            store: store.clone(),
            shard: settings.shard,
            indexer: Indexer::new(index(), store.clone(), partitions),
            lanes: Arc::new(QuickLanes::new(matchers(cores()), slow)),
        }
    }

    pub fn watcher(&self) -> Watcher {
        Watcher { store: self.store.clone(), documents: Arc::clone(&self.documents), notifier: self.notifier() }
    }

    fn notifier(&self) -> Notifier {
        Notifier { channels: Arc::clone(&self.channels), crowds: self.crowds.clone() }
    }

    pub fn digests(&self) -> Digests {
        Digests {
            store: self.store.clone(),
            channels: Arc::clone(&self.channels),
            brake: self.brake.clone(),
            crowds: self.crowds.clone(),
            give_up_after: self.settings.give_up_after,
            metrics: Arc::clone(&self.metrics),
            to_send: self.signals.to_send.clone(),
        }
    }

    pub fn worker(&self, senders: Handle) -> Worker {
        Worker {
            store: self.store.clone(),
            channels: Arc::clone(&self.channels),
            notifier: self.notifier(),
            patience: Patience::new(self.settings.give_up_after, Time::now()),
            shares: self.settings.shares,
            flood_window: self.settings.flood_window,
            public_url: self.settings.public_url.as_str().into(),
            metrics: Arc::clone(&self.metrics),
            senders,
            to_send: self.signals.to_send.clone(),
            stop: self.tasks.stop.clone(),
        }
    }

    pub fn announcer(&self, bus: Bus) -> Announcer {
        Announcer { store: self.store.clone(), bus, to_announce: self.signals.to_announce.clone() }
    }

    /// `None` where no other node could hear it.
    pub fn heartbeat(&self) -> Option<Heartbeat> {
        self.store.is_shared().then(|| Heartbeat { store: self.store.clone(), node: self.node.clone() })
    }
}
