//! A warning that has had to wait may be over by now, and its person may know that: an urgent end passes quiet hours,
//! and any message passes one that is being retried. It must not follow its own end.

use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;

use super::entry::SharedContent;
use crate::model::{ContentId, ItemId, ProfileId, Time};
use crate::store::notes::{Note, Telling};
use crate::store::outbox::Delivery;
use crate::store::payload::{ItemRef, Payload};
use crate::store::{self, Reader};

/// A delivery that is younger, and on its first attempt, is still in its place in the queue.
const IN_ORDER_FOR: Duration = Duration::from_secs(10);
/// Past this many, older items are not looked at.
const MOST_LATER_ITEMS: usize = 20_000;

/// The items that have followed those of some deliveries, with their notes on threads.
#[derive(Default)]
pub struct LaterNews {
    items: HashMap<ProfileId, Vec<ItemRef>>,
    notes: HashMap<ContentId, Vec<Note>>,
}

fn has_waited(delivery: &Delivery, now: Time) -> bool {
    matches!(delivery.payload, Payload::Digest(_)) || delivery.attempts > 0 || now > delivery.created + IN_ORDER_FOR
}

impl LaterNews {
    pub async fn load(
        reader: &mut Reader,
        deliveries: &[&Delivery],
        contents: &HashMap<ContentId, Arc<SharedContent>>,
        now: Time,
    ) -> store::Result<Self> {
        let is_in_a_thread = |item: &&ItemRef| {
            contents.get(&item.content).is_some_and(|content| content.notes().iter().any(|note| note.thread.is_some()))
        };
        let mut subscribers = Vec::new();
        let mut documents = Vec::new();
        for delivery in deliveries.iter().filter(|delivery| has_waited(delivery, now)) {
            if let Some(oldest) = delivery.payload.items().iter().find(is_in_a_thread) {
                subscribers.push(delivery.subscriber);
                documents.push(oldest.id.document);
            }
        }
        let Some(&oldest) = documents.iter().min() else { return Ok(Self::default()) };

        let items = reader.items_after(&subscribers, oldest, MOST_LATER_ITEMS).await?;
        let ids: Vec<_> = items.iter().map(|item| item.content).collect();
        let mut later = Self::default();
        for mut content in reader.notes_among(&ids).await? {
            content.notes.retain(|note| note.thread.is_some());
            later.notes.insert(content.id, content.notes);
        }
        for item in items {
            later.items.entry(item.id.profile).or_default().push(item);
        }
        Ok(later)
    }

    /// Whether a later item ends a note of one of this delivery's items, withdraws it, or loudly takes its place.
    pub fn overtakes(&self, delivery: &Delivery, item: ItemId, note: &Note, now: Time) -> bool {
        if note.thread.is_none() || !has_waited(delivery, now) {
            return false;
        }
        let items = self.items.get(&item.profile).into_iter().flatten();
        items.filter(|later| later.id.document > item.document).any(|later| {
            // Within one digest, the latest state has been chosen already.
            let goes_by_itself = || delivery.payload.items().iter().all(|own| own.id != later.id);
            let replaces = |later: &Note| later.telling == Telling::Loud && later.overtakes(note) && goes_by_itself();
            self.notes.get(&later.content).into_iter().flatten().any(|later| later.silences(note) || replaces(later))
        })
    }
}
