//! `tidings check`. It reads profiles as the service does, and a bad one does not keep the others from being checked.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use jiff::Timestamp;

use super::limits::ProfileLimits;
use super::{MISUSED, inputs};
use crate::profile::Profile;
use crate::profile::address::Address;
use crate::profile::preferences::Preferences;
use crate::profile::schedule::Schedule;

/// How many of a schedule's next times are shown.
const SHOWN_TIMES: usize = 3;
/// Of a label with its colon, and the spaces after it.
const LABEL_WIDTH: usize = 10;

#[derive(Args)]
pub struct Options {
    /// A profile, a folder of them (its *.xml) or -
    #[arg(required = true, value_name = "PROFILE")]
    profiles: Vec<PathBuf>,
    #[command(flatten)]
    limits: ProfileLimits,
}

pub fn run(options: &Options) -> Result<u8> {
    let mut status = 0;
    for path in inputs::expand(&options.profiles)? {
        match inputs::read_profile(&path, options.limits.get()) {
            Ok(profile) => {
                let description = describe(&profile, Timestamp::now());
                write!(std::io::stdout(), "{}: ok\n{description}", path.display())?;
            }
            Err(error) => {
                eprintln!("{error:#}");
                status = MISUSED;
            }
        }
    }
    Ok(status)
}

fn describe(profile: &Profile, now: Timestamp) -> String {
    let mut text = String::new();
    if let Some(name) = profile.name() {
        text += &line("name", name);
    }

    let sources = profile.query().sources();
    let sources = if sources.is_empty() { "any".to_owned() } else { sources.join(", ") };
    text += &line("source", &sources);

    match &profile.schedule {
        Some(schedule) => text += &describe_schedule(schedule, now),
        None => text += &line("schedule", "at once"),
    }
    if profile.urgent {
        text += &line("urgent", "passes through quiet hours");
    }
    let Preferences { urgent_from, language, once_per_item, each_time } = &profile.preferences;
    if let Some(least) = urgent_from {
        text += &line("urgent", &format!("passes through quiet hours if it is {} or worse", least.name()));
    }
    if let Some(language) = language {
        text += &line("language", &format!("{language}, where an alert has it"));
    }
    if *once_per_item {
        text += &line("edits", "are no news once an item has matched");
    }
    if *each_time {
        text += &line("keys", "are news each time that they begin to match");
    }

    for address in &profile.destinations {
        text += &line("to", &describe_address(address));
    }
    text + &line("to", "the inbox")
}

fn describe_schedule(schedule: &Schedule, now: Timestamp) -> String {
    let zone_note = if schedule.zone.is_none() { " (in the subscriber's time zone; UTC here)" } else { "" };
    let mut text = line("schedule", &format!("a digest {schedule}{zone_note}"));

    let mut time = now;
    for _ in 0..SHOWN_TIMES {
        time = schedule.next_after(time, now, None);
        let local = time.to_zoned_datetime(schedule.zone(None));
        text += &line("next", &local.strftime("%a %Y-%m-%d %H:%M:%S %:z").to_string());
    }
    text
}

fn describe_address(address: &Address) -> String {
    match address {
        Address::AllDevices => format!("{address} (all of the subscriber's devices)"),
        Address::Webhook(_) => format!("{address} (a webhook)"),
        Address::Device(_) | Address::Email(_) | Address::Ntfy { .. } | Address::Sms(_) => address.to_string(),
    }
}

fn line(label: &str, text: &str) -> String {
    let label = format!("{label}:");
    format!("  {label:<LABEL_WIDTH$}{text}\n")
}
