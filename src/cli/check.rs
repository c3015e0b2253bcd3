//! `tidings check`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use jiff::Timestamp;

use super::limits::ProfileLimits;
use super::{MISUSED, inputs};
use crate::Profile;
use crate::profile::address::Address;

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
                writeln!(std::io::stdout(), "{}: ok\n{}", path.display(), describe(&profile, Timestamp::now()))?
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
    let mut lines: Vec<_> = profile.name().map(|name| ("name", name.to_owned())).into_iter().collect();
    let sources = profile.query().sources();
    lines.push(("source", if sources.is_empty() { "any".into() } else { sources.join(", ") }));
    match &profile.schedule {
        None => lines.push(("schedule", "at once".into())),
        Some(schedule) => {
            let zone_note = if schedule.zone.is_none() { " (in the subscriber's time zone; UTC here)" } else { "" };
            lines.push(("schedule", format!("a digest {schedule}{zone_note}")));
            let times =
                std::iter::successors(Some(now), |&time| Some(schedule.next_after(time, now, None))).skip(1).take(3);
            lines.extend(times.map(|time| {
                ("next", time.to_zoned_datetime(schedule.zone(None)).strftime("%a %Y-%m-%d %H:%M:%S %:z").to_string())
            }));
        }
    }
    if profile.urgent {
        lines.push(("urgent", "passes through quiet hours".into()));
    }
    lines.extend(profile.destinations.iter().map(|address| match address {
        Address::AllDevices => ("to", "push: (all of the subscriber's devices)".into()),
        Address::Webhook(_) => ("to", format!("{address} (a webhook)")),
        _ => ("to", address.to_string()),
    }));
    lines.push(("to", "the inbox".into()));
    lines.iter().map(|(label, text)| format!("  {:<10}{text}", format!("{label}:"))).collect::<Vec<_>>().join("\n")
}
