//! The JSON that more than one group of routes answers with.

mod account;
mod common;

pub use account::{Credentials, DeviceView, MeView, QuietHoursView, SubscriberView, TokenView};
pub use common::{Created, List, Moment};

use serde::Serialize;
use utoipa::ToSchema;

use crate::delivery::channel::Channels;
use crate::delivery::message::MessageKind;
use crate::delivery::timing::next_digest;
use crate::format::card::Card;
use crate::model::{DeliveryState, DocumentId, Hours, Time};
use crate::store::inbox::Item;
use crate::store::outbox::Delivery;
use crate::store::profiles::StoredProfile;
use crate::store::sources::Source;

/// In a list of items, only so many fragments of each are turned into cards.
pub const CARDS_IN_A_LIST: usize = 5;

#[derive(Serialize, ToSchema)]
pub struct ProfileView {
    id: String,
    subscriber: String,
    name: Option<String>,
    /// The profile document, as it was sent.
    profile: String,
    paused: bool,
    /// In words, or null for "at once".
    schedule: Option<String>,
    /// When the current period ends. An empty period sends nothing.
    next_digest: Option<Moment>,
    destinations: Vec<String>,
    urgent: bool,
    /// Why it was last stopped on a document. Saving it clears this.
    problem: Option<String>,
    created: Moment,
    updated: Moment,
}

impl ProfileView {
    pub fn new(stored: StoredProfile, hours: &Hours) -> Self {
        let routing = &stored.routing;
        Self {
            id: stored.id.to_string(),
            subscriber: stored.subscriber.to_string(),
            schedule: routing.every.as_ref().map(|every| every.schedule.to_string()),
            next_digest: next_digest(routing, hours, Time::now()).filter(|_| !stored.paused).map(Moment::from),
            destinations: routing.to.iter().map(ToString::to_string).collect(),
            urgent: routing.urgent,
            name: stored.name,
            profile: stored.xml,
            paused: stored.paused,
            problem: stored.problem,
            created: stored.created.into(),
            updated: stored.updated.into(),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct ItemView {
    id: String,
    profile: String,
    /// The profile's name, while it exists and has one.
    name: Option<String>,
    source: String,
    document: String,
    created: Moment,
    fragments: Vec<String>,
    /// How many more fragments the document gave than the limit for one item.
    omitted: usize,
    /// The fragments as text; in a list, only the first five.
    cards: Vec<Card>,
}

impl ItemView {
    pub fn new(item: Item, most_cards: usize) -> Self {
        let (id, content) = (item.id().to_string(), item.content);
        Self {
            id,
            profile: item.profile.to_string(),
            name: item.name,
            source: content.source,
            document: content.document.to_string(),
            created: content.created.into(),
            cards: content.fragments.iter().take(most_cards).map(|fragment| Card::of(fragment)).collect(),
            fragments: content.fragments,
            omitted: content.omitted,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct Health {
    /// Whether the latest attempt to get a document succeeded.
    ok: bool,
    last_success: Option<Moment>,
    last_error: Option<String>,
    last_error_at: Option<Moment>,
    /// The repairs made to the latest document.
    repairs: Vec<String>,
}

#[derive(Serialize, ToSchema)]
pub struct SourceView {
    name: String,
    title: String,
    created: Moment,
    polled: bool,
    /// The id of its current version.
    version: Option<String>,
    /// The id of its latest document, a version or an event.
    latest: Option<String>,
    health: Health,
}

impl From<&Source> for SourceView {
    fn from(source: &Source) -> Self {
        let health = Health {
            ok: source.is_healthy(),
            last_success: source.last_success.map(Moment::from),
            last_error: source.last_error.clone(),
            last_error_at: source.last_error_at.map(Moment::from),
            repairs: source.repairs.0.clone(),
        };
        let (name, id) = (source.name.clone(), |id: Option<DocumentId>| id.map(|id| id.to_string()));
        let title = source.settings.title.clone().filter(|title| !title.is_empty()).unwrap_or_else(|| name.clone());
        Self {
            name,
            title,
            created: source.created.into(),
            polled: source.settings.url.is_some(),
            version: id(source.version),
            latest: id(source.latest),
            health,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct DeliveryView {
    /// Also the push's `tag`, and the number in `Message-ID` and `webhook-id`.
    id: String,
    subscriber: String,
    /// `push`, `email`, `webhook` or `ntfy`.
    channel: &'static str,
    address: String,
    /// `news`, `digest`, `confirmation` or `test`.
    kind: &'static str,
    /// The ids of the inbox items in it.
    items: Vec<String>,
    /// `pending`, `sent`, `skipped` or `failed`.
    state: &'static str,
    attempts: u32,
    /// Why the last attempt did not succeed.
    reason: Option<String>,
    next_attempt: Option<Moment>,
    created: Moment,
}

impl DeliveryView {
    pub fn new(delivery: Delivery, channels: &Channels) -> Self {
        Self {
            id: delivery.id.to_string(),
            subscriber: delivery.subscriber.to_string(),
            channel: channels.at(&delivery.address).channel().name,
            address: delivery.address.to_string(),
            kind: MessageKind::of(&delivery.payload).into(),
            items: delivery.payload.items().iter().map(|item| item.id.to_string()).collect(),
            next_attempt: (delivery.state == DeliveryState::Pending).then(|| delivery.due.into()),
            state: delivery.state.into(),
            attempts: delivery.attempts,
            reason: delivery.reason,
            created: delivery.created.into(),
        }
    }
}
