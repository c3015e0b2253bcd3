//! Push subscriptions.

use super::{Reader, Result, Transaction, args};
use crate::model::Time;

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Device {
    pub id: i64,
    pub subscriber: i64,
    pub endpoint: String,
    pub p256dh: String,
    pub auth: String,
    pub label: String,
    pub created: Time,
}

impl Reader {
    pub async fn devices_of(&mut self, subscribers: &[i64]) -> Result<Vec<Device>> {
        self.all("SELECT * FROM devices WHERE subscriber = ANY($1) ORDER BY id", args![subscribers]).await
    }

    /// Each device of these subscribers: its subscriber, id and endpoint.
    pub async fn endpoints_of(&mut self, subscribers: &[i64]) -> Result<Vec<(i64, i64, String)>> {
        self.all("SELECT subscriber, id, endpoint FROM devices WHERE subscriber = ANY($1)", args![subscribers]).await
    }
}

impl Transaction {
    /// A known endpoint keeps its id, and takes the new keys.
    pub async fn save_device(&mut self, device: &Device) -> Result<i64> {
        let sql = "INSERT INTO devices VALUES ($1, $2, $3, $4, $5, $6, $7) \
                   ON CONFLICT (subscriber, endpoint) DO UPDATE SET p256dh = $4, auth = $5 RETURNING id";
        self.value::<i64>(
            sql,
            args![
                device.id,
                device.subscriber,
                &device.endpoint,
                &device.p256dh,
                &device.auth,
                &device.label,
                device.created
            ],
        )
        .await
    }

    /// Gives a device a renewed subscription under the same id, which profiles may name.
    pub async fn renew_device(&mut self, device: &Device) -> Result<bool> {
        self.execute(
            "DELETE FROM devices WHERE subscriber = $1 AND endpoint = $2 AND id <> $3",
            args![device.subscriber, &device.endpoint, device.id],
        )
        .await?;
        let sql = "UPDATE devices SET endpoint = $3, p256dh = $4, auth = $5 WHERE id = $1 AND subscriber = $2";
        Ok(self
            .execute(sql, args![device.id, device.subscriber, &device.endpoint, &device.p256dh, &device.auth])
            .await?
            > 0)
    }

    pub async fn delete_device(&mut self, id: i64, subscriber: i64) -> Result<bool> {
        Ok(self.execute("DELETE FROM devices WHERE id = $1 AND subscriber = $2", args![id, subscriber]).await? > 0)
    }

    /// Drops a subscription that its push service says is gone, unless it was renewed meanwhile.
    pub async fn drop_endpoint(&mut self, subscriber: i64, endpoint: &str) -> Result<()> {
        self.execute("DELETE FROM devices WHERE subscriber = $1 AND endpoint = $2", args![subscriber, endpoint])
            .await
            .map(drop)
    }
}
