//! A fragment that the version before gave too is still news, if the alert behind it has changed under the same words:
//! a drill has become real, an ended one is back, or it is another alert, or worse, or lasts longer.

use std::time::Duration;

use super::trace::traces;
use crate::engine::Fragment;
use crate::model::{ThreadId, Time};
use crate::store::verdicts::{PartVerdict, RecordVerdict, Verdicts};

/// Some feeds move every expiry on at each poll.
const LEAST_EXTENSION: Duration = Duration::from_mins(30);

pub struct Versions<'a> {
    pub now: &'a Verdicts,
    pub before: &'a Verdicts,
}

/// A live part of an alert.
struct Warning<'a> {
    thread: Option<ThreadId>,
    part: &'a PartVerdict,
}

impl Versions<'_> {
    /// Whether [`Self::has_changed`] can hold for any fragment.
    pub fn may_differ(now: &Verdicts) -> bool {
        now.records.iter().any(|record| is_alert(record) && !record.is_unchanged)
    }

    /// For equal fragments of the two, or those with one KEY.
    pub fn has_changed(&self, now: &Fragment, before: &Fragment) -> bool {
        // The release stored no verdicts.
        if traces(before, &self.before.records).is_empty() {
            return false;
        }
        let earlier = warnings(before, self.before, |_| true);
        let changed = warnings(now, self.now, |record| !record.is_unchanged);
        if now.key().is_some() {
            // Its author wants no word of changes, but has had none at all.
            return earlier.is_empty() && !changed.is_empty();
        }
        changed.iter().any(|warning| !earlier.iter().any(|earlier| self.covers(earlier, warning)))
    }

    fn covers(&self, earlier: &Warning, later: &Warning) -> bool {
        let is_renamed = |former: ThreadId| {
            self.now.threads.iter().any(|thread| Some(thread.id) == later.thread && thread.former_ids.contains(&former))
        };
        let end = |warning: &Warning| warning.part.expires.unwrap_or(Time::NEVER);
        (earlier.thread == later.thread || earlier.thread.is_some_and(is_renamed))
            && later.part.severity <= earlier.part.severity
            && later.part.embargo.is_some() >= earlier.part.embargo.is_some()
            && end(later) <= end(earlier) + LEAST_EXTENSION
    }
}

fn is_alert(record: &RecordVerdict) -> bool {
    record.entry.is_none() && !record.parts.is_empty()
}

fn warnings<'a>(
    fragment: &Fragment,
    verdicts: &'a Verdicts,
    counts: impl Fn(&RecordVerdict) -> bool,
) -> Vec<Warning<'a>> {
    let mut warnings = Vec::new();
    for trace in traces(fragment, &verdicts.records) {
        let record = &verdicts.records[trace.record];
        if is_alert(record) && counts(record) {
            let parts = trace.part.map_or(&record.parts[..], |index| &record.parts[index..=index]);
            let live = parts.iter().filter(|part| part.life.warns());
            warnings.extend(live.map(|part| Warning { thread: record.thread, part }));
        }
    }
    warnings
}
