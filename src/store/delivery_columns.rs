//! A delivery's address and payload, as the outbox has them: as numbers if it is to one device or of one item, and
//! otherwise as JSON. Rows of earlier releases have JSON for all.

use serde::Deserialize;

use super::arg::Arg;
use super::payload::{ItemRef, Payload};
use super::{args, to_json};
use crate::model::{ContentId, DeviceId, DocumentId, ItemId, ProfileId};
use crate::profile::address::Address;

#[derive(sqlx::FromRow, Deserialize)]
pub struct AddressColumns {
    pub address: String,
    pub device: Option<DeviceId>,
}

#[derive(sqlx::FromRow, Deserialize)]
pub struct PayloadColumns {
    cargo: String,
    /// That of its oldest item.
    document: Option<DocumentId>,
    profile: Option<ProfileId>,
    content: Option<ContentId>,
}

impl AddressColumns {
    pub const NAMES: &str = "address, device";

    pub fn of(address: &Address) -> Self {
        match address {
            Address::Device(id) if let Ok(device) = id.parse() => Self { address: String::new(), device: Some(device) },
            _ => Self { address: to_json(address), device: None },
        }
    }

    pub fn into_args(self) -> Vec<Arg<'static>> {
        args![self.address, self.device]
    }
}

impl PayloadColumns {
    pub const NAMES: &str = "cargo, document, profile, content";

    pub fn of(payload: &Payload) -> Self {
        let document = payload.items().iter().map(|item| item.id.document).min();
        match payload {
            Payload::Item(ItemRef { id, content }) => {
                Self { cargo: String::new(), document, profile: Some(id.profile), content: Some(*content) }
            }
            _ => Self { cargo: to_json(payload), document, profile: None, content: None },
        }
    }

    pub fn into_args(self) -> Vec<Arg<'static>> {
        args![self.cargo, self.document, self.profile, self.content]
    }
}

impl TryFrom<AddressColumns> for Address {
    type Error = serde_json::Error;

    fn try_from(AddressColumns { address, device }: AddressColumns) -> serde_json::Result<Self> {
        device.map_or_else(|| serde_json::from_str(&address), |device| Ok(Self::Device(device.to_string())))
    }
}

impl TryFrom<PayloadColumns> for Payload {
    type Error = serde_json::Error;

    fn try_from(columns: PayloadColumns) -> serde_json::Result<Self> {
        match columns {
            PayloadColumns { document: Some(document), profile: Some(profile), content: Some(content), .. } => {
                Ok(Self::Item(ItemRef { id: ItemId { document, profile }, content }))
            }
            PayloadColumns { cargo, .. } => serde_json::from_str(&cargo),
        }
    }
}
