//! Subscribers: signing up, their clocks, suspension and erasure.

use foldhash::HashMap;

use super::emails::EmailAddress;
use crate::delivery::timing::next_digest;
use crate::error::{Error, Result};
use crate::model::{EmailState, Grant, Hours, Owner, Page, QuietHours, ShareFactor, SubscriberId, SupportCode, Time};
use crate::profile::address::phone_number;
use crate::profile::preferences::Language;
use crate::store::emails::Email;
use crate::store::phones::Phone;
use crate::store::subscribers::{Clues, Subscriber};
use crate::store::{Store, Transaction};
use crate::tasks::Signal;

pub struct Subscribers {
    pub store: Store,
    pub erased: Signal,
}

pub struct SignedUp {
    pub id: SubscriberId,
    pub token: String,
}

pub struct Account {
    pub subscriber: Subscriber,
    pub emails: Vec<Email>,
    pub phones: Vec<Phone>,
}

pub struct Holdings {
    pub profiles: usize,
    pub devices: usize,
}

/// `None` leaves a setting as it is, and `Some(None)` clears it.
pub struct AccountChange {
    pub time_zone: Option<Option<String>>,
    pub quiet: Option<Option<QuietHours>>,
    pub language: Option<Option<Language>>,
}

/// What only an admin can change. `None` leaves it as it is.
pub struct TermsChange {
    pub suspended: Option<bool>,
    pub share: Option<ShareFactor>,
}

impl Subscribers {
    pub async fn sign_up(&self, confirmed: &[EmailAddress]) -> Result<SignedUp> {
        let mut transaction = self.store.write().await?;
        let now = Time::now();
        let id = transaction.add_subscriber(now).await?;
        for address in confirmed {
            transaction.add_email(id, address.as_str(), EmailState::Confirmed).await?;
        }
        let issued = transaction.issue_token(&Grant::Subscriber(id), "first device", now).await?;
        transaction.commit().await?;
        Ok(SignedUp { id, token: issued.token })
    }

    pub async fn account(&self, id: SubscriberId) -> Result<Account> {
        let mut reader = self.store.read().await?;
        let subscriber = reader.subscriber(id).await?.ok_or(Error::NotFound("subscriber"))?;
        Ok(Account { subscriber, emails: reader.emails_of(&[id]).await?, phones: reader.phones_of(&[id]).await? })
    }

    pub async fn holdings(&self, id: SubscriberId) -> Result<Holdings> {
        let mut reader = self.store.read().await?;
        Ok(Holdings {
            profiles: reader.profile_count(Owner::Subscriber(id)).await?,
            devices: reader.device_count(id).await?,
        })
    }

    /// All, or those with this id, support code, email address or phone number.
    pub async fn list(&self, search: Option<&str>, page: Page<SubscriberId>) -> Result<Vec<Account>> {
        let mut reader = self.store.read().await?;
        let subscribers = match search {
            Some(text) => reader.find_subscribers(&clues_in(text), page).await?,
            None => reader.subscribers(page).await?,
        };
        let ids: Vec<_> = subscribers.iter().map(|subscriber| subscriber.id).collect();
        let mut emails = by_subscriber(reader.emails_of(&ids).await?, |email| email.subscriber);
        let mut phones = by_subscriber(reader.phones_of(&ids).await?, |phone| phone.subscriber);
        let account = |subscriber: Subscriber| Account {
            emails: emails.remove(&subscriber.id).unwrap_or_default(),
            phones: phones.remove(&subscriber.id).unwrap_or_default(),
            subscriber,
        };
        Ok(subscribers.into_iter().map(account).collect())
    }

    /// What waits is timed again by the new clock.
    pub async fn change(&self, id: SubscriberId, change: AccountChange) -> Result<()> {
        let mut transaction = self.store.write().await?;
        let before = transaction.subscriber(id).await?.ok_or(Error::NotFound("subscriber"))?.hours;
        let hours = Hours {
            time_zone: change.time_zone.unwrap_or_else(|| before.time_zone.clone()),
            quiet: change.quiet.unwrap_or(before.quiet),
        };
        transaction.set_hours(id, &hours).await?;
        if let Some(language) = &change.language {
            transaction.set_language(id, language.as_ref()).await?;
        }
        transaction.reconsider_quiet(id, Time::now()).await?;
        if hours.time_zone != before.time_zone {
            move_digests(&mut transaction, id, &hours).await?;
        }
        Ok(transaction.commit().await?)
    }

    pub async fn change_terms(&self, id: SubscriberId, change: TermsChange) -> Result<()> {
        let mut transaction = self.store.write().await?;
        if let Some(suspended) = change.suspended {
            transaction.allow_long_work().await?;
            transaction.set_suspended(id, suspended, Time::now()).await?;
        }
        if let Some(share) = change.share {
            transaction.set_share(id, share).await?;
        }
        Ok(transaction.commit().await?)
    }

    pub async fn erase(&self, id: SubscriberId) -> Result<()> {
        let mut transaction = loop {
            let mut step = self.store.write().await?;
            step.allow_long_work().await?;
            if !step.erase_some_history(id).await? {
                break step;
            }
            step.commit().await?;
        };
        if !transaction.erase_subscriber(id, Time::now()).await? {
            return Err(Error::NotFound("subscriber"));
        }
        transaction.commit().await?;
        self.erased.raise();
        Ok(())
    }
}

fn by_subscriber<T>(rows: Vec<T>, owner: fn(&T) -> SubscriberId) -> HashMap<SubscriberId, Vec<T>> {
    let mut owned = HashMap::<_, Vec<_>>::default();
    for row in rows {
        owned.entry(owner(&row)).or_default().push(row);
    }
    owned
}

fn clues_in(text: &str) -> Clues {
    let address = EmailAddress::parse(&text.to_lowercase()).ok().map(|address| address.as_str().to_owned());
    Clues { id: text.parse().ok(), code: SupportCode::parse(text), address, number: phone_number(text).ok() }
}

async fn move_digests(transaction: &mut Transaction, subscriber: SubscriberId, hours: &Hours) -> Result<()> {
    for profile in transaction.profiles(Owner::Subscriber(subscriber), Page::ALL).await? {
        if !profile.paused
            && let Some(due) = next_digest(&profile.routing, hours, Time::now())
        {
            transaction.move_digest(profile.id, due).await?;
        }
    }
    Ok(())
}
