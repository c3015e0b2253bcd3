//! The documents that could not be matched for every profile.

use super::{Reader, Result, Transaction, args};
use crate::model::{DocumentId, Page, Time};

#[derive(sqlx::FromRow)]
pub struct Fault {
    pub document: DocumentId,
    pub source: String,
    /// The document's.
    pub created: Time,
    pub reason: String,
}

impl Reader {
    pub async fn faults(&mut self, page: Page<DocumentId>) -> Result<Vec<Fault>> {
        let sql = "SELECT f.document, d.source_name AS source, d.created, f.reason \
                   FROM faults f JOIN documents d ON d.id = f.document \
                   WHERE f.document > $1 ORDER BY f.document LIMIT $2";
        self.all(sql, args![page.above(), page.limit]).await
    }
}

impl Transaction {
    /// A document keeps its first.
    pub async fn add_fault(&mut self, document: DocumentId, reason: &str) -> Result<()> {
        let sql = "INSERT INTO faults SELECT id, $2 FROM documents WHERE id = $1 ON CONFLICT DO NOTHING";
        self.run(sql, args![document, reason]).await
    }

    /// Says whether there was one.
    pub async fn remove_fault(&mut self, document: DocumentId) -> Result<bool> {
        self.changes("DELETE FROM faults WHERE document = $1", args![document]).await
    }
}
