//! Inbox items as a person reads them: one card for each record, in one language.

use std::cmp::Reverse;

use serde::Serialize;
use utoipa::ToSchema;

use super::common::Moment;
use crate::accounts::Item;
use crate::delivery::Facts;
use crate::delivery::cards::{card, localized};
use crate::format::card::Card;
use crate::format::details::Details;
use crate::ingest::Replaced;
use crate::model::{Kind, ThreadId};
use crate::store::notes::{Closure, Note, Reason};

const MOST_IN_A_LIST: usize = 50;

#[derive(Serialize, ToSchema)]
pub struct NewsView {
    /// That of the inbox item.
    id: String,
    profile: String,
    /// The profile's name, while it exists and has one.
    name: Option<String>,
    source: String,
    /// If the operator has given it one.
    source_title: Option<String>,
    document: String,
    created: Moment,
    /// The worst first, and ends last.
    cards: Vec<NewsCard>,
    /// How many more cards it has than a list shows.
    more: usize,
    /// How many more fragments the document gave than the limit for one item.
    omitted: usize,
}

#[derive(Serialize, ToSchema)]
struct NewsCard {
    /// Its heading does not say its kind. That of an end is the heading of its warning.
    #[serde(flatten)]
    card: Card,
    #[serde(flatten)]
    facts: Facts,
    /// Whether it is an end that withdraws its warning.
    cancelled: bool,
    /// Whether it is a warning that its source has since replaced, maybe by one that did not match.
    replaced: bool,
    /// `not_sent` as a code: `test`, `expired`, `suspended`, `already_ended`, `replaced`, `unchanged`, `not_warned` or
    /// `still_live`.
    #[schema(value_type = Option<String>)]
    reason: Option<Reason>,
    /// The hazards of its thread that it speaks of.
    about: Vec<String>,
    /// It takes the place of its profile's earlier cards in its thread that are `about` any of these.
    replaces: Vec<String>,
    /// Only for a warning in a single item.
    #[serde(skip_serializing_if = "Option::is_none")]
    details: Option<Details>,
}

impl NewsView {
    /// Those that it shows, of one thread or of all.
    pub fn notes(item: &Item, thread: Option<ThreadId>) -> Vec<&Note> {
        let is_shown = |note: &&Note| {
            note.reason() != Some(Reason::OtherLanguage) && thread.is_none_or(|thread| note.thread == Some(thread))
        };
        let mut notes: Vec<_> = item.content.notes().iter().filter(is_shown).collect();
        notes.sort_by_key(|note| Reverse((note.is_told(), note.kind != Kind::End, note.severity)));
        notes
    }

    pub fn in_a_list(item: Item, replaced: &Replaced) -> Self {
        let mut notes = Self::notes(&item, None);
        let all = notes.len();
        // Without its end or its update, an earlier warning would seem to stand.
        let mut room = MOST_IN_A_LIST;
        notes.retain(|note| {
            let has_room = room > 0;
            room = room.saturating_sub(1);
            has_room || matches!(note.kind, Kind::End | Kind::Update)
        });
        Self { more: all - notes.len(), ..Self::new(&item, &notes, Vec::new(), replaced) }
    }

    /// `details` lie beside the first of these notes.
    pub fn new(item: &Item, notes: &[&Note], details: Vec<Option<Details>>, replaced: &Replaced) -> Self {
        let content = &item.content;
        let locale = item.locale();
        let mut details = details.into_iter();
        let view = |note: &&Note| {
            let withdrawn = if note.withdraws { &note.hazards[..] } else { &[] };
            NewsCard {
                card: localized(&card(content, note, &note.fragments), &locale).into_owned(),
                facts: Facts::of_note(note),
                cancelled: matches!(note.closure(), Some((Closure::Cancelled, _))),
                replaced: replaced.has(content.document, note),
                reason: note.reason(),
                about: note.subjects().iter().chain(withdrawn).map(u64::to_string).collect(),
                replaces: note.overtaken().chain(withdrawn).map(u64::to_string).collect(),
                details: details.next().flatten(),
            }
        };
        Self {
            id: item.id().to_string(),
            profile: item.profile.to_string(),
            name: item.name.clone(),
            source: content.source.clone(),
            source_title: item.source_title().map(str::to_owned),
            document: content.document.to_string(),
            created: content.created.into(),
            cards: notes.iter().map(view).collect(),
            more: 0,
            omitted: content.omitted,
        }
    }
}
