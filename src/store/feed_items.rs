//! The items that a source remembers, under each mark that identifies one. The source must be locked to change them.

use super::{Reader, Result, Transaction, args};
use crate::model::{DocumentId, Serial, SourceId};

#[derive(Clone, Copy, sqlx::FromRow)]
pub struct FeedItem {
    pub mark: i64,
    pub item: Serial,
    /// The mark of what it last said.
    pub content: i64,
    /// The last that had it. `None` while the current version does.
    pub document: Option<DocumentId>,
}

impl Reader {
    pub async fn feed_items(&mut self, source: SourceId, marks: &[i64]) -> Result<Vec<FeedItem>> {
        let among = self.dialect().among("$2");
        let sql = format!("SELECT mark, item, content, document FROM feed_items WHERE source = $1 AND mark {among}");
        self.all(&sql, args![source, marks]).await
    }
}

impl Transaction {
    /// Their marks must differ.
    pub async fn save_feed_items(&mut self, source: SourceId, items: &[FeedItem]) -> Result<()> {
        let rows = items.iter().map(|item| args![source, item.mark, item.item, item.content, item.document]).collect();
        let tail = "ON CONFLICT (source, mark) \
                    DO UPDATE SET item = excluded.item, content = excluded.content, document = excluded.document";
        self.insert("INSERT INTO feed_items", rows, tail).await
    }

    /// Notes the last version that had the items which the current one lacks.
    pub async fn drop_out_feed_items(&mut self, source: SourceId, kept: &[Serial], last: DocumentId) -> Result<()> {
        let not_among = self.dialect().not_among("$2");
        let sql =
            format!("UPDATE feed_items SET document = $3 WHERE source = $1 AND document IS NULL AND item {not_among}");
        self.run(&sql, args![source, kept, last]).await
    }
}
