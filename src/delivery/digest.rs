//! Folds held items that are due into messages. Taking them and queueing the messages is one transaction, so each
//! item is in one digest, and periods that were missed make one together.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;

use super::channel::{Channels, LongDigest};
use super::route::Router;
use super::selection::Audience;
use super::timing::quiet_until;
use crate::model::{ProfileId, SubscriberId, Time};
use crate::store::held::{Held, HoldReason};
use crate::store::outbox::{NewDelivery, Route};
use crate::store::payload::{Digest, Payload};
use crate::store::{self, Store};
use crate::tasks::{Signal, recover};

/// Items in one message.
const MOST_ITEMS: usize = 200;
/// The held items whose subscribers one step serves.
const STEP: usize = 2000;
const IDLE_PAUSE: Duration = Duration::from_millis(250);

pub struct Digests {
    pub store: Store,
    pub channels: Arc<Channels>,
    pub to_send: Signal,
}

/// What the items of one digest have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DigestKey<'a> {
    subscriber: SubscriberId,
    /// `None` for what quiet hours or the flood brake held, of whichever profile.
    own_digest_of: Option<ProfileId>,
    urgent: bool,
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
        let subscribers = self.store.read().await?.subscribers_due(now, STEP).await?;
        if subscribers.is_empty() {
            return Ok(false);
        }
        let mut transaction = self.store.write().await?;
        let mut due = transaction.take_due(&subscribers, now).await?;
        due.sort_unstable_by_key(|held| held.item.id);

        let profiles: Vec<_> = due.iter().map(|held| held.item.id.profile).collect();
        let recipients = transaction.current_recipients(&profiles).await?;
        let router = Router::load(&mut transaction, &self.channels, &recipients).await?;
        let by_profile: HashMap<_, _> =
            recipients.iter().map(|recipient| (recipient.profile, (recipient, router.routes(recipient)))).collect();

        let mut digests = BTreeMap::<_, Vec<&Held>>::new();
        let mut still_quiet = Vec::new();
        for held in &due {
            let Some((recipient, routes)) = by_profile.get(&held.item.id.profile) else { continue };
            let urgent = recipient.routing.urgent;
            if !urgent && let Some(end) = quiet_until(&recipient.hours, now) {
                still_quiet.push(Held { due: end, reason: HoldReason::Folded, ..held.clone() });
                continue;
            }
            let own_digest_of = (held.reason == HoldReason::Schedule).then_some(recipient.profile);
            for route in routes {
                let key = DigestKey { subscriber: held.subscriber, own_digest_of, urgent, route };
                digests.entry(key).or_default().push(held);
            }
        }

        let deliveries: Vec<_> = digests.iter().flat_map(|(key, items)| self.deliveries(key, items)).collect();
        transaction.hold(&still_quiet).await?;
        transaction.enqueue(&deliveries, now).await?;
        transaction.commit().await?;
        Ok(!due.is_empty())
    }

    fn deliveries(&self, key: &DigestKey, items: &[&Held]) -> Vec<NewDelivery> {
        let delivery = |listed: &[&Held], further: &[&Held]| NewDelivery {
            subscriber: key.subscriber,
            route: key.route.clone(),
            payload: Payload::Digest(Digest {
                items: listed.iter().map(|held| held.item).collect(),
                further_fragments: further.iter().map(|held| held.fragment_count).sum(),
            }),
            urgent: key.urgent,
        };
        let channel = self.channels.at(&key.route.address).channel();
        if channel.audience == Audience::People && items.iter().all(|held| held.fragment_count == 0) {
            return Vec::new();
        }
        match channel.long_digest {
            LongDigest::Split => items.chunks(MOST_ITEMS).map(|listed| delivery(listed, &[])).collect(),
            LongDigest::Cut => {
                let (listed, further) = items.split_at(items.len().min(MOST_ITEMS));
                vec![delivery(listed, further)]
            }
        }
    }
}
