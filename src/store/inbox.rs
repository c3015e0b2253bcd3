//! The inbox: one item for each profile and document, exactly once. Equal fragments are stored once, as contents.

use super::payload::ItemRef;
use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::model::{ContentId, DocumentId, Id, ItemId, Page, ProfileId, SubscriberId, Time};

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Content {
    pub id: ContentId,
    pub document: DocumentId,
    pub source: String,
    pub created: Time,
    /// How many more fragments there were than one item may hold.
    #[sqlx(try_from = "i64")]
    pub omitted: usize,
    #[sqlx(try_from = "Json<Vec<String>>")]
    pub fragments: Vec<String>,
}

impl Content {
    /// For a sample, which belongs to no logged document.
    pub fn unstored(source: &str, fragments: Vec<String>, omitted: usize) -> Self {
        Self {
            id: ContentId::default(),
            document: DocumentId::default(),
            source: source.to_owned(),
            created: Time::EPOCH,
            omitted,
            fragments,
        }
    }
}

#[derive(Debug, sqlx::FromRow)]
pub struct Item {
    pub profile: ProfileId,
    /// The profile's, while it exists and has one.
    pub name: Option<String>,
    #[sqlx(flatten)]
    pub content: Content,
}

impl Item {
    pub fn id(&self) -> ItemId {
        ItemId { document: self.content.document, profile: self.profile }
    }
}

pub struct NewItem {
    pub item: ItemRef,
    pub subscriber: SubscriberId,
}

/// The hash of a fragment's `KEY`, and the item that announces it.
#[derive(PartialEq, Eq, Hash, sqlx::FromRow)]
pub struct AnnouncedKey {
    #[sqlx(flatten)]
    pub item: ItemId,
    key_hash: String,
}

impl AnnouncedKey {
    pub fn new(item: ItemId, key: u128) -> Self {
        Self { item, key_hash: format!("{key:032x}") }
    }
}

const SELECT: &str = "SELECT i.profile, p.name, c.* FROM inbox i \
                      JOIN contents c ON c.id = i.content LEFT JOIN profiles p ON p.id = i.profile";

impl Reader {
    pub async fn contents(&mut self, ids: &[ContentId]) -> Result<Vec<Content>> {
        let among = self.dialect().among("$1");
        self.all(&format!("SELECT * FROM contents WHERE id {among}"), args![ids]).await
    }

    /// The newest first, of one profile or of all.
    pub async fn inbox(
        &mut self,
        subscriber: SubscriberId,
        profile: Option<ProfileId>,
        page: Page<ItemId>,
    ) -> Result<Vec<Item>> {
        let document = page.after.map_or(i64::MAX, |after| after.document.number());
        let last_profile = page.after.map(|after| after.profile).unwrap_or_default();
        let sql = format!(
            "{SELECT} WHERE i.subscriber = $1 AND (i.document, i.profile) < ($2, $3) \
             AND ($5 IS NULL OR i.profile = $5) \
             ORDER BY i.document DESC, i.profile DESC LIMIT $4"
        );
        self.all(&sql, args![subscriber, document, last_profile, page.limit, profile]).await
    }

    pub async fn item(&mut self, subscriber: SubscriberId, id: ItemId) -> Result<Option<Item>> {
        let sql = format!("{SELECT} WHERE i.document = $2 AND i.profile = $3 AND i.subscriber = $1");
        self.optional(&sql, args![subscriber, id.document, id.profile]).await
    }

    /// How many profiles had news from a document.
    pub async fn item_count(&mut self, document: DocumentId) -> Result<usize> {
        self.count("SELECT COUNT(*) FROM inbox WHERE document = $1", args![document]).await
    }
}

impl Transaction {
    pub async fn add_contents(&mut self, contents: &[Content]) -> Result<()> {
        let mut rows = Vec::new();
        for Content { id, document, source, created, omitted, fragments } in contents {
            rows.push(args![*id, *document, source, *created, *omitted, to_json(fragments)]);
        }
        self.insert("INSERT INTO contents", rows, "").await
    }

    /// Gives those that were not there already, as they are after a crash.
    pub async fn add_items(&mut self, items: &[NewItem]) -> Result<Vec<ItemId>> {
        let row = |&NewItem { item, subscriber }: &NewItem| {
            args![item.id.document, item.id.profile, subscriber, item.content]
        };
        let tail = "ON CONFLICT DO NOTHING RETURNING document, profile";
        self.insert_returning("INSERT INTO inbox", items.iter().map(row).collect(), tail).await
    }

    /// Gives those that their profiles had not announced before.
    pub async fn remember(&mut self, keys: &[AnnouncedKey]) -> Result<Vec<AnnouncedKey>> {
        let rows = keys.iter().map(|key| args![key.item.profile, &key.key_hash, key.item.document]).collect();
        self.insert_returning("INSERT INTO remembered", rows, "ON CONFLICT DO NOTHING RETURNING *").await
    }
}
