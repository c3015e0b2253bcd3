//! All that the operator decides for a node. Each part gets just its own share of it.

use std::sync::Arc;
use std::time::Duration;

use crate::boundaries::Boundaries;
use crate::cluster::NatsSettings;
use crate::delivery::channel::NtfySettings;
use crate::delivery::channel::email::SmtpSettings;
use crate::delivery::channel::push::{Apns, ApnsSettings, Fcm, FcmSettings};
use crate::delivery::channel::sms::{SmsSettings, Twilio};
use crate::engine::Budget;
use crate::http::AccessSettings;
use crate::model::{Shard, Shares};
use crate::news::ItemLimits;
use crate::outbound::{Network, Outbound, Reach};
use crate::profile::Limits;
use crate::xml::ReadOptions;

#[derive(Clone)]
pub struct Settings {
    pub database: String,
    pub database_timeout: Duration,
    pub nats: Option<NatsSettings>,
    pub shard: Shard,
    /// Where this node listens, for reports.
    pub address: String,
    /// Without a closing slash.
    pub public_url: String,
    pub contact: String,
    pub access: AccessSettings,
    pub reach: Reach,
    pub network: Network,
    pub smtp: Option<SmtpSettings>,
    pub ntfy: NtfySettings,
    pub fcm: Option<FcmSettings>,
    pub apns: Option<ApnsSettings>,
    pub sms: Option<SmsSettings>,

    pub reading: ReadOptions,
    pub boundaries: Option<Arc<Boundaries>>,
    pub profile_limits: Limits,
    pub budget: Budget,
    pub shares: Shares,
    pub item_limits: ItemLimits,
    pub max_backlog: usize,
    pub flood_window: Duration,
    pub retention: Duration,
    pub send_timeout: Duration,
    pub give_up_after: Duration,
    pub fetch_timeout: Duration,
}

impl Settings {
    /// For the URLs that the operator gives as options, which may be private.
    pub(super) fn own_outbound(&self) -> anyhow::Result<Outbound> {
        Outbound::new(Reach::Anywhere, &self.network, &self.contact, self.send_timeout)
    }

    pub fn fcm(&self) -> anyhow::Result<Option<Fcm>> {
        self.fcm.clone().map(|fcm| Ok(Fcm::new(fcm, self.own_outbound()?))).transpose()
    }

    pub fn twilio(&self) -> anyhow::Result<Option<Twilio>> {
        self.sms.clone().map(|sms| Ok(Twilio::new(sms.account, self.own_outbound()?))).transpose()
    }

    pub fn apns(&self) -> anyhow::Result<Option<Apns>> {
        self.apns.clone().map(|apns| Ok(Apns::new(apns, self.own_outbound()?))).transpose()
    }
}
