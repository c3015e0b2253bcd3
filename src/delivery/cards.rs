//! An item's fragments as its notes say that a person should read them.

use jiff::tz::TimeZone;

use crate::format::card::Card;
use crate::model::Kind;
use crate::store::inbox::Content;
use crate::store::notes::Note;

/// The card for these of a note's fragments. Its times are as they were written.
pub fn card(content: &Content, note: &Note, fragments: &[usize]) -> Card {
    let read = |fragment: &String| {
        if note.is_untraced { Card::of(fragment) } else { Card::of_record(fragment, &note.plain_texts) }
    };
    let mut cards = fragments.iter().filter_map(|&index| content.fragments.get(index)).map(read);
    let mut card = cards.next().unwrap_or_default();
    cards.for_each(|further| card.merge(further));
    card.link = note.link.clone().or(card.link);

    match note.kind {
        // What a cancel repeats of its warning must not read as one.
        Kind::End if !note.heading.is_empty() => Card::saying("end", &note.heading, card.link),
        Kind::End => card.headed("Ended"),
        Kind::Test => card.headed("TEST"),
        Kind::Expired => card.headed("Expired"),
        Kind::New | Kind::Update => card,
    }
}

/// One for each fragment, in their order, and then one for each end that has no fragment.
pub fn cards_of_item<'c>(content: &'c Content, zone: Option<&'c TimeZone>) -> impl Iterator<Item = (Card, &'c Note)> {
    let mut chief_notes: Vec<Option<&Note>> = vec![None; content.fragments.len()];
    for note in content.notes() {
        for &index in &note.fragments {
            if let Some(chief) = chief_notes.get_mut(index)
                && chief.is_none_or(|chief| chief.importance() < note.importance())
            {
                *chief = Some(note);
            }
        }
    }

    let of_fragments = chief_notes.into_iter().enumerate().filter_map(|(index, note)| Some((vec![index], note?)));
    let bare_ends = content.notes().iter().filter(|note| note.fragments.is_empty()).map(|note| (Vec::new(), note));
    of_fragments
        .chain(bare_ends)
        .map(move |(fragments, note)| (card(content, note, &fragments).in_zone(zone).into_owned(), note))
}

/// An unknown name counts as none.
pub fn zone_named(name: Option<&str>) -> Option<TimeZone> {
    TimeZone::get(name?).ok()
}
