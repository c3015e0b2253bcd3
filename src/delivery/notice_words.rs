//! What a notice says.

use jiff::tz::TimeZone;

use crate::locale::{Locale, say};
use crate::model::Time;
use crate::profile::address::without_secrets;
use crate::store::notices::{Notice, Outage, Trouble};

pub struct Words {
    pub title: String,
    pub text: String,
}

impl Words {
    pub fn of(notice: &Notice, locale: &Locale) -> Self {
        let trouble = &notice.trouble;
        if notice.is_all_clear() { Self::of_end(trouble, locale) } else { Self::of_start(trouble, locale) }
    }

    fn of_start(trouble: &Trouble, locale: &Locale) -> Self {
        match trouble {
            Trouble::Source { title, outage, .. } => Self {
                title: say!(locale, "{source} has stopped", source = title),
                text: say!(locale, "{cause} You get no news from it until it is back.", cause = cause(*outage, locale)),
            },
            Trouble::Format { title, profile_name, .. } => Self {
                title: say!(locale, "{source} has changed its format", source = title),
                text: say!(
                    locale,
                    "{profile} can no longer match it. Set it up again to get its news.",
                    profile = profile(profile_name, locale)
                ),
            },
            Trouble::Paused { profile_name, is_too_costly: true, .. } => Self {
                title: say!(locale, "A profile was paused"),
                text: say!(
                    locale,
                    "{profile} asked for too much on several documents in a row, and got nothing from them. Make it \
                     simpler, and resume it.",
                    profile = profile(profile_name, locale)
                ),
            },
            Trouble::Paused { profile_name, .. } => Self {
                title: say!(locale, "A profile was paused"),
                text: say!(
                    locale,
                    "{profile} was paused by the service. It gets no news until it is resumed.",
                    profile = profile(profile_name, locale)
                ),
            },
            Trouble::NamedDevice { label, .. } => Self {
                title: say!(locale, "A profile reaches no device"),
                text: say!(
                    locale,
                    "{device} is gone, and a profile goes to it. Choose another device in that profile.",
                    device = device(label, locale)
                ),
            },
            Trouble::LastDevice { label } => Self {
                title: say!(locale, "Notifications have stopped"),
                text: say!(
                    locale,
                    "{device} no longer takes them. Open the app there, and turn them on again.",
                    device = device(label, locale)
                ),
            },
            Trouble::Webhook { url } => Self {
                title: say!(locale, "A webhook was turned off"),
                text: say!(
                    locale,
                    "{address} says that it is gone. Saving its profile turns it on again.",
                    address = without_secrets(url)
                ),
            },
            Trouble::DeadWebhook { url } => {
                Self { title: say!(locale, "A webhook was turned off"), text: dead(url, locale) }
            }
            Trouble::DeadTopic { url } => {
                Self { title: say!(locale, "An ntfy topic was turned off"), text: dead(url, locale) }
            }
            Trouble::Email { address } => Self {
                title: say!(locale, "An email address was turned off"),
                text: say!(
                    locale,
                    "The mail server says that {address} does not exist. If it does, confirm it again.",
                    address = address
                ),
            },
            Trouble::Phone { number } => Self {
                title: say!(locale, "SMS has stopped"),
                text: say!(
                    locale,
                    "{number} has opted out, or takes no SMS. To get them again, reply START and confirm it again.",
                    number = number
                ),
            },
        }
    }

    fn of_end(trouble: &Trouble, locale: &Locale) -> Self {
        let gets_news = |address: &str| say!(locale, "{address} gets news again.", address = address);
        match trouble {
            Trouble::Source { title, .. } => Self {
                title: say!(locale, "{source} is back", source = title),
                text: say!(locale, "Its news reaches you again."),
            },
            Trouble::Format { title, profile_name, .. } => Self {
                title: say!(locale, "{source} is back", source = title),
                text: say!(locale, "{profile} fits its format again.", profile = profile(profile_name, locale)),
            },
            Trouble::Paused { profile_name, .. } => Self {
                title: say!(locale, "A profile was resumed"),
                text: say!(locale, "{profile} gets news again.", profile = profile(profile_name, locale)),
            },
            Trouble::LastDevice { .. } | Trouble::NamedDevice { .. } => Self {
                title: say!(locale, "Notifications are back"),
                text: say!(locale, "A device of yours takes them again."),
            },
            Trouble::DeadTopic { url } => {
                Self { title: say!(locale, "An ntfy topic is back"), text: gets_news(&without_secrets(url)) }
            }
            Trouble::Webhook { url } | Trouble::DeadWebhook { url } => {
                Self { title: say!(locale, "A webhook is back"), text: gets_news(&without_secrets(url)) }
            }
            Trouble::Email { address } => {
                Self { title: say!(locale, "An email address is back"), text: gets_news(address) }
            }
            Trouble::Phone { number } => {
                Self { title: say!(locale, "Notifications are back"), text: gets_news(number) }
            }
        }
    }
}

fn cause(outage: Outage, locale: &Locale) -> String {
    let shown = |time: Time| locale.time(&time.timestamp().to_zoned_datetime(TimeZone::UTC));
    match outage {
        Outage::Removed => say!(locale, "The service no longer offers this source."),
        Outage::Gone => say!(locale, "Its publisher has taken this source down."),
        Outage::FailingSince(time) => say!(locale, "This source could not be read since {time}.", time = shown(time)),
        Outage::SilentSince(time) => say!(locale, "This source has sent nothing since {time}.", time = shown(time)),
    }
}

fn dead(url: &str, locale: &Locale) -> String {
    let address = without_secrets(url);
    say!(locale, "{address} has long taken no message. Saving its profile turns it on again.", address = address)
}

fn profile(name: &Option<String>, locale: &Locale) -> String {
    match name {
        Some(name) => say!(locale, "Your profile \"{name}\"", name = name),
        None => say!(locale, "One of your profiles"),
    }
}

fn device(label: &str, locale: &Locale) -> String {
    if label.is_empty() { say!(locale, "Your device") } else { say!(locale, "Your device \"{name}\"", name = label) }
}
