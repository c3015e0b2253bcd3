//! What is left of one document's way to one profile's person.

use super::held::Held;
use super::outbox::Delivery;
use super::revisions::RevisionText;
use super::{Reader, Result, args};
use crate::model::{DocumentId, ItemId, SubscriberId};

impl Reader {
    /// The one that saw the document, unless it is pruned. Its text is empty if the profile has changed since.
    pub async fn revision_seeing(&mut self, ItemId { document, profile }: ItemId) -> Result<Option<RevisionText>> {
        // `+ 0` keeps the planner on the index of profiles.
        let sql = "SELECT id, xml FROM revisions WHERE profile = $1 AND id + 0 < $2 AND COALESCE(until, $2 + 1) > $2";
        self.optional(sql, args![profile, document]).await
    }

    pub async fn held_item(&mut self, ItemId { document, profile }: ItemId) -> Result<Option<Held>> {
        self.optional("SELECT * FROM held WHERE profile = $1 AND document = $2", args![profile, document]).await
    }

    /// The oldest first.
    pub async fn deliveries_of_item(&mut self, subscriber: SubscriberId, item: ItemId) -> Result<Vec<Delivery>> {
        // A digest has no profile, and the document of its oldest item.
        let sql = "SELECT * FROM deliveries WHERE subscriber = $1 \
                   AND ((profile = $3 AND document = $2) OR (profile IS NULL AND COALESCE(document, 0) <= $2)) ORDER BY id";
        let mut found: Vec<Delivery> = self.all(sql, args![subscriber, item.document, item.profile]).await?;
        found.retain(|delivery| delivery.payload.items().iter().any(|carried| carried.id == item));
        Ok(found)
    }

    pub async fn fault_of(&mut self, document: DocumentId) -> Result<Option<String>> {
        self.optional_value("SELECT reason FROM faults WHERE document = $1", args![document]).await
    }
}
