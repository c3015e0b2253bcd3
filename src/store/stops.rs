//! How often in a row each profile has been stopped for what it cost. An edit or a resumption starts it afresh.

use super::{Reader, Result, Transaction, args};
use crate::model::{DocumentId, ProfileId, RevisionId, ShareFactor, SubscriberId, Time};

/// A revision that needs more than a small ration.
#[derive(sqlx::FromRow)]
pub struct Costly {
    pub revision: RevisionId,
    pub subscriber: SubscriberId,
    #[sqlx(try_from = "Option<i64>")]
    pub share: ShareFactor,
    #[sqlx(try_from = "i64")]
    pub stops: usize,
}

#[derive(sqlx::FromRow)]
pub struct Run {
    pub revision: RevisionId,
    #[sqlx(try_from = "i64")]
    pub stops: usize,
}

#[derive(sqlx::FromRow)]
pub struct Paused {
    pub id: ProfileId,
    pub subscriber: SubscriberId,
    pub name: Option<String>,
}

impl Reader {
    /// Those of these that see the document, but for suspended subscribers' and those paused after so many stops.
    pub async fn costly(
        &mut self,
        revisions: &[RevisionId],
        document: DocumentId,
        stops: usize,
    ) -> Result<Vec<Costly>> {
        let among = self.dialect().among("$1");
        let sql = format!(
            "SELECT r.id AS revision, r.subscriber, s.share, COALESCE(t.stops, 0) AS stops \
             FROM revisions r JOIN subscribers s ON s.id = r.subscriber JOIN profiles p ON p.id = r.profile \
             LEFT JOIN stops t ON t.profile = r.profile AND t.revision = r.id \
             WHERE r.id {among} AND r.id + 0 < $2 AND COALESCE(r.until, $2 + 1) > $2 \
             AND NOT s.suspended AND NOT (p.paused AND COALESCE(t.stops, 0) >= $3)"
        );
        self.all(&sql, args![revisions, document, stops]).await
    }
}

impl Transaction {
    /// Counts a document once for those of these that are current. A run is broken by a result, and by a time
    /// without a stop that goes back before `since`.
    pub async fn count_stops(
        &mut self,
        revisions: &[RevisionId],
        document: DocumentId,
        now: Time,
        since: Time,
    ) -> Result<Vec<Run>> {
        let among = self.dialect().among("$1");
        let sql = format!(
            "INSERT INTO stops \
             SELECT profile, subscriber, id, $2, $3, 1 FROM revisions \
             WHERE id {among} AND id + 0 < $2 AND until IS NULL \
             ON CONFLICT (profile) DO UPDATE SET revision = excluded.revision, document = $2, stopped = $3, \
             stops = CASE WHEN stops.revision <> excluded.revision OR stops.stopped < $4 OR EXISTS ( \
                 SELECT 1 FROM inbox i \
                 WHERE i.subscriber = stops.subscriber AND i.document > stops.document AND i.profile = stops.profile \
             ) THEN 1 ELSE stops.stops + 1 END \
             WHERE stops.document < $2 \
             RETURNING revision, stops"
        );
        self.all(&sql, args![revisions, document, now, since]).await
    }

    /// Pauses the profiles that still have these revisions. It locks the clock.
    pub async fn pause_revisions(&mut self, revisions: &[RevisionId], now: Time) -> Result<Vec<Paused>> {
        let tick = self.take_tick().await?;
        let among = self.dialect().among("$1");
        let sql = format!(
            "UPDATE revisions SET until = $2, ended = $3 \
             WHERE id {among} AND until IS NULL RETURNING profile"
        );
        let profiles: Vec<ProfileId> = self.values(&sql, args![revisions, tick, now]).await?;
        let sql = format!("UPDATE profiles SET paused = TRUE, updated = $2 WHERE id {among} RETURNING *");
        self.all(&sql, args![&profiles[..], now]).await
    }
}
