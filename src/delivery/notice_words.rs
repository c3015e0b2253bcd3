//! What a notice says.

use jiff::tz::TimeZone;

use crate::format::times::readable;
use crate::model::Time;
use crate::profile::address::without_secrets;
use crate::store::notices::{Notice, Outage, Trouble};

pub struct Words {
    pub title: String,
    pub text: String,
}

impl Words {
    pub fn of(notice: &Notice, zone: Option<&TimeZone>) -> Self {
        if notice.is_all_clear() { Self::of_end(&notice.trouble) } else { Self::of_start(&notice.trouble, zone) }
    }

    fn of_start(trouble: &Trouble, zone: Option<&TimeZone>) -> Self {
        match trouble {
            Trouble::Source { title, outage, .. } => Self {
                title: format!("{title} has stopped"),
                text: format!("{} You get no news from it until it is back.", cause(*outage, zone)),
            },
            Trouble::Format { title, profile_name, .. } => Self {
                title: format!("{title} has changed its format"),
                text: format!("{} can no longer match it. Set it up again to get its news.", profile(profile_name)),
            },
            Trouble::Paused { profile_name, is_too_costly: true, .. } => Self {
                title: "A profile was paused".into(),
                text: format!(
                    "{} asked for too much on several documents in a row, and got nothing from them. Make it \
                     simpler, and resume it.",
                    profile(profile_name)
                ),
            },
            Trouble::Paused { profile_name, .. } => Self {
                title: "A profile was paused".into(),
                text: format!(
                    "{} was paused by the service. It gets no news until it is resumed.",
                    profile(profile_name)
                ),
            },
            Trouble::NamedDevice { label, .. } => Self {
                title: "A profile reaches no device".into(),
                text: format!(
                    "{} is gone, and a profile goes to it. Choose another device in that profile.",
                    device(label)
                ),
            },
            Trouble::LastDevice { label } => Self {
                title: "Notifications have stopped".into(),
                text: format!("{} no longer takes them. Open the app there, and turn them on again.", device(label)),
            },
            Trouble::Webhook { url } => Self {
                title: "A webhook was turned off".into(),
                text: format!("{} says that it is gone. Saving its profile turns it on again.", without_secrets(url)),
            },
            Trouble::DeadWebhook { url } => Self { title: "A webhook was turned off".into(), text: dead(url) },
            Trouble::DeadTopic { url } => Self { title: "An ntfy topic was turned off".into(), text: dead(url) },
            Trouble::Email { address } => Self {
                title: "An email address was turned off".into(),
                text: format!("The mail server says that {address} does not exist. If it does, confirm it again."),
            },
        }
    }

    fn of_end(trouble: &Trouble) -> Self {
        match trouble {
            Trouble::Source { title, .. } => {
                Self { title: format!("{title} is back"), text: "Its news reaches you again.".into() }
            }
            Trouble::Format { title, profile_name, .. } => Self {
                title: format!("{title} is back"),
                text: format!("{} fits its format again.", profile(profile_name)),
            },
            Trouble::Paused { profile_name, .. } => Self {
                title: "A profile was resumed".into(),
                text: format!("{} gets news again.", profile(profile_name)),
            },
            Trouble::LastDevice { .. } | Trouble::NamedDevice { .. } => {
                Self { title: "Notifications are back".into(), text: "A device of yours takes them again.".into() }
            }
            Trouble::DeadTopic { url } => Self {
                title: "An ntfy topic is back".into(),
                text: format!("{} gets news again.", without_secrets(url)),
            },
            Trouble::Webhook { url } | Trouble::DeadWebhook { url } => {
                Self { title: "A webhook is back".into(), text: format!("{} gets news again.", without_secrets(url)) }
            }
            Trouble::Email { address } => {
                Self { title: "An email address is back".into(), text: format!("{address} gets news again.") }
            }
        }
    }
}

fn cause(outage: Outage, zone: Option<&TimeZone>) -> String {
    let shown = |time: Time| readable(&time.timestamp().to_zoned_datetime(TimeZone::UTC), zone);
    match outage {
        Outage::Removed => "The service no longer offers this source.".into(),
        Outage::Gone => "Its publisher has taken this source down.".into(),
        Outage::FailingSince(time) => format!("This source could not be read since {}.", shown(time)),
        Outage::SilentSince(time) => format!("This source has sent nothing since {}.", shown(time)),
    }
}

fn dead(url: &str) -> String {
    format!("{} has long taken no message. Saving its profile turns it on again.", without_secrets(url))
}

fn profile(name: &Option<String>) -> String {
    name.as_ref().map_or_else(|| "One of your profiles".into(), |name| format!("Your profile \"{name}\""))
}

fn device(label: &str) -> String {
    if label.is_empty() { "Your device".into() } else { format!("Your device \"{label}\"") }
}
