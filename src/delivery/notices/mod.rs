//! Tells a subscriber once when something that they rely on stops, and once when it is back.
//!
//! A notice is stored and queued in its caller's transaction, so none is lost or sent twice.

mod routes;

use std::sync::Arc;

use foldhash::HashMap;

use super::channel::Channels;
use super::crowds::{Cause, CrowdCounter};
use super::timing::quiet_until;
use crate::model::{SubscriberId, Time};
use crate::store::notices::{Notice, Topic, Trouble};
use crate::store::outbox::NewDelivery;
use crate::store::payload::Payload;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Transaction};

#[derive(Clone)]
pub struct Notifier {
    pub channels: Arc<Channels>,
    pub crowds: CrowdCounter,
}

/// A trouble, and whom it hits.
pub struct Hit {
    pub subscriber: SubscriberId,
    pub trouble: Trouble,
}

impl Notifier {
    /// Whoever has been told of the same and not of its end gets nothing.
    pub async fn announce(&self, transaction: &mut Transaction, hits: Vec<Hit>, now: Time) -> store::Result<()> {
        if hits.is_empty() {
            return Ok(());
        }
        let owners = owners(transaction, hits.iter().map(|hit| hit.subscriber).collect()).await?;
        let hits = hits.into_iter().filter(|hit| owners.contains_key(&hit.subscriber));
        let notices: Vec<_> = hits.map(|hit| Notice::opening(hit.subscriber, hit.trouble, now)).collect();
        let added = transaction.add_notices(&notices).await?;
        self.queue(transaction, &added, now).await
    }

    /// Tells those of these who were told of a trouble that it is over.
    pub async fn announce_end(
        &self,
        transaction: &mut Transaction,
        topic: &Topic,
        subscribers: &[SubscriberId],
        now: Time,
    ) -> store::Result<()> {
        let closed = transaction.close_notices(topic, subscribers).await?;
        if closed.is_empty() {
            return Ok(());
        }
        let owners = owners(transaction, closed.iter().map(|notice| notice.subscriber).collect()).await?;

        let mut all_clears = Vec::new();
        let mut to_send = Vec::new();
        for notice in &closed {
            let Some(owner) = owners.get(&notice.subscriber) else { continue };
            let all_clear = notice.all_clear(now);
            // What stopped and came back within one night was never heard of.
            if quiet_until(&owner.hours, notice.created).is_none_or(|morning| morning <= now) {
                to_send.push(all_clear.clone());
            }
            all_clears.push(all_clear);
        }
        transaction.add_notices(&all_clears).await?;
        self.queue(transaction, &to_send, now).await
    }

    async fn queue(&self, transaction: &mut Transaction, notices: &[Notice], now: Time) -> store::Result<()> {
        let subscribers: Vec<_> = notices.iter().map(|notice| notice.subscriber).collect();
        let routes = routes::working(transaction, &self.channels, &subscribers).await?;

        let mut deliveries = Vec::new();
        for &Notice { id, subscriber, .. } in notices {
            for route in routes.get(&subscriber).into_iter().flatten() {
                let payload = Payload::Notice(id);
                deliveries.push(NewDelivery { subscriber, route: route.clone(), payload, urgent: false });
            }
        }
        self.crowds.enqueue(transaction, Cause::Notices, &deliveries, now).await
    }
}

/// Those who are neither erased nor suspended.
async fn owners(
    transaction: &mut Transaction,
    ids: Vec<SubscriberId>,
) -> store::Result<HashMap<SubscriberId, Subscriber>> {
    let subscribers = transaction.subscribers_among(&ids).await?.into_iter();
    Ok(subscribers.filter(|owner| !owner.suspended).map(|owner| (owner.id, owner)).collect())
}
