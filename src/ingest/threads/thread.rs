//! What one thread warns of, and where, after the messages that it has had in whatever order.

use serde::{Deserialize, Serialize};

use super::end::End;
use super::extent::{Named, Status};
use super::warning::{Arrival, Origin, Warning, excerpts};
use crate::format::records::{Alert, Claim, Mark, Record, Span};
use crate::model::{DocumentId, ThreadId, Time};
use crate::store::verdicts::{Ending, Excerpt, Life, ThreadVerdict};

// A thread forgets its oldest past these, so that a message costs no more however long its thread is.
const MOST_DOCUMENTS: usize = 100;
const FIRST_DOCUMENTS: usize = 20;
const MOST_PAST_WARNINGS: usize = 100;
const MOST_LIVE_WARNINGS: usize = 500;
const MOST_ENDS: usize = 100;
const MOST_MARKS: usize = 1000;

/// Stored as JSON.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Thread {
    former_ids: Vec<ThreadId>,
    /// Those with a warning or an end, the oldest first.
    documents: Vec<DocumentId>,
    /// The identifiers and fingerprints of its messages.
    seen: Vec<Mark>,
    /// The identifiers that its warnings refer to.
    replaced: Vec<Mark>,
    warnings: Vec<Warning>,
    ends: Vec<End>,
}

impl Thread {
    pub fn absorb(&mut self, id: ThreadId, other: Self) {
        self.former_ids.extend(other.former_ids.into_iter().chain([id]));
        self.documents.extend(other.documents);
        self.documents.sort_unstable();
        self.documents.dedup();
        self.seen.extend(other.seen);
        self.replaced.extend(other.replaced);
        self.warnings.extend(other.warnings);
        self.warnings.sort_by_key(|warning| warning.origin.arrival);
        self.ends.extend(other.ends);
    }

    pub fn take(&mut self, arrival: Arrival, record: &Record, alert: &Alert) {
        let is_repeat = self.seen.contains(&record.fingerprint);
        let origin = Origin {
            identifier: alert.identifier,
            fingerprint: record.fingerprint,
            sequence: alert.sequence,
            is_summary: alert.is_summary,
            arrival,
            record: record.span.clone(),
        };
        if self.documents.last() != Some(&arrival.document) {
            self.documents.push(arrival.document);
        }
        add_missing(&mut self.seen, [alert.identifier, record.fingerprint]);

        let live_parts = || alert.parts.iter().filter(|part| part.claim == Claim::Live);
        if live_parts().next().is_some() {
            let is_replaced = self.has_later_than(&origin);
            if !is_replaced {
                self.replace_earlier(&origin, alert);
            }
            add_missing(&mut self.replaced, alert.all_references().filter(|&other| other != alert.identifier));
            for part in live_parts() {
                let mut warning = Warning::new(origin.clone(), part, is_repeat);
                warning.is_replaced = is_replaced || self.warnings.iter().any(|other| other.has_overtaken(&warning));
                self.warnings.push(warning);
            }
        }

        self.ends.retain(|end| end.origin.fingerprint != record.fingerprint);
        let ends = alert.parts.iter().filter(|part| part.claim.is_end());
        self.ends.extend(ends.map(|part| End::new(origin.clone(), alert, part, is_repeat, &self.warnings)));
        self.forget_oldest();
    }

    fn has_later_than(&self, origin: &Origin) -> bool {
        let is_later = |other: &Origin| other.sequence.compare(origin.sequence).is_gt();
        let others = || self.warnings.iter().map(|warning| &warning.origin);
        // An identifier that is used again is later than whatever referred to it.
        let is_reused = others().all(|other| other.sequence.compare(origin.sequence).is_lt());
        (self.replaced.contains(&origin.identifier) && !is_reused)
            || others().any(|other| other.identifier == origin.identifier && is_later(other))
    }

    fn replace_earlier(&mut self, origin: &Origin, alert: &Alert) {
        for earlier in self.warnings.iter_mut().filter(|earlier| earlier.origin.is_summary == origin.is_summary) {
            earlier.is_replaced |= earlier.origin.identifier == origin.identifier
                || alert.all_references().any(|other| other == earlier.origin.identifier);
        }
        // Without a reference, other zones of the event may still be the earlier message's.
        for part in alert.parts.iter().filter(|part| part.claim == Claim::Live) {
            let named = Named::new(&part.areas);
            for earlier in self.warnings.iter_mut().filter(|earlier| !earlier.is_replaced) {
                earlier.is_replaced = earlier.origin.is_summary == origin.is_summary
                    && Some(earlier.hazard) == part.hazard
                    && earlier.origin.sequence.compare(origin.sequence).is_le()
                    && earlier.extent.lies_within(&named);
            }
        }
    }

    /// For once it has taken all of a document's messages. A late warning meets the ends that came before it here.
    pub fn apply_ends(&mut self) {
        for end in &self.ends {
            end.apply(&mut self.warnings, &self.seen);
        }
    }

    /// Of a live part of the message that arrived so.
    pub fn life_of(&self, arrival: Arrival, part: &Span) -> Life {
        match self.warnings_from(arrival).find(|warning| warning.span == *part) {
            Some(warning) if !warning.extent.has(Status::Open) => Life::AlreadyEnded,
            Some(warning) if warning.is_replaced => Life::Replaced,
            _ => Life::Live,
        }
    }

    /// The document and the place in it of each warning that a later message has replaced.
    pub fn replaced_warnings(&self) -> impl Iterator<Item = (DocumentId, Span)> {
        let replaced = self.warnings.iter().filter(|warning| warning.is_replaced);
        replaced.map(|warning| (warning.origin.arrival.document, warning.span.clone()))
    }

    /// That message with only what still warns, unless that is all of it or nothing.
    pub fn live_share(&self, arrival: Arrival, parts: usize, now: Time) -> Option<Excerpt> {
        let unexpired =
            self.warnings_from(arrival).filter(|warning| warning.expires.is_none_or(|expires| now < expires));
        excerpts(unexpired, Status::Open).pop().filter(|share| share.parts.len() < parts || !share.cuts.is_empty())
    }

    fn warnings_from(&self, arrival: Arrival) -> impl Iterator<Item = &Warning> {
        self.warnings.iter().filter(move |warning| warning.origin.arrival == arrival)
    }

    pub fn verdict(&self, id: ThreadId, document: DocumentId, now: Time) -> ThreadVerdict {
        let mut live_hazards = Vec::new();
        add_missing(
            &mut live_hazards,
            self.warnings.iter().filter(|warning| warning.is_live(now)).map(|warning| warning.hazard),
        );

        let mut endings: Vec<Ending> = Vec::new();
        for warning in self.warnings.iter().filter(|warning| warning.origin.arrival.document != document) {
            if warning.extent.has(Status::JustEnded) && endings.iter().all(|ending| ending.hazard != warning.hazard) {
                endings.push(self.ending(warning, now));
            }
        }
        let earlier = self.documents.iter().copied().filter(|&earlier| earlier != document).collect();
        ThreadVerdict { id, former_ids: self.former_ids.clone(), earlier, live_hazards, endings }
    }

    fn ending(&self, &Warning { hazard, is_cancelled, .. }: &Warning, now: Time) -> Ending {
        let of_hazard = || self.warnings.iter().filter(|warning| warning.hazard == hazard);
        let is_partial = of_hazard().any(|warning| warning.extent.has(Status::Open));
        Ending {
            hazard,
            is_cancelled,
            ended: is_partial.then(|| excerpts(of_hazard(), Status::JustEnded)),
            live: excerpts(of_hazard().filter(|warning| warning.is_live(now)), Status::Open),
        }
    }

    /// For before it is stored.
    pub fn settle(&mut self) {
        self.warnings.iter_mut().for_each(|warning| warning.extent.settle());

        // Most updates repeat their areas, and the latest then stands for them all.
        let mut later_shapes = Vec::new();
        self.warnings.reverse();
        self.warnings.retain(|warning| {
            let shape =
                (warning.hazard, warning.origin.is_summary, warning.extent.has(Status::Open), warning.shape.clone());
            let is_repeated = later_shapes.contains(&shape);
            later_shapes.push(shape);
            !(is_repeated && warning.is_replaced)
        });
        self.warnings.reverse();
    }

    fn forget_oldest(&mut self) {
        let is_past = |warning: &Warning| warning.is_replaced || !warning.extent.has(Status::Open);
        let mut surplus =
            self.warnings.iter().filter(|warning| is_past(warning)).count().saturating_sub(MOST_PAST_WARNINGS);
        self.warnings.retain(|warning| {
            let is_forgotten = surplus > 0 && is_past(warning);
            surplus -= usize::from(is_forgotten);
            !is_forgotten
        });
        keep_last(&mut self.warnings, MOST_LIVE_WARNINGS);
        // Whoever got no news from the many versions since was told by one of the first.
        if self.documents.len() > MOST_DOCUMENTS {
            self.documents.drain(FIRST_DOCUMENTS..self.documents.len() + FIRST_DOCUMENTS - MOST_DOCUMENTS);
        }
        keep_last(&mut self.ends, MOST_ENDS);
        keep_last(&mut self.seen, MOST_MARKS);
        keep_last(&mut self.replaced, MOST_MARKS);
    }
}

fn add_missing(marks: &mut Vec<Mark>, more: impl IntoIterator<Item = Mark>) {
    for mark in more.into_iter().take(MOST_MARKS) {
        if !marks.contains(&mark) {
            marks.push(mark);
        }
    }
}

fn keep_last<T>(list: &mut Vec<T>, most: usize) {
    list.drain(..list.len().saturating_sub(most));
}
