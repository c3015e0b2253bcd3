//! Which of a thread's warnings an end covers. An end is kept, since its warning may be yet to come.

use serde::{Deserialize, Serialize};

use super::extent::{Named, Status};
use super::warning::{Origin, Warning};
use crate::format::records::{Alert, Area, Claim, Mark, Part};

#[derive(Debug, Serialize, Deserialize)]
pub struct End {
    pub origin: Origin,
    references: Vec<Mark>,
    guessed_references: Vec<Mark>,
    hazard: Option<Mark>,
    event: Option<Mark>,
    is_coded: bool,
    is_only_called_an_end: bool,
    areas: Vec<Area>,
    /// The identifiers of the live messages beside the one that it ends, where a thread has forked.
    spared: Vec<Mark>,
    is_cancelled: bool,
    /// Whether its own message warns too, and so cannot mean that all is over.
    has_company: bool,
    /// Whether the thread has had its very text before.
    is_repeat: bool,
}

impl End {
    pub fn new(origin: Origin, alert: &Alert, part: &Part, is_repeat: bool, warnings: &[Warning]) -> Self {
        Self {
            origin,
            references: alert.references.clone(),
            guessed_references: alert.guessed_references.clone(),
            hazard: part.hazard,
            event: part.event,
            is_coded: part.is_coded,
            is_only_called_an_end: part.is_only_called_an_end,
            areas: part.areas.clone(),
            spared: if part.areas.is_empty() { other_branches(alert, warnings) } else { Vec::new() },
            is_cancelled: part.claim == Claim::Cancelled,
            has_company: alert.parts.iter().any(|other| other.claim == Claim::Live),
            is_repeat,
        }
    }

    /// `seen` has the identifiers of the thread's messages.
    pub fn apply(&self, warnings: &mut [Warning], seen: &[Mark]) {
        let mut reached: Vec<_> = warnings.iter_mut().filter(|warning| self.reaches(warning)).collect();
        let hazards: Vec<_> =
            reached.iter().filter(|warning| self.names(warning)).map(|warning| warning.hazard).collect();
        let knows_hazard = !hazards.is_empty();
        if knows_hazard {
            reached.retain(|warning| hazards.contains(&warning.hazard));
        }

        let named = Named::new(&self.areas);
        let knows_area = reached.iter().any(|warning| warning.extent.is_touched_by(&named));
        let is_strange_hazard = self.hazard.is_some() && !knows_hazard;
        let is_strange_area =
            !self.areas.is_empty() && !knows_area && reached.iter().any(|warning| !warning.extent.names_no_area());
        if (is_strange_hazard || is_strange_area) && self.may_mean_another(knows_hazard, knows_area, &named, seen) {
            return;
        }

        for warning in reached {
            let was_open = warning.extent.has(Status::Open);
            if knows_area {
                warning.extent.end_in(&named);
            } else {
                warning.extent.end();
            }
            if was_open && warning.extent.has(Status::JustEnded) {
                warning.is_cancelled = self.is_cancelled;
            }
        }
    }

    /// An end says nothing of what was issued after it.
    fn reaches(&self, warning: &Warning) -> bool {
        let (theirs, own) = (&warning.origin, &self.origin);
        if theirs.arrival == own.arrival || self.spared.contains(&theirs.identifier) {
            return false;
        }
        let order = theirs.sequence.compare(own.sequence);
        let is_referenced = self.refers_to(theirs.identifier);
        if theirs.arrival < own.arrival {
            order.is_le() || (is_referenced && !self.is_repeat)
        } else {
            // Without a date or a version, what comes again may as well be in force again.
            let is_stale = warning.is_repeat && theirs.sequence.is_known();
            order.is_lt() || (order.is_eq() && (is_referenced || is_stale || warning.is_beside(own)))
        }
    }

    fn refers_to(&self, identifier: Mark) -> bool {
        self.references.contains(&identifier) || self.guessed_references.contains(&identifier)
    }

    fn names(&self, warning: &Warning) -> bool {
        let has_same_name = self.event.is_some() && self.event == warning.event;
        self.hazard == Some(warning.hazard) || (has_same_name && !(self.is_coded && warning.is_coded))
    }

    /// An all-clear often comes under another name and area, and then it covers all. But what it names may also be a
    /// part of the thread that we have not seen, and then that would be a false all-clear.
    fn may_mean_another(&self, knows_hazard: bool, knows_area: bool, named: &Named, seen: &[Mark]) -> bool {
        if self.has_company {
            return true;
        }
        let has_gap = !self.references.iter().all(|identifier| seen.contains(identifier));
        if self.is_coded {
            // Each group of an event's zones has messages of its own.
            let is_unsure = has_gap || self.references.is_empty();
            return is_unsure && (!knows_hazard || named.has_zones());
        }
        let is_specific = !self.is_only_called_an_end && (!knows_hazard || named.is_located());
        has_gap && is_specific && (knows_hazard || knows_area || self.is_cancelled)
    }
}

/// If an end refers to a message that is still the latest of its branch: the others that are.
fn other_branches(end: &Alert, warnings: &[Warning]) -> Vec<Mark> {
    let is_referenced = |origin: &&Origin| end.all_references().any(|other| other == origin.identifier);
    let latest = warnings.iter().filter(|warning| !warning.is_replaced).map(|warning| &warning.origin);
    let (referenced, others): (Vec<_>, Vec<_>) = latest.partition(is_referenced);
    // An index's entry and its alert are one branch.
    let is_beside = |other: &&Origin| referenced.iter().any(|origin| origin.is_summary == other.is_summary);
    others.into_iter().filter(is_beside).map(|origin| origin.identifier).collect()
}
