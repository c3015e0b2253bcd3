//! What becomes of a new inbox item: outbox rows now, or a place in a digest.

use std::sync::Arc;

use super::brake::{Brake, Queue};
use super::channel::Channels;
use super::crowds::{Cause, CrowdCounter};
use super::route::Router;
use super::selection::Audience;
use super::timing::{Timing, folded_until, grave_from, timing};
use crate::model::{SourceId, Time};
use crate::profile::preferences::Severity;
use crate::store::held::Held;
use crate::store::inbox::Content;
use crate::store::notes::Note;
use crate::store::outbox::NewDelivery;
use crate::store::payload::{ItemRef, Payload};
use crate::store::revisions::Recipient;
use crate::store::{self, Transaction};
use crate::tasks::Signal;

/// An item that has just reached an inbox.
pub struct News<'a> {
    pub item: ItemRef,
    pub gist: Gist,
    pub recipient: &'a Recipient,
}

/// What decides where and when a content goes.
#[derive(Clone, Copy)]
pub struct Gist {
    /// How many of its cards a person is told of.
    told: usize,
    /// The worst of those.
    severity: Option<Severity>,
    embargo: Option<Time>,
    /// Whether it renews a warning, which may still be waiting for a digest and would otherwise expire there.
    renews: bool,
}

impl Gist {
    pub fn of(content: &Content) -> Self {
        let told = || content.notes().iter().filter(|note| note.is_told());
        // If all of it was too large for the inbox, that is told.
        let has_only_omitted = content.notes().is_empty();
        Self {
            told: told().count() + usize::from(has_only_omitted),
            severity: told().filter_map(Note::worst).max(),
            embargo: told().filter_map(|note| note.embargo).max(),
            renews: content.notes().iter().any(Note::is_warning),
        }
    }
}

pub struct Dispatcher {
    pub channels: Arc<Channels>,
    pub crowds: CrowdCounter,
    pub brake: Brake,
    pub to_send: Signal,
}

impl Dispatcher {
    /// It belongs in the transaction that adds the items, so that none is dispatched twice or not at all.
    pub async fn dispatch(
        &self,
        transaction: &mut Transaction,
        source: SourceId,
        news: &[News<'_>],
        now: Time,
    ) -> store::Result<()> {
        let recipients: Vec<_> = news.iter().map(|news| news.recipient).collect();
        let router = Router::load(transaction, &self.channels, recipients).await?;
        let mut deliveries = Vec::new();
        let mut held = Vec::new();
        for &News { item, gist, recipient } in news {
            let Recipient { subscriber, ref routing, ref hours, share, .. } = *recipient;
            let mut routes = router.routes(recipient);
            // By the time of a digest, there may be a device.
            if routes.is_empty() && routing.every.is_none() {
                continue;
            }
            if gist.told == 0 {
                routes.retain(|route| self.channels.at(&route.address).channel().audience == Audience::Programs);
            }

            let is_sent = gist.told > 0 || !routes.is_empty();
            if !is_sent && !gist.renews {
                continue;
            }

            let is_grave = grave_from(routing, now).is_some_and(|least| gist.severity >= Some(least));
            let urgent = routing.urgent || is_grave;
            let mut timing = if is_grave { Timing::Now } else { timing(routing, hours, now) };
            if timing == Timing::Now && is_sent {
                timing = folded_until(self.brake.holds_item(Queue { subscriber, urgent }, share, routes.len(), now));
            }
            match timing {
                Timing::Now => {
                    let delivery = |route| NewDelivery { subscriber, route, payload: Payload::Item(item), urgent };
                    deliveries.extend(routes.into_iter().map(delivery));
                }
                Timing::Held { due, reason } => {
                    // In a digest, it would hold back the other news.
                    let due = gist.embargo.map_or(due, |until| due.max(until));
                    held.push(Held {
                        item,
                        subscriber,
                        fragment_count: gist.told,
                        due,
                        reason,
                        urgent: is_grave,
                        waits: 0,
                    })
                }
            }
        }
        transaction.hold(&held).await?;
        self.crowds.enqueue(transaction, Cause::Source(source), &deliveries, now).await
    }

    /// For once that transaction is committed.
    pub fn committed(&self) {
        self.to_send.raise();
    }
}
