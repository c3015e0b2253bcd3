//! From a profile's destinations to outbox rows.

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::outbound::host_of;
use crate::profile::address::Address;
use crate::store::outbox::Route;
use crate::store::profiles::Recipient;
use crate::store::{self, Reader};

/// The host of every mail, since all go through one relay.
pub const SMTP: &str = "smtp";

/// The devices of some subscribers: each one's id and host.
pub struct Devices(HashMap<i64, SmallVec<[(i64, String); 1]>>);

impl Devices {
    pub async fn load(conn: &mut Reader, recipients: &[Recipient]) -> store::Result<Self> {
        let pushes = |recipient: &&Recipient| {
            recipient.routing.to.iter().any(|address| matches!(address, Address::AllDevices | Address::Device(_)))
        };
        let subscribers: Vec<_> = recipients.iter().filter(pushes).map(|recipient| recipient.subscriber).collect();
        let mut devices = Self(HashMap::default());
        for (subscriber, id, endpoint) in conn.endpoints_of(&subscribers).await? {
            devices.0.entry(subscriber).or_default().push((id, host_of(&endpoint)));
        }
        Ok(devices)
    }

    /// Each place that a recipient's news goes to, once, with its host.
    pub fn destinations(&self, recipient: &Recipient) -> Vec<Route> {
        let addresses = &recipient.routing.to;
        let own = self
            .0
            .get(&recipient.subscriber)
            .into_iter()
            .flatten()
            .map(|(id, host)| (Address::Device(id.to_string()), host.clone()));
        let others = addresses.iter().filter_map(|address| match address {
            Address::AllDevices | Address::Device(_) => None,
            Address::Email(_) => Some((address.clone(), SMTP.to_owned())),
            Address::Webhook(url) | Address::Ntfy { url, .. } => Some((address.clone(), host_of(url))),
        });
        own.filter(|(device, _)| addresses.contains(&Address::AllDevices) || addresses.contains(device))
            .chain(others)
            .map(|(address, host)| Route { address, host })
            .collect()
    }
}
