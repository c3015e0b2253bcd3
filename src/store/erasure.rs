//! Erasing a subscriber. What grows with time goes in steps, so that other writers have their turns.

use super::{Result, Transaction, args};
use crate::model::{ContentId, ProfileId, SubscriberId, Time};

const STEP: usize = 2000;

impl Transaction {
    /// Erases some of their inbox and deliveries, and says whether more may be left.
    pub async fn erase_some_history(&mut self, id: SubscriberId) -> Result<bool> {
        let sql = "DELETE FROM deliveries WHERE id IN (SELECT id FROM deliveries WHERE subscriber = $1 LIMIT $2)";
        let deliveries = self.execute(sql, args![id, STEP]).await? as usize;

        let sql = "DELETE FROM inbox \
                   WHERE (document, profile) IN (SELECT document, profile FROM inbox WHERE subscriber = $1 LIMIT $2) \
                   RETURNING content";
        let contents: Vec<ContentId> = self.values(sql, args![id, STEP]).await?;
        self.erase_contents(&contents).await?;
        Ok(deliveries.max(contents.len()) == STEP)
    }

    /// Fragments hold their templates' words, so those that nobody else has must go. An unfinished document's may yet
    /// be given to others, so they are left for later.
    async fn erase_contents(&mut self, contents: &[ContentId]) -> Result<()> {
        let among = self.dialect().among("$1");
        let unused = format!("id {among} AND NOT EXISTS (SELECT 1 FROM inbox WHERE content = contents.id)");
        let sql = format!("DELETE FROM contents WHERE {unused} AND document NOT IN (SELECT document FROM work)");
        self.run(&sql, args![contents]).await?;
        let sql = format!("INSERT INTO leftovers SELECT id FROM contents WHERE {unused} ON CONFLICT DO NOTHING");
        self.run(&sql, args![contents]).await
    }

    /// Says whether some are still left.
    pub async fn erase_some_leftovers(&mut self) -> Result<bool> {
        let sql = "DELETE FROM leftovers WHERE content IN (SELECT content FROM leftovers LIMIT $1) RETURNING content";
        let contents: Vec<ContentId> = self.values(sql, args![STEP]).await?;
        self.erase_contents(&contents).await?;
        self.exists("SELECT content FROM leftovers LIMIT 1", args![]).await
    }

    /// Erases all the rest, and says whether there was anyone. Foreign keys take most of it. It locks the clock.
    pub async fn erase_subscriber(&mut self, id: SubscriberId, now: Time) -> Result<bool> {
        let tick = self.take_tick().await?;
        let profiles: Vec<ProfileId> = self.values("SELECT id FROM profiles WHERE subscriber = $1", args![id]).await?;
        self.erase_revisions(&profiles, tick, now).await?;
        self.changes("DELETE FROM subscribers WHERE id = $1", args![id]).await
    }
}
