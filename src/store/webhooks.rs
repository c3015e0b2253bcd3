//! Webhooks that answered 410, and dead webhooks and ntfy topics. Each is off for that subscriber.

use super::{Reader, Result, Transaction, args};
use crate::model::SubscriberId;

#[derive(sqlx::FromRow)]
pub struct GoneWebhook {
    pub subscriber: SubscriberId,
    pub url: String,
}

impl Reader {
    pub async fn gone_webhooks(&mut self, subscribers: &[SubscriberId]) -> Result<Vec<GoneWebhook>> {
        let among = self.dialect().among("$1");
        self.all(&format!("SELECT * FROM gone_webhooks WHERE subscriber {among}"), args![subscribers]).await
    }
}

impl Transaction {
    /// Does nothing if the subscriber has been erased.
    pub async fn disable_webhook(&mut self, subscriber: SubscriberId, url: &str) -> Result<()> {
        let sql = "INSERT INTO gone_webhooks SELECT id, $2 FROM subscribers WHERE id = $1 ON CONFLICT DO NOTHING";
        self.run(sql, args![subscriber, url]).await
    }

    pub async fn enable_webhook(&mut self, subscriber: SubscriberId, url: &str) -> Result<()> {
        self.run("DELETE FROM gone_webhooks WHERE subscriber = $1 AND url = $2", args![subscriber, url]).await
    }
}
