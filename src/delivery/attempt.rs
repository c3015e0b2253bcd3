//! Reads what a batch of leased deliveries needs in order to be sent, and judges each by how things stand now.

use std::sync::Arc;

use foldhash::HashMap;

use super::channel::{Channels, Sender};
use super::contacts::{AddressBook, Wanted};
use super::entry::{Entry, SharedContent};
use super::message::{Message, MessageKind};
use super::outcome::Outcome;
use super::overtaken::LaterNews;
use super::selection::{Audience, select};
use super::timing::quiet_until;
use crate::model::{ContentId, NoticeId, ProfileId, ShareFactor, SubscriberId, Time};
use crate::store::notices::Notice;
use crate::store::outbox::Delivery;
use crate::store::payload::ItemRef;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Reader};

/// A message that is ready to go.
pub struct Attempt {
    pub sender: Box<dyn Sender>,
    pub message: Message,
}

/// What some deliveries refer to.
#[derive(Default)]
pub struct Batch {
    subscribers: HashMap<SubscriberId, Subscriber>,
    book: AddressBook,
    contents: HashMap<ContentId, Arc<SharedContent>>,
    /// A deleted profile has no entry.
    profile_names: HashMap<ProfileId, Option<String>>,
    later: LaterNews,
    notices: HashMap<NoticeId, Notice>,
}

impl Batch {
    pub async fn load(
        reader: &mut Reader,
        channels: &Channels,
        deliveries: &[&Delivery],
        now: Time,
    ) -> store::Result<Self> {
        if deliveries.is_empty() {
            return Ok(Self::default());
        }
        let mut wanted = Wanted::default();
        for delivery in deliveries {
            wanted.add(delivery.subscriber, channels.at(&delivery.address).channel().judged_by);
        }
        let owners: Vec<_> = deliveries.iter().map(|delivery| delivery.subscriber).collect();
        let items = || deliveries.iter().flat_map(|delivery| delivery.payload.items());
        let content_ids: Vec<_> = items().map(|item| item.content).collect();
        let profile_ids: Vec<_> = items().map(|item| item.id.profile).collect();

        let subscribers = reader.subscribers_among(&owners).await?;
        let contents = reader.contents(&content_ids).await?;
        let contents = contents.into_iter().map(|content| (content.id, SharedContent::new(content))).collect();
        let notice_ids: Vec<_> = deliveries.iter().filter_map(|delivery| delivery.payload.notice()).collect();
        let notices = if notice_ids.is_empty() { Vec::new() } else { reader.notices_among(&notice_ids).await? };
        Ok(Self {
            subscribers: subscribers.into_iter().map(|subscriber| (subscriber.id, subscriber)).collect(),
            book: wanted.load(reader).await?,
            later: LaterNews::load(reader, deliveries, &contents, now).await?,
            contents,
            notices: notices.into_iter().map(|notice| (notice.id, notice)).collect(),
            profile_names: reader.profile_names(&profile_ids).await?,
        })
    }

    pub fn share_of(&self, subscriber: SubscriberId) -> ShareFactor {
        self.subscribers.get(&subscriber).map_or(ShareFactor::USUAL, |subscriber| subscriber.share)
    }

    /// The error is the outcome of a delivery that is not to be sent now.
    pub fn prepare(
        &self,
        delivery: &Delivery,
        channels: &Channels,
        public_url: &Arc<str>,
        now: Time,
    ) -> Result<Attempt, Outcome> {
        let owner = self.subscribers.get(&delivery.subscriber).filter(|subscriber| !subscriber.suspended);
        let owner = owner.ok_or(Outcome::Skipped("the subscriber is suspended"))?;
        let destination = channels.at(&delivery.address);
        let sender = destination.sender(owner, self.book.of(owner.id), &delivery.payload).map_err(Outcome::Skipped)?;

        let notice = delivery.payload.notice().map(|id| self.notice(id)).transpose()?;
        let items = delivery.payload.items();
        let entries: Vec<_> = items.iter().filter_map(|item| self.entry(item)).collect();
        if entries.is_empty() && !items.is_empty() {
            return Err(Outcome::Skipped("its profile was deleted, or its items were pruned"));
        }
        let was_asked_for = items.is_empty() && notice.is_none();
        if !was_asked_for
            && !delivery.urgent
            && let Some(end) = quiet_until(&owner.hours, now)
        {
            return Err(Outcome::Postponed(end));
        }

        let audience = destination.channel().audience;
        let mut shown = select(&entries, audience, now);
        let has_expired = shown.is_empty();
        if audience == Audience::People {
            shown.retain(|shown| {
                let entry = &entries[shown.entry];
                !self.later.overtakes(delivery, entry.item, &entry.content.notes()[shown.note], now)
            });
        }
        let message = Message {
            id: delivery.id,
            kind: MessageKind::of(&delivery.payload),
            shown,
            entries,
            notice,
            locale: match audience {
                Audience::People => owner.locale(),
                Audience::Programs => owner.locale().in_english(),
            },
            urgent: delivery.urgent,
            public_url: Arc::clone(public_url),
        };
        if message.is_void() && has_expired {
            return Err(Outcome::Skipped("it expired before it could be sent"));
        }
        if message.is_void() {
            return Err(Outcome::Skipped("a later message has ended it, or taken its place"));
        }
        if let Some(end) = message.embargo().filter(|&end| now < end) {
            return Err(Outcome::Postponed(end));
        }
        Ok(Attempt { sender, message })
    }

    fn notice(&self, id: NoticeId) -> Result<Notice, Outcome> {
        let notice = self.notices.get(&id).filter(|notice| notice.is_open || notice.is_all_clear());
        notice.cloned().ok_or(Outcome::Skipped("the trouble was over before it could be sent"))
    }

    fn entry(&self, item: &ItemRef) -> Option<Entry> {
        Some(Entry {
            item: item.id,
            profile_name: self.profile_names.get(&item.id.profile)?.clone(),
            content: Arc::clone(self.contents.get(&item.content)?),
        })
    }
}
