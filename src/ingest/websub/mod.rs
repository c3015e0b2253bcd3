//! The way in for what WebSub hubs push, and their other calls. `poll/hub.rs` asks for the subscriptions.
//!
//! A push is only ever a quicker way to what a poll would bring. So whatever cannot be taken as it is asks for a poll.

mod push;
mod signature;

use std::sync::Arc;
use std::time::Duration;

use super::intake::Intake;
use crate::error::{Error, Result};
use crate::model::{DAY, SourceId, Time};
use crate::store::hubs::{HubState, HubSubscription};
use crate::store::sources::Source;
use crate::store::{Store, Transaction};
use crate::tasks::Signal;
use crate::xml::text::shorten;

/// A shorter one would have the source polled without a pause.
const SHORTEST_LEASE: Duration = Duration::from_secs(2);
const LONGEST_LEASE: Duration = DAY.saturating_mul(30);
const WAIT_AFTER_DENIAL: Duration = Duration::from_hours(6);
const LONGEST_REASON: usize = 200;

pub struct WebSub {
    pub store: Store,
    pub intake: Arc<Intake>,
    pub to_poll: Signal,
}

/// A subscription and its source, in a transaction that has locked them.
struct Locked {
    transaction: Transaction,
    source: Source,
    subscription: HubSubscription,
}

impl Locked {
    /// A source that fails keeps its back-off.
    async fn poll_by(&mut self, latest: Time) -> Result<()> {
        if self.source.poll_state.failures == 0 {
            self.transaction.hasten_poll(self.source.id, latest).await?;
        }
        Ok(())
    }

    async fn commit(mut self) -> Result<()> {
        self.transaction.save_hub_subscription(&self.subscription).await?;
        Ok(self.transaction.commit().await?)
    }
}

impl WebSub {
    pub async fn state_of(&self, source: SourceId) -> Result<Option<HubState>> {
        Ok(self.store.read().await?.hub_subscription(source).await?.map(|subscription| subscription.state))
    }

    pub async fn find(&self, callback: &str) -> Result<Option<HubSubscription>> {
        // PostgreSQL refuses some texts.
        if !callback.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Ok(None);
        }
        Ok(self.store.read().await?.hub_subscription_at(callback).await?)
    }

    /// Agrees only to what was asked for. It is renewed when three quarters of its lease have passed.
    pub async fn verify(&self, known: &HubSubscription, topic: &str, lease: Option<Duration>) -> Result<()> {
        let mut locked = self.lock(self.store.write().await?, known).await?;
        let state = &mut locked.subscription.state;
        if state.unanswered == 0 || state.topic != topic {
            return Err(Error::NotFound("request to subscribe"));
        }

        let now = Time::now();
        let lease = lease.unwrap_or(DAY).clamp(SHORTEST_LEASE, LONGEST_LEASE);
        let renewal = now + lease * 3 / 4;
        state.unanswered = 0;
        state.error = None;
        state.lease_until = Some(now + lease);
        state.next_request = Some(renewal);
        locked.poll_by(renewal).await?;
        locked.commit().await
    }

    pub async fn deny(&self, known: &HubSubscription, reason: &str) -> Result<()> {
        let mut locked = self.lock(self.store.write().await?, known).await?;
        let now = Time::now();
        let reason = shorten(reason, LONGEST_REASON);
        tracing::warn!(source = locked.source.name, ?reason, "its hub denies the subscription, so it is only polled");

        let state = &mut locked.subscription.state;
        state.unanswered = 0;
        state.error = Some(format!("the hub denies the subscription: {reason:?}"));
        state.lease_until = None;
        state.next_request = Some(now + WAIT_AFTER_DENIAL);
        // That poll sets the usual interval again.
        locked.poll_by(now).await?;
        locked.commit().await
    }

    async fn lock(&self, mut transaction: Transaction, known: &HubSubscription) -> Result<Locked> {
        let source = transaction.lock_source(known.source).await?;
        let subscription = transaction.hub_subscription_at(&known.callback).await?;
        let (source, subscription) = source.zip(subscription).ok_or(Error::NotFound("subscription"))?;
        Ok(Locked { transaction, source, subscription })
    }
}
