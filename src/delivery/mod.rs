//! From inbox items to messages: when each goes out, the outbox's worker, and one file for each channel.

pub mod digest;
mod email;
mod lanes;
pub mod message;
mod ntfy;
mod parcel;
pub mod push;
pub mod route;
pub mod timing;
mod verdict;
mod webhook;
pub mod worker;

pub use email::{Mailer, SmtpSettings, SmtpTls};

use crate::outbound::Outbound;
use parcel::{Parcel, Target};
use push::Pusher;
use verdict::Verdict;

/// The channels.
pub struct Post {
    pub outbound: Outbound,
    pub pusher: Pusher,
    pub mailer: Option<Mailer>,
    /// Without a closing slash.
    pub public_url: String,
}

impl Post {
    async fn send(&self, parcel: &Parcel) -> Verdict {
        let message = &parcel.message;
        match (&parcel.target, &self.mailer) {
            (Target::Device(device), _) => self.pusher.send(&self.outbound, device, message, &self.public_url).await,
            (Target::Webhook { url, secret }, _) => webhook::send(&self.outbound, url, secret, message).await,
            (Target::Ntfy { url, token }, _) => {
                ntfy::send(&self.outbound, url, token.as_deref(), message, &self.public_url).await
            }
            (Target::Email(email), Some(mailer)) => mailer.send_news(email, message, &self.public_url).await,
            (Target::Confirmation(email), Some(mailer)) => {
                mailer.send_confirmation(email, message.id, &self.public_url).await
            }
            (_, None) => Verdict::Failed("this service has no SMTP settings".into()),
        }
    }
}
