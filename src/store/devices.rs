//! Devices, each with its push subscription.
//!
//! An id that a profile names leads to its device again, however that device comes back.

use serde::Deserialize;

use super::former_devices::{FormerDevice, Succession};
use super::{Reader, Result, Transaction, args};
use crate::model::{DeviceId, SubscriberId, Time, TokenId, new_id};
use crate::secret;

/// What a push service gave a browser. A native app has only a token, which is its endpoint after `fcm:` or `apns:`.
#[derive(Clone, Debug, sqlx::FromRow, Deserialize)]
pub struct Subscription {
    pub endpoint: String,
    pub p256dh: String,
    pub auth: String,
}

#[derive(Clone, Copy, PartialEq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum NativeService {
    Fcm,
    Apns,
}

impl Subscription {
    pub fn of_an_app(service: NativeService, token: &str) -> Self {
        Self { endpoint: format!("{}:{token}", <&str>::from(service)), p256dh: String::new(), auth: String::new() }
    }

    /// With the token. `None` for Web Push.
    pub fn native(&self) -> Option<(NativeService, &str)> {
        let (scheme, token) = self.endpoint.split_once(':').filter(|_| self.p256dh.is_empty())?;
        Some((scheme.parse().ok()?, token))
    }

    /// What stays the same when a browser's endpoint changes.
    fn key(&self) -> &str {
        if self.p256dh.is_empty() { &self.endpoint } else { &self.p256dh }
    }
}

#[derive(Clone, Debug, sqlx::FromRow, Deserialize)]
pub struct Device {
    pub id: DeviceId,
    pub subscriber: SubscriberId,
    #[sqlx(flatten)]
    pub subscription: Subscription,
    pub label: String,
    pub created: Time,
    /// That with which it last registered, if it is known.
    pub token: Option<TokenId>,
    /// Those that it was registered under before, and that profiles name.
    #[sqlx(skip)]
    #[serde(skip)]
    former_ids: Vec<DeviceId>,
}

impl Device {
    /// By the id in an address.
    pub fn is_called(&self, name: &str) -> bool {
        self.former_ids.iter().chain([&self.id]).any(|id| id.to_string() == name)
    }
}

impl Reader {
    /// The oldest first.
    pub async fn devices_of(&mut self, subscribers: &[SubscriberId]) -> Result<Vec<Device>> {
        let among = self.dialect().among("$1");
        let sql = format!("SELECT * FROM devices WHERE subscriber {among}");
        let fields = "id, subscriber, json_array(endpoint, p256dh, auth), label, created, token";
        let mut devices: Vec<Device> = self.bulk(fields, &sql, args![subscribers]).await?;
        devices.sort_unstable_by_key(|device| device.id);
        for Succession { id, successor } in self.successions(subscribers).await? {
            if let Ok(index) = devices.binary_search_by_key(&successor, |device| device.id) {
                devices[index].former_ids.push(id);
            }
        }
        Ok(devices)
    }

    pub async fn device_count(&mut self, subscriber: SubscriberId) -> Result<usize> {
        self.count("SELECT COUNT(*) FROM devices WHERE subscriber = $1", args![subscriber]).await
    }
}

impl Transaction {
    /// A known endpoint keeps its id and its label, and takes the new keys. A former device is known by its endpoint, its
    /// key or its label, and gets its id back.
    pub async fn add_device(
        &mut self,
        subscriber: SubscriberId,
        subscription @ Subscription { endpoint, p256dh, auth }: &Subscription,
        label: &str,
        now: Time,
    ) -> Result<DeviceId> {
        let sql = "SELECT id FROM devices WHERE subscriber = $1 AND endpoint = $2";
        let is_known = self.exists(sql, args![subscriber, endpoint]).await?;
        let mut formers = if is_known { Vec::new() } else { self.former_devices(subscriber).await? };
        let endpoint_hash = secret::hash(endpoint);
        let key_hash = secret::hash(subscription.key());
        formers.retain(|former| former.successor.is_none());
        let former = formers.iter().find(|former| former.endpoint_hash == endpoint_hash || former.key_hash == key_hash);
        let former = former.or_else(|| formers.iter().find(|former| !label.is_empty() && former.label == label));

        let id = match former {
            Some(former) if self.delete_former_device(subscriber, former.id).await? => former.id,
            _ => new_id(),
        };
        let label = label_for(label, former);
        let sql = "INSERT INTO devices (id, subscriber, endpoint, p256dh, auth, label, created) \
                   VALUES ($1, $2, $3, $4, $5, $6, $7) \
                   ON CONFLICT (subscriber, endpoint) DO UPDATE SET p256dh = $4, auth = $5 RETURNING id";
        self.value(sql, args![id, subscriber, endpoint, p256dh, auth, label, now]).await
    }

    /// Gives a device a renewed subscription under the same id. One that is gone comes back with it, if a profile
    /// names it. Says whether there is such a device; if not, the transaction must be dropped.
    pub async fn renew_device(
        &mut self,
        subscriber: SubscriberId,
        id: DeviceId,
        Subscription { endpoint, p256dh, auth }: &Subscription,
        label: &str,
        now: Time,
    ) -> Result<bool> {
        let former = self.former_devices(subscriber).await?.into_iter().find(|former| former.id == id);
        let successor = former.as_ref().and_then(|former| former.successor);
        let is_named = self.named_devices(subscriber).await?.contains(&id);
        // It may have registered under another id meanwhile.
        for other in self.devices_of(&[subscriber]).await? {
            if other.id != id && (other.subscription.endpoint == *endpoint || Some(other.id) == successor) {
                self.retire_device(&other, Some(id)).await?;
            }
        }

        let sql = "UPDATE devices SET endpoint = $3, p256dh = $4, auth = $5 WHERE id = $1 AND subscriber = $2";
        if self.changes(sql, args![id, subscriber, endpoint, p256dh, auth]).await? {
            return Ok(true);
        }
        if !is_named {
            return Ok(false);
        }
        self.delete_former_device(subscriber, id).await?;
        // An imported profile may name another subscriber's.
        if self.exists("SELECT id FROM former_devices WHERE id = $1", args![id]).await? {
            return Ok(false);
        }
        let sql = "INSERT INTO devices (id, subscriber, endpoint, p256dh, auth, label, created) \
                   VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING";
        self.changes(sql, args![id, subscriber, endpoint, p256dh, auth, label_for(label, former.as_ref()), now]).await
    }

    pub async fn set_device_token(&mut self, id: DeviceId, token: TokenId) -> Result<()> {
        self.run("UPDATE devices SET token = $2 WHERE id = $1", args![id, token]).await
    }

    pub async fn delete_device(&mut self, subscriber: SubscriberId, id: DeviceId) -> Result<bool> {
        let devices = self.devices_of(&[subscriber]).await?;
        let Some(device) = devices.iter().find(|device| device.id == id) else { return Ok(false) };
        self.retire_device(device, None).await?;
        Ok(true)
    }

    /// Drops the device that has this endpoint. One that was renewed meanwhile stays.
    pub async fn drop_endpoint(&mut self, subscriber: SubscriberId, endpoint: &str) -> Result<()> {
        let sql = "DELETE FROM devices WHERE subscriber = $1 AND endpoint = $2 RETURNING *";
        let Some(gone) = self.optional::<Device>(sql, args![subscriber, endpoint]).await? else { return Ok(()) };

        // An app that is given a new endpoint may add it beside the old one, with the same key.
        let others = self.devices_of(&[subscriber]).await?;
        let twin = others.iter().rfind(|other| other.subscription.key() == gone.subscription.key());
        self.add_former_device(subscriber, &as_former(&gone, twin.map(|twin| twin.id))).await
    }

    async fn retire_device(&mut self, device: &Device, successor: Option<DeviceId>) -> Result<()> {
        self.run("DELETE FROM devices WHERE id = $1", args![device.id]).await?;
        self.add_former_device(device.subscriber, &as_former(device, successor)).await
    }
}

fn as_former(device: &Device, successor: Option<DeviceId>) -> FormerDevice {
    FormerDevice {
        id: device.id,
        endpoint_hash: secret::hash(&device.subscription.endpoint),
        key_hash: secret::hash(device.subscription.key()),
        label: device.label.clone(),
        successor,
    }
}

fn label_for<'a>(given: &'a str, former: Option<&'a FormerDevice>) -> &'a str {
    former.filter(|_| given.is_empty()).map_or(given, |former| &former.label)
}
