//! Devices that are gone but that a profile still names. Nothing is kept of any other, so profiles bound their number.

use super::routing::Routing;
use super::{Json, Reader, Result, Transaction, args};
use crate::model::{DeviceId, SubscriberId};
use crate::profile::address::Address;

#[derive(sqlx::FromRow)]
pub(super) struct FormerDevice {
    pub id: DeviceId,
    pub endpoint_hash: String,
    pub key_hash: String,
    pub label: String,
    /// The id under which the same device is registered now.
    pub successor: Option<DeviceId>,
}

#[derive(sqlx::FromRow)]
pub(super) struct Succession {
    pub id: DeviceId,
    pub successor: DeviceId,
}

#[derive(sqlx::FromRow)]
struct Routed {
    #[sqlx(try_from = "Json<Routing>")]
    routing: Routing,
}

impl Reader {
    /// The newest first.
    pub(super) async fn former_devices(&mut self, subscriber: SubscriberId) -> Result<Vec<FormerDevice>> {
        self.all("SELECT * FROM former_devices WHERE subscriber = $1 ORDER BY id DESC", args![subscriber]).await
    }

    pub(super) async fn successions(&mut self, subscribers: &[SubscriberId]) -> Result<Vec<Succession>> {
        let among = self.dialect().among("$1");
        let sql =
            format!("SELECT id, successor FROM former_devices WHERE subscriber {among} AND successor IS NOT NULL");
        self.all(&sql, args![subscribers]).await
    }

    /// Those that the subscriber's profiles name, paused ones too, and the successors of those.
    pub async fn named_devices(&mut self, subscriber: SubscriberId) -> Result<Vec<DeviceId>> {
        let sql = "SELECT DISTINCT r.routing FROM profiles p JOIN revisions r ON r.id = p.revision \
                   WHERE p.subscriber = $1 AND r.routing LIKE '%\"device\"%'";
        let mut named = Vec::new();
        for Routed { routing } in self.all::<Routed>(sql, args![subscriber]).await? {
            for address in routing.to {
                if let Address::Device(id) = address {
                    named.extend(id.parse::<DeviceId>());
                }
            }
        }

        for Succession { id, successor } in self.successions(&[subscriber]).await? {
            if named.contains(&id) {
                named.push(successor);
            }
        }
        Ok(named)
    }
}

impl Transaction {
    pub(super) async fn add_former_device(&mut self, subscriber: SubscriberId, former: &FormerDevice) -> Result<()> {
        let FormerDevice { id, endpoint_hash, key_hash, label, successor } = former;
        let sql = "INSERT INTO former_devices VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING";
        self.run(sql, args![*id, subscriber, endpoint_hash, key_hash, label, *successor]).await?;
        if let Some(successor) = successor {
            let sql = "UPDATE former_devices SET successor = $3 WHERE subscriber = $1 AND successor = $2";
            self.run(sql, args![subscriber, *id, *successor]).await?;
        }

        let named = self.named_devices(subscriber).await?;
        let sql = format!("DELETE FROM former_devices WHERE subscriber = $1 AND id {}", self.dialect().not_among("$2"));
        self.run(&sql, args![subscriber, &named[..]]).await
    }

    /// Says whether there was one.
    pub(super) async fn delete_former_device(&mut self, subscriber: SubscriberId, id: DeviceId) -> Result<bool> {
        self.changes("DELETE FROM former_devices WHERE id = $1 AND subscriber = $2", args![id, subscriber]).await
    }
}
