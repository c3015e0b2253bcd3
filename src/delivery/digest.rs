//! Folds held items that are due into messages. Taking them and queueing the messages is one transaction.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::channel::{Channels, LongDigest};
use super::route::Router;
use super::timing::quiet_until;
use crate::model::Time;
use crate::store::held::Held;
use crate::store::outbox::NewDelivery;
use crate::store::payload::{Digest, ItemRef, Payload};
use crate::store::{self, Store};

/// Items in one message. A webhook gets the others in further ones; a person is pointed to the inbox.
const MOST_ITEMS: usize = 200;

/// Takes one step, and says whether it found anything to do.
pub async fn fold_due(store: &Store, channels: &Channels, now: Time) -> store::Result<bool> {
    let subscribers = store.read().await?.subscribers_due(now, 2000).await?;
    if subscribers.is_empty() {
        return Ok(false);
    }
    let mut conn = store.write().await?;
    let mut due = conn.take_due(&subscribers, now).await?;
    due.sort_unstable_by_key(|held| held.item);
    let recipients = conn.current_recipients(&due.iter().map(|held| held.item.profile).collect::<Vec<_>>()).await?;
    let router = Router::load(&mut conn, channels, &recipients).await?;
    let recipients: HashMap<_, _> =
        recipients.iter().map(|recipient| (recipient.profile, (recipient, router.routes(recipient)))).collect();

    let (mut digests, mut still_quiet) = (BTreeMap::<_, Vec<&Held>>::new(), Vec::new());
    for held in &due {
        let Some((recipient, destinations)) = recipients.get(&held.item.profile) else { continue };
        let urgent = recipient.routing.urgent;
        match quiet_until(&recipient.hours, now).filter(|_| !urgent) {
            Some(end) => still_quiet.push(Held { due: end, scheduled: false, ..held.clone() }),
            None => {
                let own_digest = held.scheduled.then_some(held.item.profile);
                destinations.iter().for_each(|destination| {
                    digests.entry((held.subscriber, own_digest, urgent, destination)).or_default().push(held)
                });
            }
        }
    }
    let mut deliveries = Vec::new();
    for ((subscriber, _, urgent, route), items) in digests {
        let listed =
            |items: &[&Held]| items.iter().map(|held| ItemRef { id: held.item, content: held.content }).collect();
        let payloads = match channels.at(&route.address).channel().long_digest {
            LongDigest::Split => items
                .chunks(MOST_ITEMS)
                .map(|items| Payload::Digest(Digest { items: listed(items), further_fragments: 0 }))
                .collect(),
            LongDigest::Cut => {
                let (first, further) = items.split_at(items.len().min(MOST_ITEMS));
                vec![Payload::Digest(Digest {
                    items: listed(first),
                    further_fragments: further.iter().map(|held| held.fragments as usize).sum(),
                })]
            }
        };
        deliveries.extend(payloads.into_iter().map(|payload| NewDelivery {
            subscriber,
            route: route.clone(),
            payload,
            urgent,
        }));
    }
    conn.hold(&still_quiet).await?;
    conn.enqueue(&deliveries, now).await?;
    conn.commit().await?;
    Ok(!due.is_empty())
}
