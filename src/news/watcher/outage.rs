//! When a source counts as stopped.

use std::time::Duration;

use crate::ingest::SourceKind;
use crate::model::Time;
use crate::store::notices::Outage;
use crate::store::sources::Source;

/// Without `alarm_seconds`, a polled source may fail for this long, and for so many polls.
const DEFAULT_ALARM: Duration = Duration::from_hours(1);
const DEFAULT_POLLS: u32 = 3;

/// Once it has stopped, only a success brings it back: saving its settings does not.
pub fn now(source: Option<&Source>, known: Option<Outage>, now: Time) -> Option<Outage> {
    let Some(source) = source else { return Some(Outage::Removed) };
    let has_recovered = |outage: &Outage| match *outage {
        Outage::Removed | Outage::Gone => source.is_healthy() && source.last_success.is_some(),
        Outage::FailingSince(since) | Outage::SilentSince(since) => source.last_success > Some(since),
    };
    evident(source, now).or(known.filter(|outage| !has_recovered(outage)))
}

fn evident(source: &Source, now: Time) -> Option<Outage> {
    let since = source.last_success.unwrap_or(source.created);
    let alarm = source.settings.alarm_seconds.map(|seconds| Duration::from_secs(seconds.into()));
    let is_past = |alarm: Duration| !alarm.is_zero() && now > since + alarm;

    match SourceKind::of(&source.settings) {
        SourceKind::Polled(_) if source.next_poll.is_none() => Some(Outage::Gone),
        SourceKind::Polled(polling) => {
            let alarm = alarm.unwrap_or(DEFAULT_ALARM.max(polling.interval(&source.poll_state) * DEFAULT_POLLS));
            (!source.is_healthy() && is_past(alarm)).then_some(Outage::FailingSince(since))
        }
        SourceKind::Published if !alarm.is_some_and(is_past) => None,
        SourceKind::Published if source.is_healthy() => Some(Outage::SilentSince(since)),
        SourceKind::Published => Some(Outage::FailingSince(since)),
    }
}
