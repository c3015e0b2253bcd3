//! Signing in by a confirmed email address. Whoever asks learns nothing of whether the address is known.

use std::time::Duration;

use super::emails::EmailAddress;
use super::shares::Allowance;
use super::subscribers::SignedUp;
use crate::delivery::channel::email;
use crate::error::{Error, Result};
use crate::model::{Grant, Owner, Page, Shares, Time};
use crate::secret;
use crate::store::Store;
use crate::store::outbox::NewDelivery;
use crate::store::payload::Payload;
use crate::store::tallies::Tally;
use crate::store::tokens::Holder;
use crate::tasks::Signal;

/// The mail says so.
const CODE_LIFE: Duration = Duration::from_mins(30);
/// For one address. Anyone can ask, so this is all that a stranger can have it sent.
const MOST_ASKED_A_DAY: usize = 10;
/// Of those who have confirmed one address. Each gets a mail.
const MOST_SUBSCRIBERS: usize = 3;

pub struct SignIns {
    pub store: Store,
    pub can_send: bool,
    pub shares: Shares,
    pub to_send: Signal,
}

impl SignIns {
    /// An unknown address is counted too, so that both take a write and reach the limit alike.
    pub async fn ask(&self, address: &EmailAddress) -> Result<()> {
        if !self.can_send {
            return Err(Error::invalid("this service has no SMTP settings, so it sends no mail"));
        }
        let address = address.as_str();
        let now = Time::now();
        let mut transaction = self.store.write().await?;
        if transaction.count_today(Tally::SignInsOf { address }, now).await? > MOST_ASKED_A_DAY {
            let reason = format!("an address gets no more than the limit of {MOST_ASKED_A_DAY} sign-in mails a day");
            return Err(Error::Conflict(reason));
        }

        for known in transaction.confirmed_emails(address, MOST_SUBSCRIBERS).await? {
            // Asking again must not spoil a mail that is on its way.
            let code = known.sign_in_code_at(now).map_or_else(secret::new_token, str::to_owned);
            transaction.set_sign_in_code(&known, &code, now + CODE_LIFE).await?;
            let route = email::route_to(address);
            let mail = NewDelivery { subscriber: known.subscriber, route, payload: Payload::SignIn, urgent: true };
            transaction.enqueue(&[mail], now).await?;
        }
        transaction.commit().await?;
        self.to_send.raise();
        Ok(())
    }

    /// Gives a new token for the code of a mail.
    pub async fn finish(&self, code: &str, label: &str) -> Result<SignedUp> {
        let now = Time::now();
        let mut transaction = self.store.write().await?;
        let id = transaction.use_sign_in_code(code, now).await?;
        let id = id.ok_or(Error::NotFound("sign-in code; each works once, for half an hour"))?;

        // Or whoever has taken a phone could lock its owner out, by making all the tokens that they may have.
        let allowance = Allowance::of(&mut transaction, id, self.shares).await?;
        let held = transaction.tokens(Holder::Subscriber(id), Page::ALL).await?;
        if let Some(newest) = held.last().filter(|_| allowance.check_tokens(held.len() + 1).is_err()) {
            transaction.revoke_token(Owner::Subscriber(id), newest.id).await?;
        }
        let issued = transaction.issue_token(&Grant::Subscriber(id), label, now).await?;
        transaction.commit().await?;
        Ok(SignedUp { id, token: issued.token })
    }
}
