//! Refuses what would take a subscriber past one of their [`Shares`], and names the limit.

use foldhash::HashSet;

use crate::error::{Error, Result};
use crate::model::{Owner, ProfileId, Shares, SubscriberId, Time};
use crate::profile::address::Address;
use crate::store::tallies::Tally;
use crate::store::{Reader, Transaction};

/// One subscriber's shares. A check comes after the addition, in its transaction, unless it takes a count.
pub struct Allowance {
    pub subscriber: SubscriberId,
    pub shares: Shares,
}

impl Allowance {
    pub async fn of(reader: &mut Reader, subscriber: SubscriberId, usual: Shares) -> Result<Self> {
        let stored = reader.subscriber(subscriber).await?.ok_or(Error::NotFound("subscriber"))?;
        Ok(Self { subscriber, shares: usual.times(stored.share) })
    }

    pub async fn check_profiles(&self, reader: &mut Reader) -> Result<()> {
        let count = reader.profile_count(Owner::Subscriber(self.subscriber)).await?;
        check(count, self.shares.profiles, "profiles; delete one first")
    }

    pub async fn check_devices(&self, reader: &mut Reader) -> Result<()> {
        check(reader.device_count(self.subscriber).await?, self.shares.devices, "devices; remove one first")
    }

    pub fn check_tokens(&self, count: usize) -> Result<()> {
        check(count, self.shares.tokens, "tokens; revoke one first")
    }

    pub fn check_phones(&self, count: usize) -> Result<()> {
        check(count, self.shares.phones, "phone numbers; remove one first")
    }

    pub fn check_places(&self, count: usize) -> Result<()> {
        check(count, self.shares.places, "saved places; delete one first")
    }

    /// For a profile that went to `earlier` before it was saved. Whoever has too many already may keep them.
    pub async fn check_urls(&self, reader: &mut Reader, saved: ProfileId, earlier: &[Address]) -> Result<()> {
        let routings = reader.routings_of(self.subscriber).await?;
        let mut before: HashSet<_> = earlier.iter().filter_map(Address::url).collect();
        let mut now = HashSet::default();
        for (profile, routing) in &routings {
            let urls = routing.to.iter().filter_map(Address::url);
            now.extend(urls.clone());
            if *profile != saved {
                before.extend(urls);
            }
        }
        if now.len() <= before.len() {
            return Ok(());
        }
        check(now.len(), self.shares.urls, "webhooks and ntfy topics over all their profiles")
    }

    pub fn check_unconfirmed_addresses(&self, count: usize) -> Result<()> {
        let limit = self.shares.unconfirmed_addresses;
        if count > limit {
            return Err(Error::Conflict(format!(
                "a subscriber's profiles may name no more than the limit of {limit} unconfirmed addresses"
            )));
        }
        Ok(())
    }

    pub async fn count_confirmation(&self, transaction: &mut Transaction) -> Result<()> {
        let count = transaction.count_today(Tally::ConfirmationsAsked(self.subscriber), Time::now()).await?;
        check(count, self.shares.confirmations_asked_a_day, "confirmation mails sent in a day; try again tomorrow")
    }

    pub async fn count_revision(&self, transaction: &mut Transaction) -> Result<()> {
        let count = transaction.count_today(Tally::Revisions(self.subscriber), Time::now()).await?;
        check(count, self.shares.revisions_a_day, "profiles saved or resumed in a day; try again tomorrow")
    }

    pub async fn count_test_push(&self, transaction: &mut Transaction) -> Result<()> {
        let count = transaction.count_today(Tally::TestPushes(self.subscriber), Time::now()).await?;
        check(count, self.shares.test_pushes_a_day, "test notifications in a day; try again tomorrow")
    }
}

fn check(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(Error::Conflict(format!("a subscriber may have no more than the limit of {limit} {what}")));
    }
    Ok(())
}
