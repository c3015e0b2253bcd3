//! Folds held items that are due into messages. Taking them and queueing the messages is one transaction.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::route::Devices;
use super::timing::quiet_until;
use crate::model::Time;
use crate::profile::address::Address;
use crate::store::held::Held;
use crate::store::outbox::{Cargo, NewDelivery};
use crate::store::{self, Store};

/// Items in one message. A webhook gets the others in further ones; a person is pointed to the inbox.
const MOST_ITEMS: usize = 200;

/// Takes one step, and says whether it found anything to do.
pub async fn fold_due(store: &Store, now: Time) -> store::Result<bool> {
    let subscribers = store.read().await?.subscribers_due(now, 2000).await?;
    if subscribers.is_empty() {
        return Ok(false);
    }
    let mut conn = store.write().await?;
    let mut due = conn.take_due(&subscribers, now).await?;
    due.sort_unstable_by_key(|held| held.item);
    let recipients = conn.current_recipients(&due.iter().map(|held| held.item.profile).collect::<Vec<_>>()).await?;
    let devices = Devices::load(&mut conn, &recipients).await?;
    let recipients: HashMap<_, _> =
        recipients.iter().map(|recipient| (recipient.profile, (recipient, devices.destinations(recipient)))).collect();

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
    for ((subscriber, _, urgent, (address, host)), items) in digests {
        let listed = |items: &[&Held]| items.iter().map(|held| (held.item, held.content)).collect();
        let cargoes = match address {
            Address::Webhook(_) => items.chunks(MOST_ITEMS).map(|items| Cargo::Digest(listed(items), 0)).collect(),
            _ => {
                let (first, further) = items.split_at(items.len().min(MOST_ITEMS));
                vec![Cargo::Digest(listed(first), further.iter().map(|held| held.fragments).sum())]
            }
        };
        deliveries.extend(cargoes.into_iter().map(|cargo| NewDelivery {
            subscriber,
            address: address.clone(),
            host: host.clone(),
            cargo,
            urgent,
        }));
    }
    conn.hold(&still_quiet).await?;
    conn.enqueue(&deliveries, now).await?;
    conn.commit().await?;
    Ok(!due.is_empty())
}
