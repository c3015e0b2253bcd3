//! Phone numbers: sending them a code, and taking it back as proof that they are the subscriber's.

use std::sync::Arc;
use std::time::Duration;

use super::shares::Allowance;
use crate::delivery::channel::sms::{self, Texter};
use crate::error::{Error, Result};
use crate::model::{PhoneState, Shares, SubscriberId, Time};
use crate::profile::address::phone_number;
use crate::secret;
use crate::store::notices::Topic;
use crate::store::outbox::NewDelivery;
use crate::store::payload::Payload;
use crate::store::tallies::Tally;
use crate::store::{Store, Transaction};
use crate::tasks::Signal;

const CODE_LIFE: Duration = Duration::from_mins(15);
const MOST_GUESSES: usize = 5;

/// A `+` and digits.
pub struct PhoneNumber(String);

impl PhoneNumber {
    pub fn parse(text: &str) -> Result<Self> {
        phone_number(text.strip_prefix("sms:").unwrap_or(text))
            .map(Self)
            .map_err(|cause| Error::in_field("number", cause))
    }
}

pub enum Code {
    Queued,
    /// With the limit in words.
    OverDailyLimit(&'static str),
}

pub struct Phones {
    pub store: Store,
    pub texter: Option<Arc<Texter>>,
    pub shares: Shares,
    pub to_send: Signal,
}

impl Phones {
    pub async fn send_code(&self, subscriber: SubscriberId, PhoneNumber(number): &PhoneNumber) -> Result<Code> {
        let texter = self.texter.as_ref().ok_or_else(|| Error::invalid("this service sends no SMS"))?;
        texter.terms.check(number).map_err(|error| Error::in_field("number", error))?;
        let mut transaction = self.store.write().await?;
        let own = transaction.phones_of(&[subscriber]).await?;
        if own.iter().any(|phone| phone.number == *number && phone.state == PhoneState::Confirmed) {
            return Err(Error::Conflict("this number is confirmed already".into()));
        }

        let allowance = Allowance::of(&mut transaction, subscriber, self.shares).await?;
        let code = queue_code(&mut transaction, &allowance, texter, number).await?;
        transaction.commit().await?;
        self.to_send.raise();
        Ok(code)
    }

    pub async fn confirm(
        &self,
        subscriber: SubscriberId,
        PhoneNumber(number): &PhoneNumber,
        guess: &str,
    ) -> Result<()> {
        let mut transaction = self.store.write().await?;
        let phone = transaction.count_guess(subscriber, number, MOST_GUESSES).await?;
        let Some(phone) = phone.filter(|phone| phone.code_at(Time::now()).is_some()) else {
            return Err(Error::Conflict("this number has no code that still works; ask for a new one".into()));
        };

        let is_right = phone.code_at(Time::now()) == Some(&guess.replace(char::is_whitespace, ""));
        if is_right {
            transaction.set_phone_state(&phone, PhoneState::Confirmed).await?;
            transaction.close_notices(&Topic::phone(number), &[subscriber]).await?;
        }
        // A wrong guess must count too.
        transaction.commit().await?;
        if is_right { Ok(()) } else { Err(Error::in_field("code", "the code is wrong")) }
    }

    pub async fn remove(&self, subscriber: SubscriberId, PhoneNumber(number): &PhoneNumber) -> Result<()> {
        let mut transaction = self.store.write().await?;
        if !transaction.remove_phone(subscriber, number).await? {
            return Err(Error::NotFound("number"));
        }
        transaction.close_notices(&Topic::phone(number), &[subscriber]).await?;
        Ok(transaction.commit().await?)
    }
}

pub async fn queue_code(
    transaction: &mut Transaction,
    allowance: &Allowance,
    texter: &Texter,
    number: &str,
) -> Result<Code> {
    let Allowance { subscriber, shares } = *allowance;
    let now = Time::now();
    if !texter.has_room_for_a_code(transaction).await? {
        return Ok(Code::OverDailyLimit("this service has sent today's limit of codes"));
    }
    if transaction.count_today(Tally::CodesAsked(subscriber), now).await? > shares.codes_asked_a_day {
        return Ok(Code::OverDailyLimit("this subscriber has asked for today's limit of codes"));
    }
    if transaction.count_today(Tally::CodesTo { number }, now).await? > shares.codes_to_a_number_a_day {
        return Ok(Code::OverDailyLimit("this number has had today's limit of codes"));
    }

    transaction.set_phone_code(subscriber, number, &new_code(), now + CODE_LIFE).await?;
    allowance.check_phones(transaction.phones_of(&[subscriber]).await?.len())?;
    let sms = NewDelivery { subscriber, route: sms::route_to(number), payload: Payload::Confirmation, urgent: false };
    match transaction.waiting_code(subscriber, &sms.route.address).await? {
        // It takes the latest code when it goes.
        Some(waiting) => _ = transaction.retry_deliveries(&[waiting], now).await?,
        None => _ = transaction.enqueue(&[sms], now).await?,
    }
    Ok(Code::Queued)
}

fn new_code() -> String {
    let random = secret::random_bytes().iter().fold(0, |number, &byte| (number * 256 + u32::from(byte)) % 1_000_000);
    format!("{random:06}")
}
