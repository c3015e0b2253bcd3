//! The ways to reach someone. Each file here has all that is known of one channel: its check of an address, its
//! limits, what its messages look like and how they are sent.
//!
//! [`Channels::at`] is the one place that tells the channels apart.

mod complaints;
mod contract;
pub mod email;
mod ntfy;
mod provider;
pub mod push;
mod reply;
pub mod sms;
mod webhook;

use std::sync::Arc;

pub use complaints::Complaint;
pub use contract::{Destination, LongDigest, Sender, Standing};
use email::Mailer;
pub use ntfy::{DailyLimit, NtfySettings};
use push::Pusher;
use sms::Texter;

use crate::outbound::Outbound;
use crate::profile::address::Address;
use crate::store::devices::NativeService;

/// What the channels need in order to send.
pub struct Channels {
    pub outbound: Outbound,
    pub pusher: Arc<Pusher>,
    pub mailer: Option<Arc<Mailer>>,
    pub ntfy: NtfySettings,
    pub texter: Option<Arc<Texter>>,
}

impl Channels {
    /// What the operator's providers have against this node's settings.
    pub fn complaints(&self) -> Vec<Complaint> {
        let providers = [NativeService::Fcm, NativeService::Apns].map(|service| self.pusher.provider(service));
        let sms = self.texter.as_ref().map(|texter| &texter.twilio.provider);
        providers.into_iter().flatten().chain(sms).flat_map(|provider| provider.complaints.standing()).collect()
    }

    pub fn at<'a>(&'a self, address: &'a Address) -> Box<dyn Destination + 'a> {
        let Self { outbound, pusher, mailer, ntfy, texter } = self;
        match address {
            Address::AllDevices => Box::new(push::Devices { pusher, only: None }),
            Address::Device(id) => Box::new(push::Devices { pusher, only: Some(id) }),
            Address::Email(address) => Box::new(email::Recipient { mailer: mailer.as_ref(), address }),
            Address::Webhook(url) => Box::new(webhook::Webhook { outbound, url }),
            Address::Ntfy { url, token } => {
                Box::new(ntfy::Topic { outbound, settings: ntfy, url, token: token.as_deref() })
            }
            Address::Sms(number) => Box::new(sms::Number { texter: texter.as_ref(), number }),
        }
    }
}
