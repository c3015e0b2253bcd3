//! Reading a subscriber's inbox.

use crate::error::{Error, Result};
use crate::model::{ItemId, Page, ProfileId, SubscriberId};
use crate::store::Store;
use crate::store::inbox::Item;

/// A page ends early once its fragments pass this size. It is read so many items at a time.
const PAGE_BYTES: usize = 16 << 20;
const STEP: usize = 32;

pub struct Inboxes {
    pub store: Store,
}

pub struct InboxPage {
    /// The newest first.
    pub items: Vec<Item>,
    /// The last item, unless the inbox is known to end with it.
    pub resume_after: Option<ItemId>,
}

impl Inboxes {
    pub async fn page(
        &self,
        subscriber: SubscriberId,
        profile: Option<ProfileId>,
        page: Page<ItemId>,
    ) -> Result<InboxPage> {
        let mut reader = self.store.read().await?;
        let mut items = Vec::new();
        let mut bytes = 0;
        let mut after = page.after;
        while items.len() < page.limit && bytes < PAGE_BYTES {
            let limit = STEP.min(page.limit - items.len());
            let step = reader.inbox(subscriber, profile, Page { after, limit }).await?;
            let is_last = step.len() < limit;
            bytes += step.iter().flat_map(|item| &item.content.fragments).map(String::len).sum::<usize>();
            after = step.last().map(Item::id);
            items.extend(step);
            if is_last {
                return Ok(InboxPage { items, resume_after: None });
            }
        }
        Ok(InboxPage { items, resume_after: after })
    }

    pub async fn item(&self, subscriber: SubscriberId, id: ItemId) -> Result<Item> {
        self.store.read().await?.item(subscriber, id).await?.ok_or(Error::NotFound("item"))
    }
}
