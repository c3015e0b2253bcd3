//! How far a source's news goes.

use std::time::Duration;

use super::documents::Logged;
use super::inbox::Content;
use super::{Reader, Result, args};
use crate::model::{DeliveryId, DocumentId, ProfileId, SourceId, SubscriberId, Time, first_id_at};

/// Deliveries have no index of documents, but their ids rise with time. Clocks may differ by the first of these.
const QUEUED_FROM: Duration = Duration::from_mins(1);
const QUEUED_WITHIN: Duration = Duration::from_hours(6);

#[derive(sqlx::FromRow)]
pub struct ActiveProfile {
    pub subscriber: SubscriberId,
    pub id: ProfileId,
    pub xml: String,
}

/// Of the pushes that were queued at once for a document, and not in a digest.
#[derive(sqlx::FromRow)]
pub struct Pushes {
    pub sent: i64,
    pub pending: i64,
    /// They failed, or were skipped.
    pub unsent: i64,
    pub last_sent: Option<Time>,
}

impl Reader {
    /// Those that are neither paused nor suspended, by subscriber.
    pub async fn active_profiles(&mut self, after: Option<&ActiveProfile>, limit: usize) -> Result<Vec<ActiveProfile>> {
        let sql = "SELECT p.subscriber, p.id, r.xml FROM profiles p JOIN revisions r ON r.id = p.revision \
                   WHERE (p.subscriber, p.id) > ($1, $2) AND r.until IS NULL ORDER BY p.subscriber, p.id LIMIT $3";
        let (subscriber, id) = after.map(|last| (last.subscriber, last.id)).unwrap_or_default();
        self.all(sql, args![subscriber, id, limit]).await
    }

    /// The latest documents that have reached an inbox, the newest first.
    pub async fn latest_matched(&mut self, source: SourceId, limit: usize) -> Result<Vec<DocumentId>> {
        let sql = "SELECT d.id FROM documents d WHERE d.source = $1 AND EXISTS (SELECT 1 FROM inbox WHERE document = d.id) \
                   ORDER BY d.id + 0 DESC LIMIT $2";
        self.values(sql, args![source, limit]).await
    }

    pub async fn some_contents_of(&mut self, document: DocumentId, limit: usize) -> Result<Vec<Content>> {
        self.all("SELECT * FROM contents WHERE document = $1 LIMIT $2", args![document, limit]).await
    }

    pub async fn people_reached(&mut self, document: &Logged) -> Result<usize> {
        self.count("SELECT COUNT(DISTINCT subscriber) FROM inbox WHERE document = $1", args![document.id]).await
    }

    pub async fn pushes_of(&mut self, document: &Logged) -> Result<Pushes> {
        let sql = "SELECT COUNT(CASE WHEN state = 'sent' THEN 1 END) AS sent, \
                          COUNT(CASE WHEN state = 'pending' THEN 1 END) AS pending, \
                          COUNT(CASE WHEN state IN ('failed', 'skipped') THEN 1 END) AS unsent, \
                          MAX(CASE WHEN state = 'sent' THEN due END) AS last_sent \
                   FROM deliveries \
                   WHERE id BETWEEN $2 AND $3 AND document = $1 AND profile IS NOT NULL AND device IS NOT NULL";
        let first: DeliveryId = first_id_at(document.created - QUEUED_FROM);
        let last: DeliveryId = first_id_at(document.created + QUEUED_WITHIN);
        self.one(sql, args![document.id, first, last]).await
    }
}
