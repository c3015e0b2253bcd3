//! Devices, each with its push subscription.

use super::{Reader, Result, Transaction, args};
use crate::model::{DeviceId, SubscriberId, Time, new_id};

/// What a push service gave a browser.
#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Subscription {
    pub endpoint: String,
    pub p256dh: String,
    pub auth: String,
}

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Device {
    pub id: DeviceId,
    pub subscriber: SubscriberId,
    #[sqlx(flatten)]
    pub subscription: Subscription,
    pub label: String,
    pub created: Time,
}

impl Reader {
    /// The oldest first.
    pub async fn devices_of(&mut self, subscribers: &[SubscriberId]) -> Result<Vec<Device>> {
        let among = self.dialect().among("$1");
        self.all(&format!("SELECT * FROM devices WHERE subscriber {among} ORDER BY id"), args![subscribers]).await
    }

    pub async fn device_count(&mut self, subscriber: SubscriberId) -> Result<usize> {
        self.count("SELECT COUNT(*) FROM devices WHERE subscriber = $1", args![subscriber]).await
    }
}

impl Transaction {
    /// A known endpoint keeps its id and its label, and takes the new keys.
    pub async fn add_device(
        &mut self,
        subscriber: SubscriberId,
        Subscription { endpoint, p256dh, auth }: &Subscription,
        label: &str,
        now: Time,
    ) -> Result<DeviceId> {
        let id: DeviceId = new_id();
        let sql = "INSERT INTO devices VALUES ($1, $2, $3, $4, $5, $6, $7) \
                   ON CONFLICT (subscriber, endpoint) DO UPDATE SET p256dh = $4, auth = $5 RETURNING id";
        self.value(sql, args![id, subscriber, endpoint, p256dh, auth, label, now]).await
    }

    /// Gives a device a renewed subscription under the same id, which profiles may name. Says whether there is one.
    pub async fn renew_device(
        &mut self,
        subscriber: SubscriberId,
        id: DeviceId,
        Subscription { endpoint, p256dh, auth }: &Subscription,
    ) -> Result<bool> {
        let sql = "DELETE FROM devices WHERE subscriber = $1 AND endpoint = $2 AND id <> $3";
        self.run(sql, args![subscriber, endpoint, id]).await?;
        let sql = "UPDATE devices SET endpoint = $3, p256dh = $4, auth = $5 WHERE id = $1 AND subscriber = $2";
        self.changes(sql, args![id, subscriber, endpoint, p256dh, auth]).await
    }

    pub async fn delete_device(&mut self, subscriber: SubscriberId, id: DeviceId) -> Result<bool> {
        self.changes("DELETE FROM devices WHERE id = $1 AND subscriber = $2", args![id, subscriber]).await
    }

    /// Drops the device that has this endpoint. One that was renewed meanwhile stays.
    pub async fn drop_endpoint(&mut self, subscriber: SubscriberId, endpoint: &str) -> Result<()> {
        self.run("DELETE FROM devices WHERE subscriber = $1 AND endpoint = $2", args![subscriber, endpoint]).await
    }
}
