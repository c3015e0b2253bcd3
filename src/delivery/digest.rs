//! Folds held items that are due into messages. Taking them and queueing the messages is one transaction, so each
//! item is in one digest, and periods that were missed make one together.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;

use super::brake::{Brake, Queue};
use super::channel::{Channels, LongDigest};
use super::crowds::{Cause, CrowdCounter};
use super::route::Router;
use super::selection::Audience;
use super::timing::quiet_until;
use crate::metrics::Metrics;
use crate::model::{ContentId, ProfileId, Time};
use crate::store::held::{Held, HoldReason};
use crate::store::outbox::{NewDelivery, Route};
use crate::store::payload::{Digest, Payload};
use crate::store::revisions::Recipient;
use crate::store::{self, Store};
use crate::tasks::{Signal, recover};

/// Items in one message.
const MOST_ITEMS: usize = 200;
/// Of their fragments, unless the first item alone has more. A program gets them all, and a person only their cards.
const MOST_BYTES_TO_SPLIT: usize = 1 << 20;
const MOST_BYTES_TO_CUT: usize = 4 << 20;
/// The held items of one step.
const STEP: usize = 2000;
const IDLE_PAUSE: Duration = Duration::from_millis(250);

pub struct Digests {
    pub store: Store,
    pub channels: Arc<Channels>,
    pub crowds: CrowdCounter,
    pub brake: Brake,
    pub give_up_after: Duration,
    pub metrics: Arc<Metrics>,
    pub to_send: Signal,
}

/// An item that may go out now.
struct Due<'a> {
    held: &'a Held,
    recipient: &'a Recipient,
    routes: &'a [Route],
    bytes: usize,
}

/// What the items of one digest have in common, besides their queue.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DigestKey<'a> {
    /// `None` for what quiet hours or the flood brake held, of whichever profile.
    own_digest_of: Option<ProfileId>,
    route: &'a Route,
}

impl Digests {
    pub async fn run(self) {
        loop {
            if recover("making digests", self.fold_due(Time::now()).await).await {
                self.to_send.raise();
            } else {
                tokio::time::sleep(IDLE_PAUSE).await;
            }
        }
    }

    /// Takes one step, and says whether it found anything to do.
    async fn fold_due(&self, now: Time) -> store::Result<bool> {
        let Some(portion) = self.store.read().await?.next_portion(now, STEP).await? else { return Ok(false) };
        let mut transaction = self.store.write().await?;
        let mut taken = transaction.take_due(&portion, now).await?;
        taken.sort_unstable_by_key(|held| held.item.id);

        let profiles: Vec<_> = taken.iter().map(|held| held.item.id.profile).collect();
        let recipients = transaction.current_recipients(&profiles).await?;
        let router = Router::load(&mut transaction, &self.channels, &recipients).await?;
        let by_profile: HashMap<_, _> =
            recipients.iter().map(|recipient| (recipient.profile, (recipient, router.routes(recipient)))).collect();
        let contents: Vec<ContentId> = taken.iter().map(|held| held.item.content).collect();
        let sizes = transaction.content_sizes(&contents).await?;

        let mut queues = HashMap::<_, Vec<Due>>::default();
        let mut held_again = Vec::new();
        for held in &taken {
            let Some((recipient, routes)) = by_profile.get(&held.item.id.profile) else { continue };
            let urgent = held.urgent || recipient.routing.urgent;
            if !urgent && let Some(end) = quiet_until(&recipient.hours, now) {
                held_again.push(Held { due: end, reason: HoldReason::Folded, ..held.clone() });
                continue;
            }
            let bytes = sizes.get(&held.item.content).copied().unwrap_or_default();
            let due = Due { held, recipient, routes, bytes };
            queues.entry(Queue { subscriber: held.subscriber, urgent }).or_default().push(due);
        }

        let mut deliveries = Vec::new();
        for (queue, items) in queues {
            let digests = self.digests(queue, &items);
            match self.brake.holds_digests(queue, items[0].recipient.share, digests.len(), now) {
                Some(end) => held_again.extend(items.iter().filter_map(|item| self.wait(item.held, end))),
                None => deliveries.extend(digests),
            }
        }
        transaction.hold(&held_again).await?;
        self.crowds.enqueue(&mut transaction, Cause::Digests, &deliveries, now).await?;
        transaction.commit().await?;
        Ok(!taken.is_empty())
    }

    /// `None` if it has waited long enough, and stays only in the inbox.
    fn wait(&self, held: &Held, end: Time) -> Option<Held> {
        let due = self.brake.next_try(end, held.waits, self.give_up_after);
        self.metrics.items_dropped.inc_by(u64::from(due.is_none()));
        Some(Held { due: due?, waits: held.waits + 1, ..held.clone() })
    }

    fn digests(&self, queue: Queue, items: &[Due]) -> Vec<NewDelivery> {
        let mut by_key = BTreeMap::<_, Vec<&Due>>::new();
        for item in items {
            let own_digest_of = (item.held.reason == HoldReason::Schedule).then_some(item.recipient.profile);
            for route in item.routes {
                by_key.entry(DigestKey { own_digest_of, route }).or_default().push(item);
            }
        }

        let Queue { subscriber, urgent } = queue;
        let mut deliveries = Vec::new();
        for (DigestKey { route, .. }, items) in by_key {
            for digest in self.fit_to_channel(route, &items) {
                let payload = Payload::Digest(digest);
                deliveries.push(NewDelivery { subscriber, route: route.clone(), payload, urgent });
            }
        }
        deliveries
    }

    fn fit_to_channel(&self, route: &Route, mut items: &[&Due]) -> Vec<Digest> {
        let digest = |listed: &[&Due], further: &[&Due]| Digest {
            items: listed.iter().map(|item| item.held.item).collect(),
            further_fragments: further.iter().map(|item| item.held.fragment_count).sum(),
        };
        let channel = self.channels.at(&route.address).channel();
        if channel.audience == Audience::People && items.iter().all(|item| item.held.fragment_count == 0) {
            return Vec::new();
        }
        match channel.long_digest {
            LongDigest::Split => {
                let mut digests = Vec::new();
                while !items.is_empty() {
                    let (listed, rest) = items.split_at(how_many_fit(items, MOST_BYTES_TO_SPLIT));
                    digests.push(digest(listed, &[]));
                    items = rest;
                }
                digests
            }
            LongDigest::Cut => {
                let (listed, further) = items.split_at(how_many_fit(items, MOST_BYTES_TO_CUT));
                vec![digest(listed, further)]
            }
        }
    }
}

/// The first always does.
fn how_many_fit(items: &[&Due], most_bytes: usize) -> usize {
    let mut bytes = 0;
    let fitting = items.iter().take(MOST_ITEMS).take_while(|item| {
        bytes += item.bytes;
        bytes <= most_bytes
    });
    fitting.count().max(1)
}
