//! What becomes of a new inbox item: outbox rows now, or a place in a digest.

use std::sync::Arc;

use super::channel::Channels;
use super::route::Router;
use super::timing::{Brake, Timing, timing};
use crate::model::Time;
use crate::store::held::Held;
use crate::store::outbox::NewDelivery;
use crate::store::payload::{ItemRef, Payload};
use crate::store::revisions::Recipient;
use crate::store::{self, Transaction};
use crate::tasks::Signal;

/// An item that has just reached an inbox.
pub struct News<'a> {
    pub item: ItemRef,
    pub fragment_count: usize,
    pub recipient: &'a Recipient,
}

pub struct Dispatcher {
    pub channels: Arc<Channels>,
    pub brake: Brake,
    pub to_send: Signal,
}

impl Dispatcher {
    /// It belongs in the transaction that adds the items, so that none is dispatched twice or not at all.
    pub async fn dispatch(&mut self, transaction: &mut Transaction, news: &[News<'_>], now: Time) -> store::Result<()> {
        let recipients: Vec<_> = news.iter().map(|news| news.recipient).collect();
        let router = Router::load(transaction, &self.channels, recipients).await?;
        let mut deliveries = Vec::new();
        let mut held = Vec::new();
        for &News { item, fragment_count, recipient } in news {
            let Recipient { subscriber, ref routing, ref hours, .. } = *recipient;
            let routes = router.routes(recipient);
            // By the time of a digest, there may be a device.
            if routes.is_empty() && routing.every.is_none() {
                continue;
            }
            match timing(subscriber, routing, hours, &mut self.brake, now) {
                Timing::Now => {
                    let urgent = routing.urgent;
                    let delivery = |route| NewDelivery { subscriber, route, payload: Payload::Item(item), urgent };
                    deliveries.extend(routes.into_iter().map(delivery));
                }
                Timing::Held { due, reason } => held.push(Held { item, subscriber, fragment_count, due, reason }),
            }
        }
        transaction.hold(&held).await?;
        transaction.enqueue(&deliveries, now).await?;
        Ok(())
    }

    /// For once that transaction is committed.
    pub fn committed(&self) {
        self.to_send.raise();
    }
}
