//! One live part of one message, as its thread keeps it.

use serde::{Deserialize, Serialize};

use super::extent::{Extent, Named, Status};
use crate::format::records::{Mark, Part, Sequence, Span};
use crate::model::{DocumentId, Time};
use crate::store::verdicts::Excerpt;

/// The message that a warning or an end is from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    pub identifier: Mark,
    pub fingerprint: Mark,
    pub sequence: Sequence,
    pub is_summary: bool,
    pub arrival: Arrival,
    pub record: Span,
}

/// It orders messages as they came.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Arrival {
    pub document: DocumentId,
    pub position: usize,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Warning {
    pub origin: Origin,
    pub span: Span,
    pub hazard: Mark,
    pub event: Option<Mark>,
    pub is_coded: bool,
    /// Equal for two warnings of which the later says all that the earlier did about who is concerned.
    pub shape: Vec<Mark>,
    pub expires: Option<Time>,
    pub extent: Extent,
    /// A later message took its place. That ends nothing, so it is kept for those whom only it warned.
    pub is_replaced: bool,
    /// Whether the thread has had its very text before.
    pub is_repeat: bool,
    /// How it ended, if it has.
    pub is_cancelled: bool,
}

impl Warning {
    pub fn new(origin: Origin, part: &Part, is_repeat: bool) -> Self {
        let mut shape = Vec::from_iter(part.event);
        for area in &part.areas {
            shape.extend(area.name.into_iter().chain(area.outline).chain(area.zones.iter().map(|zone| zone.key)));
        }
        let language = part.language.as_ref().map(ToString::to_string);
        shape.push(crate::format::records::mark(
            language.as_deref().into_iter().chain(part.severity.map(|severity| severity.name())),
        ));
        Self {
            origin,
            span: part.span.clone(),
            hazard: part.hazard.unwrap_or_default(),
            event: part.event,
            is_coded: part.is_coded,
            shape,
            expires: part.expires.map(Time::from),
            extent: Extent::new(&part.areas),
            is_replaced: false,
            is_repeat,
            is_cancelled: false,
        }
    }

    pub fn is_live(&self, now: Time) -> bool {
        !self.is_replaced && self.extent.has(Status::Open) && self.expires.is_none_or(|expires| now < expires)
    }

    /// Whether it was sent after one that comes late, and says all that that one does about where.
    pub fn has_overtaken(&self, late: &Self) -> bool {
        self.hazard == late.hazard
            && self.origin.is_summary == late.origin.is_summary
            && self.origin.sequence.compare(late.origin.sequence).is_gt()
            && late.extent.lies_within(&Named::new(&self.extent.areas()))
    }

    /// Whether it came in one document with that other message.
    pub fn is_beside(&self, other: &Origin) -> bool {
        self.origin.arrival.document == other.arrival.document
    }
}

/// The documents of these warnings, with only the areas that have this status.
pub fn excerpts<'a>(warnings: impl IntoIterator<Item = &'a Warning>, wanted: Status) -> Vec<Excerpt> {
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for Warning { origin, span, extent, .. } in warnings.into_iter().filter(|warning| warning.extent.has(wanted)) {
        let document = origin.arrival.document;
        let cuts = extent.cuts_to_keep(wanted);
        match excerpts.last_mut().filter(|last| last.document == document && last.record == origin.record) {
            Some(same) => {
                same.parts.push(span.clone());
                same.cuts.extend(cuts);
            }
            None => excerpts.push(Excerpt { document, record: origin.record.clone(), parts: vec![span.clone()], cuts }),
        }
    }
    excerpts
}
