//! What programs are told of an item or a card, in the API and in webhooks alike.

use jiff::Timestamp;
use serde::Serialize;

use crate::model::Time;
use crate::store::inbox::Content;
use crate::store::notes::Note;

#[derive(Serialize, utoipa::ToSchema)]
pub struct Facts {
    /// `new`, `update`, `end`, `test` or `expired`.
    kind: &'static str,
    /// The same for all the messages about one alert or disruption.
    #[serde(skip_serializing_if = "Option::is_none")]
    thread: Option<String>,
    /// `Minor`, `Moderate`, `Severe` or `Extreme`. An end has that of the warning that it ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    severity: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    expires: Option<Timestamp>,
    #[serde(skip_serializing_if = "Option::is_none")]
    language: Option<String>,
    /// Why no person is notified of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    not_sent: Option<&'static str>,
}

impl Facts {
    pub fn of_note(note: &Note) -> Self {
        Self {
            kind: note.kind.into(),
            thread: note.thread.map(|thread| thread.to_string()),
            severity: note.severity.map(|severity| severity.name()),
            expires: note.expires.map(Time::timestamp),
            language: note.language.as_ref().map(ToString::to_string),
            not_sent: note.reason().map(|reason| reason.explain()),
        }
    }

    /// Those of the note that matters most, with the worst severity of those that are told as it is.
    pub fn of_item(content: &Content) -> Self {
        let Some(chief) = content.notes().iter().rev().max_by_key(|note| note.importance()) else {
            return Self::of_note(&Note::default());
        };
        let peers = content.notes().iter().filter(|note| note.is_told() == chief.is_told());
        let severity = peers.filter_map(|note| note.severity).max();
        Self { severity: severity.map(|severity| severity.name()), ..Self::of_note(chief) }
    }
}
