//! Which notes of a message's items it shows.

use super::entry::Entry;
use crate::model::{Kind, Time};
use crate::store::notes::{Note, Telling};

#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    /// They are spared tests, repeats and what has expired.
    People,
    /// They get every match, and judge it by its kind.
    Programs,
}

/// One card of a message.
#[derive(Clone, Copy)]
pub struct Shown {
    pub entry: usize,
    pub note: usize,
    pub is_loud: bool,
}

/// `entries` has the oldest first. The worst comes first in the answer.
pub fn select(entries: &[Entry], audience: Audience, now: Time) -> Vec<Shown> {
    let note_of = |shown: &Shown| &entries[shown.entry].content.notes()[shown.note];
    let mut selection = match audience {
        Audience::Programs => every_note(entries),
        Audience::People => {
            let mut latest = latest_states(entries);
            latest.retain(|shown| {
                note_of(shown).expires.is_none_or(|expires| now < expires) || note_of(shown).kind == Kind::Test
            });
            latest
        }
    };
    selection.sort_by_key(|shown| std::cmp::Reverse((note_of(shown).kind != Kind::End, note_of(shown).severity)));

    // One fragment may come from several records.
    let mut seen = foldhash::HashSet::default();
    selection.retain(|shown| {
        let Note { fragments, kind, is_untraced, .. } = note_of(shown);
        *is_untraced || *kind == Kind::End || seen.insert((shown.entry, fragments))
    });
    if audience == Audience::People {
        // Two parts of an alert may differ only in what the card leaves out.
        let mut readings = foldhash::HashSet::default();
        selection.retain(|shown| {
            let note = note_of(shown);
            !note.is_warning() || note.thread.is_none() || readings.insert((shown.entry, note.thread, note.reading))
        });
    }
    selection
}

fn every_note(entries: &[Entry]) -> Vec<Shown> {
    let notes_of = |(entry, item): (usize, &Entry)| {
        (0..item.content.notes().len()).map(move |note| Shown { entry, note, is_loud: true })
    };
    entries.iter().enumerate().flat_map(notes_of).collect()
}

/// Each thread's latest state, once. It is loud if anything that it takes the place of would have been.
fn latest_states(entries: &[Entry]) -> Vec<Shown> {
    let note_of = |shown: &Shown| &entries[shown.entry].content.notes()[shown.note];
    let mut selection: Vec<Shown> = Vec::new();
    for (entry, item) in entries.iter().enumerate() {
        let notes = item.content.notes();
        let earlier = selection.len();
        let mut overtaken = Vec::new();
        for (index, note) in notes.iter().enumerate().filter(|(_, note)| note.is_told() || note.is_warning()) {
            let mut is_loud = note.telling == Telling::Loud;
            let mut is_due = note.is_told();
            if note.thread.is_some() && note.kind != Kind::Test {
                for (place, shown) in selection[..earlier].iter().enumerate() {
                    if entries[shown.entry].item.profile == item.item.profile && note.overtakes(note_of(shown)) {
                        overtaken.push(place);
                        is_loud |= shown.is_loud;
                        is_due = true;
                    }
                }
                // The message takes the place of its thread's last, so it repeats what still holds.
                is_due = is_due || notes.iter().any(|other| other.is_told() && other.thread == note.thread);
            }
            if is_due {
                selection.push(Shown { entry, note: index, is_loud });
            }
        }

        overtaken.sort_unstable();
        overtaken.dedup();
        for place in overtaken.into_iter().rev() {
            selection.remove(place);
        }
    }
    selection
}
