//! Creating, changing and deleting profiles.
//!
//! Each change is a revision under the clock's lock, so it holds for exactly the documents accepted after it.

use std::sync::Arc;

use foldhash::HashMap;

use super::destinations::Destinations;
use super::drafts::Draft;
use super::notices::close_moot;
use super::shares::Allowance;
use crate::delivery::channel::Channels;
use crate::delivery::timing::next_digest;
use crate::delivery::{Hit, Notifier};
use crate::error::{Error, Result};
use crate::model::{DAY, Hours, Owner, Page, ProfileId, Shares, SubscriberId, Time};
use crate::store::held::HoldReason;
use crate::store::notices::Trouble;
use crate::store::profiles::StoredProfile;
use crate::store::routing::Routing;
use crate::store::{Reader, Store, Transaction};
use crate::tasks::Signal;

const LONGEST_SNOOZE_DAYS: u32 = 31;

pub struct Profiles {
    pub store: Store,
    pub channels: Arc<Channels>,
    pub notifier: Notifier,
    pub shares: Shares,
    pub to_send: Signal,
}

pub struct ProfileReport {
    pub stored: StoredProfile,
    /// When the current period ends, if it has a schedule or is snoozed, and is not paused.
    pub next_digest: Option<Time>,
}

impl ProfileReport {
    fn new(stored: StoredProfile, hours: &Hours) -> Self {
        let next_digest = if stored.paused { None } else { next_digest(&stored.routing, hours, Time::now()) };
        Self { stored, next_digest }
    }
}

impl Profiles {
    pub async fn get(&self, owner: Owner, id: ProfileId) -> Result<ProfileReport> {
        let mut reader = self.store.read().await?;
        let stored = reader.profile(owner, id).await?.ok_or(Error::NotFound("profile"))?;
        let hours = hours_of(&mut reader, stored.subscriber).await?;
        Ok(ProfileReport::new(stored, &hours))
    }

    pub async fn list(&self, owner: Owner, page: Page<ProfileId>) -> Result<Vec<ProfileReport>> {
        let mut reader = self.store.read().await?;
        let profiles = reader.profiles(owner, page).await?;
        let owners: Vec<_> = profiles.iter().map(|stored| stored.subscriber).collect();
        let owners = reader.subscribers_among(&owners).await?;
        let hours: HashMap<_, _> = owners.into_iter().map(|subscriber| (subscriber.id, subscriber.hours)).collect();

        let report = |stored: StoredProfile| {
            let hours = hours.get(&stored.subscriber).cloned().unwrap_or_default();
            ProfileReport::new(stored, &hours)
        };
        Ok(profiles.into_iter().map(report).collect())
    }

    /// Adds to the draft's warnings what would keep its results from this subscriber. It stores nothing.
    pub async fn review(&self, subscriber: SubscriberId, draft: &mut Draft) -> Result<()> {
        let warnings = self.destinations(subscriber, draft).review(&mut self.store.read().await?).await?;
        draft.warnings.extend(warnings);
        Ok(())
    }

    /// It adds to the draft's warnings, as does [`Profiles::replace`].
    pub async fn create(&self, subscriber: SubscriberId, draft: &mut Draft) -> Result<ProfileId> {
        let mut transaction = self.store.write().await?;
        let now = Time::now();
        // This takes the clock's lock, so the counts that follow cannot race with another creation.
        let id = transaction.add_profiles(&[draft.to_new(subscriber, now)], now).await?[0];
        let allowance = Allowance::of(&mut transaction, subscriber, self.shares).await?;
        allowance.check_profiles(&mut transaction).await?;
        allowance.check_urls(&mut transaction, id, &[]).await?;
        self.finish_saving(transaction, &allowance, draft).await?;
        Ok(id)
    }

    pub async fn replace(&self, subscriber: SubscriberId, id: ProfileId, draft: &mut Draft) -> Result<()> {
        let mut transaction = self.store.write().await?;
        let mut earlier = Vec::new();
        let take_draft = |stored: &mut StoredProfile| {
            let new = draft.to_new(subscriber, stored.created);
            let routing = Routing { snoozed_until: stored.routing.snoozed_until, ..new.routing };
            earlier = std::mem::replace(&mut stored.routing, routing).to;
            stored.name = new.name;
            stored.xml = new.xml;
            stored.problem = None;
        };
        revise(&mut transaction, Owner::Subscriber(subscriber), id, take_draft).await?;
        let allowance = Allowance::of(&mut transaction, subscriber, self.shares).await?;
        allowance.check_urls(&mut transaction, id, &earlier).await?;
        self.finish_saving(transaction, &allowance, draft).await
    }

    pub async fn set_paused(&self, owner: Owner, id: ProfileId, paused: bool) -> Result<ProfileReport> {
        let mut transaction = self.store.write().await?;
        let stored = match transaction.profile(owner, id).await? {
            Some(unchanged) if unchanged.paused == paused => unchanged,
            _ => {
                let stored = revise(&mut transaction, owner, id, |stored| stored.paused = paused).await?;
                match owner {
                    Owner::Anyone => self.announce_pause(&mut transaction, &stored).await?,
                    // Nobody is kept from stopping their news.
                    Owner::Subscriber(_) if paused => {}
                    Owner::Subscriber(own) => {
                        let allowance = Allowance::of(&mut transaction, own, self.shares).await?;
                        allowance.count_revision(&mut transaction).await?;
                    }
                }
                close_moot(&mut transaction, stored.subscriber).await?;
                stored
            }
        };
        let hours = hours_of(&mut transaction, stored.subscriber).await?;
        transaction.commit().await?;
        Ok(ProfileReport::new(stored, &hours))
    }

    /// `None` ends a snooze, and what it has held goes out.
    pub async fn snooze(&self, subscriber: SubscriberId, id: ProfileId, until: Option<Time>) -> Result<ProfileReport> {
        let now = Time::now();
        if until.is_some_and(|until| until <= now || until > now + DAY * LONGEST_SNOOZE_DAYS) {
            return Err(Error::Invalid(format!("a snooze ends in the future, within {LONGEST_SNOOZE_DAYS} days")));
        }
        let mut transaction = self.store.write().await?;
        let set = |stored: &mut StoredProfile| stored.routing.snoozed_until = until;
        let stored = revise(&mut transaction, Owner::Subscriber(subscriber), id, set).await?;
        Allowance::of(&mut transaction, subscriber, self.shares).await?.count_revision(&mut transaction).await?;
        let hours = hours_of(&mut transaction, subscriber).await?;
        transaction.commit().await?;
        Ok(ProfileReport::new(stored, &hours))
    }

    pub async fn delete(&self, owner: Owner, id: ProfileId) -> Result<()> {
        let mut transaction = self.store.write().await?;
        let stored = transaction.profile(owner, id).await?.ok_or(Error::NotFound("profile"))?;
        if !transaction.delete_profile(owner, id, Time::now()).await? {
            return Err(Error::NotFound("profile"));
        }
        close_moot(&mut transaction, stored.subscriber).await?;
        Ok(transaction.commit().await?)
    }

    /// For a pause or a resumption that is not its owner's doing.
    async fn announce_pause(&self, transaction: &mut Transaction, stored: &StoredProfile) -> Result<()> {
        let trouble = Trouble::Paused { profile: stored.id, profile_name: stored.name.clone(), is_too_costly: false };
        let subscriber = stored.subscriber;
        if stored.paused {
            self.notifier.announce(transaction, vec![Hit { subscriber, trouble }], stored.updated).await?;
        } else {
            self.notifier.announce_end(transaction, &trouble.topic(), &[subscriber], stored.updated).await?;
        }
        Ok(())
    }

    fn destinations<'a>(&'a self, subscriber: SubscriberId, draft: &'a Draft) -> Destinations<'a> {
        Destinations { channels: &self.channels, subscriber, addresses: &draft.profile.destinations }
    }

    async fn finish_saving(
        &self,
        mut transaction: Transaction,
        allowance: &Allowance,
        draft: &mut Draft,
    ) -> Result<()> {
        let owner = allowance.subscriber;
        allowance.count_revision(&mut transaction).await?;
        let warnings = self.destinations(owner, draft).adopt(&mut transaction, allowance).await?;
        close_moot(&mut transaction, owner).await?;
        transaction.commit().await?;
        draft.warnings.extend(warnings);
        self.to_send.raise();
        Ok(())
    }
}

async fn hours_of(reader: &mut Reader, subscriber: SubscriberId) -> Result<Hours> {
    Ok(reader.subscriber(subscriber).await?.map(|subscriber| subscriber.hours).unwrap_or_default())
}

async fn revise(
    transaction: &mut Transaction,
    owner: Owner,
    id: ProfileId,
    change: impl FnOnce(&mut StoredProfile),
) -> Result<StoredProfile> {
    let tick = transaction.take_tick().await?;
    let mut stored = transaction.profile(owner, id).await?.ok_or(Error::NotFound("profile"))?;
    let was_paused = stored.paused;
    let timing_of = |routing: &Routing| (routing.every.clone(), routing.snoozed_until);
    let earlier_timing = timing_of(&stored.routing);
    let earlier_snooze = stored.routing.snoozed_until;

    change(&mut stored);
    let now = Time::now();
    // A snooze changes nothing that it matches.
    if stored.routing.snoozed_until == earlier_snooze {
        stored.updated = now;
    }
    if stored.paused && !was_paused {
        transaction.pause_profile(id, tick, now).await?;
    } else {
        transaction.revise_profile(&stored, tick, now).await?;
    }

    if stored.paused != was_paused || timing_of(&stored.routing) != earlier_timing {
        reschedule_held(transaction, &stored).await?;
    }
    Ok(stored)
}

/// What waits for a digest follows the profile's new schedule. Without one it is due now, and while paused never.
async fn reschedule_held(transaction: &mut Transaction, stored: &StoredProfile) -> Result<()> {
    let hours = hours_of(transaction, stored.subscriber).await?;
    let now = Time::now();
    let (due, reason) = match next_digest(&stored.routing, &hours, now) {
        Some(due) => (due, HoldReason::Schedule),
        None => (now, HoldReason::Folded),
    };
    let due = if stored.paused { Time::NEVER } else { due };
    Ok(transaction.reschedule_profile(stored.id, due, reason).await?)
}
