//! Email addresses: asking them to confirm, and the links by which they do so or unsubscribe.

use super::shares::Allowance;
use crate::delivery::channel::email;
use crate::error::{Error, Result};
use crate::locale::Locale;
use crate::model::{EmailState, Owner, Page, Shares, SubscriberId, Time};
use crate::profile::address::{self, Address};
use crate::store::emails::{Email, EmailLink};
use crate::store::notices::Topic;
use crate::store::outbox::NewDelivery;
use crate::store::payload::Payload;
use crate::store::tallies::Tally;
use crate::store::{Reader, Store, Transaction};
use crate::tasks::Signal;

/// A plain `local@domain`, in lower case.
pub struct EmailAddress(String);

impl EmailAddress {
    pub fn parse(text: &str) -> Result<Self> {
        let checked = address::email(text.strip_prefix("mailto:").unwrap_or(text));
        checked.map(Self).ok_or_else(|| Error::Invalid(format!("{text:?} is not an email address")))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

pub enum Confirmation {
    Queued,
    /// The mailbox has had enough of them for today.
    OverDailyLimit,
}

/// The address that a link is for.
pub struct Addressee {
    pub address: String,
    pub locale: Locale,
}

impl Addressee {
    async fn of(reader: &mut Reader, email: Email) -> Result<Self> {
        let locale = reader.subscriber(email.subscriber).await?.map(|owner| owner.locale()).unwrap_or_default();
        Ok(Self { address: email.address, locale })
    }
}

pub struct Emails {
    pub store: Store,
    pub can_send: bool,
    pub shares: Shares,
    pub to_send: Signal,
}

impl Emails {
    /// As after a lost mail, or after unsubscribing.
    pub async fn ask_again(&self, subscriber: SubscriberId, address: &EmailAddress) -> Result<Confirmation> {
        if !self.can_send {
            return Err(Error::invalid("this service has no SMTP settings, so it sends no mail"));
        }
        let mut transaction = self.store.write().await?;
        let allowance = Allowance::of(&mut transaction, subscriber, self.shares).await?;
        let confirmation = ask_to_confirm(&mut transaction, &allowance, subscriber, address.as_str()).await?;
        transaction.commit().await?;
        self.to_send.raise();
        Ok(confirmation)
    }

    /// It gets no more mail, and lets nobody sign in, until it is confirmed again.
    pub async fn remove(&self, subscriber: SubscriberId, address: &EmailAddress) -> Result<()> {
        let mut transaction = self.store.write().await?;
        let own = transaction.emails_of(&[subscriber]).await?;
        let email = own.iter().find(|email| email.address == address.0).ok_or(Error::NotFound("address"))?;
        transaction.remove_email(email).await?;
        transaction.close_notices(&Topic::email(&email.address), &[subscriber]).await?;
        Ok(transaction.commit().await?)
    }

    /// `None` if the link no longer works.
    pub async fn addressee(&self, link: EmailLink<'_>) -> Result<Option<Addressee>> {
        let mut reader = self.store.read().await?;
        let Some(email) = reader.email_by_link(link).await? else { return Ok(None) };
        Ok(Some(Addressee::of(&mut reader, email).await?))
    }

    /// The same, and it does what the link is for.
    pub async fn follow(&self, link: EmailLink<'_>) -> Result<Option<Addressee>> {
        let mut transaction = self.store.write().await?;
        let Some(email) = transaction.email_by_link(link).await? else { return Ok(None) };
        let state = match link {
            EmailLink::Confirm(_) => EmailState::Confirmed,
            EmailLink::Unsubscribe(_) => EmailState::Unsubscribed,
        };
        transaction.set_email_state(&email, state).await?;
        transaction.close_notices(&Topic::email(&email.address), &[email.subscriber]).await?;
        let addressee = Addressee::of(&mut transaction, email).await?;
        transaction.commit().await?;
        Ok(Some(addressee))
    }
}

pub async fn ask_to_confirm(
    transaction: &mut Transaction,
    allowance: &Allowance,
    subscriber: SubscriberId,
    address: &str,
) -> Result<Confirmation> {
    transaction.add_email(subscriber, address, EmailState::Pending).await?;
    let mut unconfirmed = transaction.emails_of(&[subscriber]).await?;
    unconfirmed.retain(|email| email.state == EmailState::Pending);
    if unconfirmed.len() > allowance.shares.unconfirmed_addresses {
        remove_unused(transaction, subscriber, &mut unconfirmed, address).await?;
    }
    allowance.check_unconfirmed_addresses(unconfirmed.len())?;

    let to_the_mailbox = Tally::ConfirmationsTo { mailbox: &mailbox(address) };
    if transaction.count_today(to_the_mailbox, Time::now()).await? > allowance.shares.confirmations_a_day {
        return Ok(Confirmation::OverDailyLimit);
    }
    allowance.count_confirmation(transaction).await?;

    let mail =
        NewDelivery { subscriber, route: email::route_to(address), payload: Payload::Confirmation, urgent: false };
    transaction.enqueue(&[mail], Time::now()).await?;
    Ok(Confirmation::Queued)
}

/// Mistyped addresses, which no profile names any more, make room for the new one.
async fn remove_unused(
    transaction: &mut Transaction,
    subscriber: SubscriberId,
    unconfirmed: &mut Vec<Email>,
    new: &str,
) -> Result<()> {
    let profiles = transaction.profiles(Owner::Subscriber(subscriber), Page::ALL).await?;
    let is_named = |email: &Email| {
        let address = Address::Email(email.address.clone());
        profiles.iter().any(|profile| profile.routing.to.contains(&address))
    };
    for unused in unconfirmed.extract_if(.., |email| email.address != new && !is_named(email)) {
        transaction.remove_email(&unused).await?;
    }
    Ok(())
}

/// The address without a `+tag`, which leads to the same reader.
fn mailbox(address: &str) -> String {
    let (local, domain) = address.rsplit_once('@').unwrap_or_default();
    let untagged = local.split('+').next().unwrap_or_default();
    format!("{untagged}@{domain}")
}
