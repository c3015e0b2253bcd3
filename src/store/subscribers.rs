//! Subscribers.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::{Reader, Result, Transaction, args};
use crate::model::Page;
use crate::model::Time;
use crate::model::ids;
use crate::secret;

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Subscriber {
    pub id: i64,
    pub created: Time,
    pub suspended: bool,
    #[sqlx(flatten)]
    pub hours: Hours,
    pub webhook_secret: String,
}

/// A subscriber's clock.
#[derive(Clone, Debug, Default, sqlx::FromRow)]
pub struct Hours {
    pub time_zone: Option<String>,
    /// Minutes after midnight.
    pub quiet_start: Option<i64>,
    pub quiet_end: Option<i64>,
}

impl Reader {
    pub async fn subscriber(&mut self, id: i64) -> Result<Option<Subscriber>> {
        self.optional("SELECT * FROM subscribers WHERE id = $1", args![id]).await
    }

    pub async fn subscribers_among(&mut self, ids: &[i64]) -> Result<Vec<Subscriber>> {
        self.all("SELECT * FROM subscribers WHERE id = ANY($1)", args![ids]).await
    }

    pub async fn subscribers(&mut self, page: Page<i64>) -> Result<Vec<Subscriber>> {
        self.all("SELECT * FROM subscribers WHERE id > $1 ORDER BY id LIMIT $2", args![page.above(), page.limit]).await
    }

    pub async fn subscriber_count(&mut self) -> Result<i64> {
        self.value::<i64>("SELECT COUNT(*) FROM subscribers", args![]).await
    }
}

impl Transaction {
    pub async fn add_subscriber(&mut self, now: Time) -> Result<i64> {
        let (id, secret) = (ids::new_id(), format!("whsec_{}", BASE64_STANDARD.encode(secret::random_bytes())));
        self.execute(
            "INSERT INTO subscribers (id, created, suspended, webhook_secret) VALUES ($1, $2, FALSE, $3)",
            args![id, now, secret],
        )
        .await?;
        Ok(id)
    }

    pub async fn set_hours(&mut self, id: i64, hours: &Hours) -> Result<()> {
        let sql = "UPDATE subscribers SET time_zone = $2, quiet_start = $3, quiet_end = $4 WHERE id = $1";
        self.execute(sql, args![id, hours.time_zone.as_deref(), hours.quiet_start, hours.quiet_end]).await.map(drop)
    }

    pub async fn set_suspended(&mut self, id: i64, suspended: bool) -> Result<bool> {
        Ok(self.execute("UPDATE subscribers SET suspended = $2 WHERE id = $1", args![id, suspended]).await? > 0)
    }

    /// Erases everything of theirs. Foreign keys take most of it.
    pub async fn erase_subscriber(&mut self, id: i64, now: Time) -> Result<bool> {
        // Fragments hold their templates' words, so those that nobody else has go too. An unfinished document's
        // may yet be given to others. This is slow, so it comes before the clock is locked.
        let sql = "DELETE FROM contents WHERE id IN (SELECT content FROM inbox WHERE subscriber = $1) \
                   AND document NOT IN (SELECT document FROM work) AND NOT EXISTS \
                   (SELECT 1 FROM inbox i WHERE i.document = contents.document AND i.content = contents.id AND i.subscriber <> $1)";
        self.execute(sql, args![id]).await?;
        let tick = self.take_tick().await?;
        let profiles = self.values::<i64>("SELECT id FROM profiles WHERE subscriber = $1", args![id]).await?;
        self.erase_revisions(&profiles, tick, now).await?;
        Ok(self.execute("DELETE FROM subscribers WHERE id = $1", args![id]).await? > 0)
    }
}
