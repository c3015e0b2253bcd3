//! The inbox: one item for each profile and document, exactly once.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::model::Time;

/// An item's id, which is the same on whichever node, and however often, its document is matched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, sqlx::FromRow)]
pub struct ItemId {
    pub document: i64,
    pub profile: i64,
}

impl fmt::Display for ItemId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.document, self.profile)
    }
}

impl FromStr for ItemId {
    type Err = ();

    fn from_str(text: &str) -> std::result::Result<Self, ()> {
        let (document, profile) = text.split_once('-').ok_or(())?;
        Ok(Self { document: document.parse().map_err(drop)?, profile: profile.parse().map_err(drop)? })
    }
}

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Content {
    pub id: i64,
    pub document: i64,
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
        Self { id: 0, document: 0, source: source.to_owned(), created: Time::EPOCH, omitted, fragments }
    }
}

#[derive(Debug, sqlx::FromRow)]
pub struct Item {
    pub profile: i64,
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
    pub id: ItemId,
    pub subscriber: i64,
    pub content: i64,
}

const SELECT: &str = "SELECT i.profile, p.name, c.* FROM inbox i JOIN contents c ON c.id = i.content LEFT JOIN profiles p ON p.id = i.profile";

impl Reader {
    pub async fn contents(&mut self, ids: &[i64]) -> Result<Vec<Content>> {
        self.all("SELECT * FROM contents WHERE id = ANY($1)", args![ids]).await
    }

    /// The newest first.
    pub async fn inbox(
        &mut self,
        subscriber: i64,
        profile: Option<i64>,
        after: Option<ItemId>,
        limit: i64,
    ) -> Result<Vec<Item>> {
        let after = after.unwrap_or(ItemId { document: i64::MAX, profile: 0 });
        let sql = format!(
            "{SELECT} WHERE i.subscriber = $1 AND (i.document, i.profile) < ($2, $3) AND ($5 IS NULL OR i.profile = $5) ORDER BY i.document DESC, i.profile DESC LIMIT $4"
        );
        self.all(&sql, args![subscriber, after.document, after.profile, limit, profile]).await
    }

    pub async fn item(&mut self, subscriber: i64, id: ItemId) -> Result<Option<Item>> {
        self.optional(
            &format!("{SELECT} WHERE i.document = $2 AND i.profile = $3 AND i.subscriber = $1"),
            args![subscriber, id.document, id.profile],
        )
        .await
    }

    /// How many profiles had news from a document.
    pub async fn item_count(&mut self, document: i64) -> Result<i64> {
        self.value::<i64>("SELECT COUNT(*) FROM inbox WHERE document = $1", args![document]).await
    }
}

impl Transaction {
    pub async fn add_contents(&mut self, contents: &[Content]) -> Result<()> {
        let rows = contents.iter().map(|content| {
            args![
                content.id,
                content.document,
                &content.source,
                content.created,
                content.omitted,
                to_json(&content.fragments)
            ]
        });
        self.insert("INSERT INTO contents", rows.collect(), "").await
    }

    /// Gives those that were not there already, as they are after a crash.
    pub async fn add_items(&mut self, items: &[NewItem]) -> Result<Vec<ItemId>> {
        let rows =
            items.iter().map(|item| args![item.id.document, item.id.profile, item.subscriber, item.content]).collect();
        self.insert_returning("INSERT INTO inbox", rows, "ON CONFLICT DO NOTHING RETURNING document, profile").await
    }

    /// Remembers keys for the items that announce them, and gives those that were not known.
    pub async fn remember(&mut self, keys: &[(ItemId, String)]) -> Result<Vec<(i64, i64, String)>> {
        let rows = keys.iter().map(|(item, key)| args![item.profile, key, item.document]).collect();
        self.insert_returning(
            "INSERT INTO remembered",
            rows,
            "ON CONFLICT DO NOTHING RETURNING document, profile, key_hash",
        )
        .await
    }
}
