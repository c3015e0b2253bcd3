//! Subscribers, devices and tokens.

use jiff::civil;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::common::Moment;
use crate::accounts::{Account, Device, Email, Phone, SignedUp, Token};
use crate::model::{QuietHours, SupportCode, Time};

#[derive(Serialize, ToSchema)]
pub struct Credentials {
    pub id: String,
    /// It is shown only this once.
    pub token: String,
}

impl From<SignedUp> for Credentials {
    fn from(SignedUp { id, token }: SignedUp) -> Self {
        Self { id: id.to_string(), token }
    }
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "struct QuietHours")]
#[schema(as = QuietHours)]
pub struct QuietHoursView {
    /// A time of day, such as `22:00`, in the subscriber's time zone.
    pub start: String,
    pub end: String,
}

impl From<QuietHours> for QuietHoursView {
    fn from(quiet: QuietHours) -> Self {
        let on_the_clock = |time: civil::Time| time.strftime("%H:%M").to_string();
        Self { start: on_the_clock(quiet.start), end: on_the_clock(quiet.end) }
    }
}

#[derive(Serialize, ToSchema)]
struct EmailView {
    address: String,
    /// `pending`, `confirmed`, `unsubscribed`, or `bounced` if the relay said that it does not exist.
    state: &'static str,
}

impl From<Email> for EmailView {
    fn from(email: Email) -> Self {
        Self { address: email.address, state: email.state.into() }
    }
}

#[derive(Serialize, ToSchema)]
struct PhoneView {
    number: String,
    /// `pending`, `confirmed`, or `stopped` if the provider said that it has opted out or takes no SMS.
    state: &'static str,
    /// Whether it has been given a code in the last 15 minutes that is still unused.
    has_code: bool,
}

impl From<Phone> for PhoneView {
    fn from(phone: Phone) -> Self {
        let has_code = phone.code_at(Time::now()).is_some();
        Self { number: phone.number, state: phone.state.into(), has_code }
    }
}

#[derive(Serialize, ToSchema)]
pub struct SubscriberView {
    id: String,
    /// By which an admin can find them. It is no secret.
    support_code: String,
    created: Moment,
    suspended: bool,
    /// How many times the usual shares they have.
    share: usize,
    time_zone: Option<String>,
    quiet_hours: Option<QuietHoursView>,
    language: Option<String>,
    emails: Vec<EmailView>,
    phones: Vec<PhoneView>,
}

impl From<Account> for SubscriberView {
    fn from(Account { subscriber, emails, phones }: Account) -> Self {
        Self {
            id: subscriber.id.to_string(),
            support_code: SupportCode::of(subscriber.id).to_string(),
            created: subscriber.created.into(),
            suspended: subscriber.suspended,
            share: subscriber.share.get(),
            time_zone: subscriber.hours.time_zone,
            quiet_hours: subscriber.hours.quiet.map(QuietHoursView::from),
            language: subscriber.language.0.map(|language| language.to_string()),
            emails: emails.into_iter().map(EmailView::from).collect(),
            phones: phones.into_iter().map(PhoneView::from).collect(),
        }
    }
}

/// What only its owner sees of an account.
#[derive(Serialize, ToSchema)]
pub struct MeView {
    #[serde(flatten)]
    subscriber: SubscriberView,
    /// The key that this subscriber's webhooks are signed with.
    webhook_secret: String,
}

impl From<Account> for MeView {
    fn from(account: Account) -> Self {
        Self { webhook_secret: account.subscriber.webhook_secret.clone(), subscriber: account.into() }
    }
}

#[derive(Serialize, ToSchema)]
pub struct DeviceView {
    id: String,
    /// `web`, `fcm` or `apns`.
    service: &'static str,
    /// For a native app, its service and its token, as in `fcm:…`.
    endpoint: String,
    label: String,
    /// The id of the token with which it last registered, if that is known.
    token: Option<String>,
    created: Moment,
}

impl From<Device> for DeviceView {
    fn from(device: Device) -> Self {
        Self {
            id: device.id.to_string(),
            service: device.subscription.native().map_or("web", |(service, _)| service.into()),
            endpoint: device.subscription.endpoint,
            label: device.label,
            token: device.token.map(|id| id.to_string()),
            created: device.created.into(),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct TokenView {
    id: String,
    role: &'static str,
    /// For a publisher.
    sources: Vec<String>,
    label: String,
    created: Moment,
    /// In a subscriber's own list: whether it is the one that asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    current: Option<bool>,
}

impl TokenView {
    pub fn marked(self, is_current: bool) -> Self {
        Self { current: Some(is_current), ..self }
    }
}

impl From<Token> for TokenView {
    fn from(token: Token) -> Self {
        Self {
            id: token.id.to_string(),
            role: token.grant.role().into(),
            sources: token.grant.sources().to_vec(),
            label: token.label,
            created: token.created.into(),
            current: None,
        }
    }
}
