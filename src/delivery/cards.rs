//! An item's fragments as its notes say that a person should read them.

use std::borrow::Cow;

use crate::format::card::{Card, Line};
use crate::format::times::with_times;
use crate::locale::{Locale, say};
use crate::model::Kind;
use crate::profile::preferences::Severity;
use crate::store::inbox::Content;
use crate::store::notes::{Closure, Note};

/// The card for these of a note's fragments, as its publisher wrote it.
pub fn card(content: &Content, note: &Note, fragments: &[usize]) -> Card {
    let read = |fragment: &String| {
        if note.is_untraced { Card::of(fragment) } else { Card::of_record(fragment, &note.plain_texts) }
    };
    let mut cards = fragments.iter().filter_map(|&index| content.fragments.get(index)).map(read);
    let mut card = cards.next().unwrap_or_default();
    cards.for_each(|further| card.merge(further));
    card.link = note.link.clone().or(card.link);

    match note.closure() {
        // What a cancel repeats of its warning must not read as one.
        Some((_, heading)) => Card::saying("end", heading, card.link),
        None => card,
    }
}

/// With its times, and those of its words that are our own, as this person reads them.
pub fn localized<'c>(card: &'c Card, locale: &Locale) -> Cow<'c, Card> {
    let mut localized = Cow::Borrowed(card);
    for (index, line) in card.lines.iter().enumerate() {
        let inner_times = || card.is_of_a_record().then(|| with_times(&line.text, |moment| locale.time(moment)))?;
        if let Some(text) = localized_text(line, locale).or_else(inner_times).filter(|text| *text != line.text) {
            localized.to_mut().lines[index].text = text;
        }
    }
    localized
}

/// The recipes write these, in English.
fn localized_text(Line { label, text, moment }: &Line, locale: &Locale) -> Option<String> {
    match (&**label, &**text) {
        ("severity", _) => {
            Severity::ALL.into_iter().find(|known| known.name() == text).map(|known| word(known, locale))
        }
        ("state", "Cancelled") => Some(say!(locale, "Cancelled")),
        ("crossing", _) => match text.split_once(' ')? {
            ("above", number) => Some(say!(locale, "above {number}", number = number)),
            ("below", number) => Some(say!(locale, "below {number}", number = number)),
            _ => None,
        },
        ("start", _) => moment.as_ref().map(|moment| say!(locale, "from {time}", time = locale.time(moment))),
        _ => moment.as_ref().map(|moment| locale.time(moment)),
    }
}

fn word(severity: Severity, locale: &Locale) -> String {
    match severity {
        Severity::Minor => say!(locale, "Minor"),
        Severity::Moderate => say!(locale, "Moderate"),
        Severity::Severe => say!(locale, "Severe"),
        Severity::Extreme => say!(locale, "Extreme"),
    }
}

/// What the recipes call a line, in words. Any other name stays as it is.
pub fn label(line: &Line, locale: &Locale) -> String {
    match &*line.label {
        "event" => say!(locale, "Event"),
        "area" | "areaDesc" => say!(locale, "Area"),
        "instruction" | "advice" => say!(locale, "What to do"),
        "description" | "summary" | "text" | "lead" | "comment" => say!(locale, "Description"),
        "headline" | "title" => say!(locale, "Title"),
        "type" => say!(locale, "Category"),
        "magnitude" => say!(locale, "Magnitude"),
        "state" => say!(locale, "State"),
        "severity" => say!(locale, "Severity"),
        "affects" | "about" => say!(locale, "Affects"),
        "region" | "place" => say!(locale, "Place"),
        "time" | "start" => say!(locale, "Time"),
        "line" => say!(locale, "Line"),
        "from" => say!(locale, "From"),
        "to" => say!(locale, "To"),
        "departure" => say!(locale, "Departure"),
        "delay" => say!(locale, "Delay"),
        "value" => say!(locale, "Value"),
        "crossing" => say!(locale, "Limit"),
        other => other.to_owned(),
    }
}

/// The same, and its heading says what it is, unless that is a warning.
pub fn as_told<'c>(card: &'c Card, note: &Note, locale: &Locale) -> Cow<'c, Card> {
    let mut card = localized(card, locale);
    let heading = card.heading();
    let heading = match (note.kind, note.closure()) {
        (Kind::New | Kind::Update, _) => return card,
        (Kind::End, Some((Closure::Cancelled, _))) => say!(locale, "Cancelled: {heading}", heading = heading),
        (Kind::End, _) => say!(locale, "Ended: {heading}", heading = heading),
        (Kind::Test, _) => say!(locale, "TEST: {heading}", heading = heading),
        (Kind::Expired, _) => say!(locale, "Expired: {heading}", heading = heading),
    };
    if let Some(first) = card.to_mut().lines.first_mut() {
        first.text = heading;
    }
    card
}

/// One for each fragment, in their order, and then one for each end that has no fragment.
pub fn cards_of_item<'c>(content: &'c Content, locale: &'c Locale) -> impl Iterator<Item = (Card, &'c Note)> {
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
        .map(move |(fragments, note)| (as_told(&card(content, note, &fragments), note, locale).into_owned(), note))
}
