//! SMS, through the operator's provider. A number gets news only once it is confirmed, and only within the day's caps.

mod caps;
mod text;
mod twilio;
mod words;

use std::sync::Arc;

use async_trait::async_trait;
use caps::{Charge, Leave, Payer, Worth};
use twilio::Attempt;
pub use twilio::{SmsAccount, Twilio};

use super::complaints::Extent;
use super::contract::{Channel, Destination, LongDigest, Sender, Standing};
use crate::delivery::contacts::{ContactKind, Contacts};
use crate::delivery::hosts::HostRules;
use crate::delivery::message::{Message, MessageKind};
use crate::delivery::outcome::Outcome;
use crate::delivery::selection::Audience;
use crate::error::Error;
use crate::locale::say;
use crate::model::{PhoneState, Shares, Time};
use crate::profile::address::Address;
use crate::store::notices::Trouble;
use crate::store::outbox::Route;
use crate::store::payload::Payload;
use crate::store::phones::Phone;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Store, Transaction};

const SMS: Channel = Channel {
    name: "sms",
    audience: Audience::People,
    long_digest: LongDigest::Cut,
    routed_by: None,
    judged_by: Some(ContactKind::Phones),
};

/// The host of every SMS. No URL's host has a space.
const PROVIDER: &str = "sms provider";
/// Each takes a transaction.
const AT_ONCE: usize = 8;
const IS_OFF: &str = "this service sends no SMS";

#[derive(Clone)]
pub struct SmsSettings {
    pub account: SmsAccount,
    pub terms: SmsTerms,
}

#[derive(Clone)]
pub struct SmsTerms {
    /// What a number must start with, such as `+44`. Never empty.
    pub countries: Vec<String>,
    /// For the whole service.
    pub a_day: usize,
}

impl SmsTerms {
    pub fn check(&self, number: &str) -> Result<(), Error> {
        if !self.countries.iter().any(|country| number.starts_with(country)) {
            let countries = self.countries.join(", ");
            return Err(Error::Invalid(format!("this service sends SMS only to numbers that start with {countries}")));
        }
        Ok(())
    }
}

/// What all SMS share.
pub struct Texter {
    pub twilio: Twilio,
    pub terms: SmsTerms,
    pub shares: Shares,
    pub store: Store,
}

impl Texter {
    pub async fn has_room_for_a_code(&self, transaction: &mut Transaction) -> store::Result<bool> {
        let charge = Charge { payer: Payer::Codes, service_cap: self.terms.a_day, worth: Worth::Ordinary };
        let has_room = charge.foresee(transaction).await? == Leave::Given;
        if !has_room {
            self.tell_operator_of_cap();
        }
        Ok(has_room)
    }

    fn tell_operator_of_cap(&self) {
        self.twilio.provider.complaints.raise(
            Extent::Cap,
            "the day's SMS, or their part for codes, are used up".into(),
            "raise --sms-per-day",
        );
    }
}

pub struct Number<'a> {
    pub texter: Option<&'a Arc<Texter>>,
    pub number: &'a str,
}

impl Number<'_> {
    fn known<'c>(&self, contacts: &'c Contacts) -> Option<&'c Phone> {
        contacts.phones.iter().find(|phone| phone.number == self.number)
    }
}

impl Destination for Number<'_> {
    fn channel(&self) -> &'static Channel {
        &SMS
    }

    fn host_rules(&self, _host: &str) -> HostRules {
        HostRules { at_once: AT_ONCE, ..HostRules::USUAL }
    }

    fn check(&self) -> Result<(), Error> {
        self.texter.map_or(Ok(()), |texter| texter.terms.check(self.number))
    }

    fn standing(&self, contacts: &Contacts) -> Result<Standing, Error> {
        let number = self.number;
        let hindrance = match self.known(contacts).map(|phone| phone.state) {
            _ if self.texter.is_none() => format!("{IS_OFF}, so none goes to {number}; results still reach the inbox"),
            None => return Ok(Standing::NeverTexted(number.to_owned())),
            Some(PhoneState::Confirmed) => return Ok(Standing::Ready),
            Some(PhoneState::Pending) => format!("{number} gets results only once it is confirmed"),
            Some(PhoneState::Stopped) => {
                format!("{number} has opted out or takes no SMS, and gets none until it is confirmed again")
            }
        };
        Ok(Standing::Hindered(hindrance))
    }

    fn import_warning(&self) -> Option<&'static str> {
        Some(if self.texter.is_some() {
            "an import sends no codes: SMS go only to a subscriber's confirmed numbers"
        } else {
            IS_OFF
        })
    }

    fn routes(&self, _: &Contacts) -> Vec<Route> {
        vec![route_to(self.number)]
    }

    fn sender(
        &self,
        owner: &Subscriber,
        contacts: &Contacts,
        payload: &Payload,
    ) -> Result<Box<dyn Sender>, &'static str> {
        let texter = self.texter.ok_or(IS_OFF)?;
        self.check().map_err(|_| "this service no longer sends SMS to its country")?;
        let may_get_it =
            |phone: &&Phone| phone.state == PhoneState::Confirmed || matches!(payload, Payload::Confirmation);
        let phone = self.known(contacts).filter(may_get_it).ok_or("the number is not confirmed, or has opted out")?;
        let own_cap = texter.shares.times(owner.share).sms_a_day;
        Ok(Box::new(SmsSender { texter: Arc::clone(texter), phone: phone.clone(), own_cap }))
    }
}

pub fn route_to(number: &str) -> Route {
    Route { address: Address::Sms(number.to_owned()), host: PROVIDER.to_owned() }
}

struct SmsSender {
    texter: Arc<Texter>,
    phone: Phone,
    own_cap: usize,
}

impl SmsSender {
    /// Gives the line that it must end with, if any. The error is the outcome of one that may not go.
    async fn charge(&self, charge: &Charge, message: &Message) -> Result<Option<String>, Outcome> {
        let leave = charge
            .make(&self.texter.store)
            .await
            .map_err(|_| Outcome::retry("the day's SMS cannot be counted".into()))?;
        match leave {
            Leave::Given => Ok(None),
            Leave::LastOrdinary => Ok(Some(say!(message.locale, "Only urgent SMS follow today."))),
            Leave::Last => Ok(Some(say!(message.locale, "No more SMS today."))),
            Leave::OverOwnCap => Err(Outcome::Skipped("its subscriber has had the day's limit of SMS")),
            Leave::NotWorthIt => Err(Outcome::Skipped(
                "half of the day's SMS are used, and the rest are kept for more than quiet updates",
            )),
            Leave::OverServiceCap => {
                self.texter.tell_operator_of_cap();
                Err(Outcome::Failed("this service has sent the day's limit of SMS".into()))
            }
        }
    }
}

#[async_trait]
impl Sender for SmsSender {
    async fn send(&self, message: &Message) -> Outcome {
        let Texter { twilio, terms, store, .. } = &*self.texter;
        let is_a_code = matches!(message.kind, MessageKind::Confirmation);
        let code = self.phone.code_at(Time::now()).filter(|_| is_a_code);
        if is_a_code && code.is_none() {
            return Outcome::Skipped("its code was used, or is too old");
        }

        let payer =
            if is_a_code { Payer::Codes } else { Payer::Subscriber { id: self.phone.subscriber, cap: self.own_cap } };
        let charge = Charge { payer, service_cap: terms.a_day, worth: Worth::of(message) };
        let text = match (self.charge(&charge, message).await, code) {
            (Err(outcome), _) => return outcome,
            (Ok(_), Some(code)) => words::code(message, code),
            (Ok(ending), None) => words::news(message, ending.as_deref()),
        };
        let expires = if is_a_code { Some(self.phone.code_until) } else { message.expires() };
        let Attempt { outcome, is_unanswered } = twilio.send(&self.phone.number, &text, expires).await;
        if !matches!(outcome, Outcome::Sent)
            && let Err(error) = charge.refund(store, is_unanswered).await
        {
            tracing::warn!(%error, "an SMS that was not sent still counts for the day");
        }
        outcome
    }

    async fn retire(&self, transaction: &mut Transaction) -> store::Result<Option<Trouble>> {
        let was_confirmed = transaction.set_phone_state(&self.phone, PhoneState::Stopped).await?;
        Ok(was_confirmed.then(|| Trouble::Phone { number: self.phone.number.clone() }))
    }
}
