//! The rules on what reaches a person. When in doubt they send: a repeat annoys, but a miss does harm.

use std::cmp::Reverse;
use std::time::Duration;

use foldhash::HashMap;

use super::ends::ends;
use super::reader::Reader;
use super::trace::{Trace, traces};
use crate::engine::Fragment;
use crate::format::card::Card;
use crate::format::records::mark;
use crate::model::{Kind, Time};
use crate::profile::preferences::Language;
use crate::store::notes::{Note, Reason, Telling};
use crate::store::verdicts::{Life, PartVerdict, RecordVerdict, ThreadVerdict, Verdicts};

/// Bulletins often come a little after the last has expired. Later than this, a warning is new again.
const LAPSE: Duration = Duration::from_hours(1);

/// The fragments that make one card.
struct Group {
    trace: Trace,
    fragments: Vec<usize>,
    /// Only for a part of an alert.
    card: Option<Card>,
}

/// `now` is when the document was logged.
pub fn notes(fragments: &[Fragment], verdicts: &Verdicts, reader: &Reader, now: Time) -> Vec<Note> {
    let mut all_ends: Vec<_> = verdicts.threads.iter().flat_map(|thread| ends(thread, reader, now)).collect();
    let (groups, untraced) = groups(fragments, &verdicts.records);
    let chosen = translations_to_send(&groups, &verdicts.records, reader.language);

    let mut notes = Vec::new();
    for (group, is_chosen) in groups.into_iter().zip(chosen) {
        let record = &verdicts.records[group.trace.record];
        let thread = record.thread.and_then(|id| verdicts.threads.iter().find(|thread| thread.id == id));
        let (life, mut note) = describe(group, fragments, record, reader);
        (note.kind, note.telling) = match life {
            Life::Test(element) if (reader.asks_for)(&element) => (Kind::Test, Telling::Loud),
            Life::Test(_) => (Kind::Test, Telling::Not(Reason::Test)),
            Life::Expired => (Kind::Expired, Telling::Not(Reason::Expired)),
            Life::Suspended => (Kind::Expired, Telling::Not(Reason::Suspended)),
            Life::AlreadyEnded => (Kind::Expired, Telling::Not(Reason::AlreadyEnded)),
            Life::End => {
                let own = all_ends.iter_mut().filter(|end| end.thread == record.thread);
                let is_same_hazard = |end: &Note| end.closes.iter().any(|hazard| note.hazards.contains(hazard));
                if let Some(end) = own.max_by_key(|end| is_same_hazard(end)) {
                    end.fragments.extend(note.fragments);
                    end.link = end.link.take().or(note.link);
                    continue;
                }
                let is_warned = record.thread.is_some_and(|id| reader.standing.in_thread(id).next().is_some());
                (Kind::End, Telling::Not(if is_warned { Reason::StillLive } else { Reason::NotWarned }))
            }
            Life::Replaced | Life::Live => match thread.filter(|_| record.entry.is_none()) {
                Some(thread) => compare(&mut note, &life, thread, &all_ends, reader, now),
                None => (Kind::New, Telling::Loud),
            },
        };
        if !is_chosen && (note.is_told() || note.is_warning()) {
            note.telling = Telling::Not(Reason::OtherLanguage);
            note.closes.clear();
        }
        notes.push(note);
    }
    notes.extend(untraced.into_iter().map(Note::untraced));
    notes.sort_by_key(|note| note.fragments.first().copied());
    notes.extend(all_ends);
    notes
}

/// With the fragments of no one record. An alert gives a fragment for each area, and those make one card.
fn groups(fragments: &[Fragment], records: &[RecordVerdict]) -> (Vec<Group>, Vec<usize>) {
    let mut groups: Vec<Group> = Vec::new();
    let mut untraced = Vec::new();
    let mut by_heading = HashMap::<_, usize>::default();
    for (index, fragment) in fragments.iter().enumerate() {
        let traces = traces(fragment, records);
        let is_entry = |trace: &Trace| records[trace.record].entry.is_some();
        if traces.iter().all(is_entry) {
            match traces[..] {
                [trace] => groups.push(Group { trace, fragments: vec![index], card: None }),
                _ => untraced.push(index),
            }
            continue;
        }

        for trace in traces {
            let card = Card::of_record(fragment.as_str(), &records[trace.record].plain_texts);
            let place = *by_heading.entry((trace, card.heading().to_owned())).or_insert(groups.len());
            match groups.get_mut(place) {
                Some(Group { fragments, card: Some(earlier), .. }) => {
                    fragments.push(index);
                    earlier.merge(card);
                }
                _ => groups.push(Group { trace, fragments: vec![index], card: Some(card) }),
            }
        }
    }
    (groups, untraced)
}

/// For each group, whether it is in the best language of those in which the profile matched its part.
fn translations_to_send(groups: &[Group], records: &[RecordVerdict], wanted: Option<&Language>) -> Vec<bool> {
    let candidate = |group: &Group| {
        let Trace { record, part } = group.trace;
        let index = part?;
        let part = &records[record].parts[index];
        let fit = part.language.as_ref().map(|language| language.fit(wanted));
        Some(((record, part.translates.unwrap_or(index)), (part.life.clone(), fit, Reverse(index))))
    };

    let mut best = HashMap::default();
    for (original, rank) in groups.iter().filter_map(candidate) {
        let known = best.entry(original).or_insert_with(|| rank.clone());
        *known = rank.max(known.clone());
    }
    groups.iter().map(|group| candidate(group).is_none_or(|(original, rank)| best[&original] == rank)).collect()
}

/// The note on a group without its kind, and the life of its liveliest parts.
fn describe(group: Group, fragments: &[Fragment], record: &RecordVerdict, reader: &Reader) -> (Life, Note) {
    let mut parts: Vec<&PartVerdict> = match group.trace.part {
        Some(index) => vec![&record.parts[index]],
        None => record.parts.iter().collect(),
    };
    let is_outside_what_lives =
        record.live_share.as_ref().is_some_and(|share| (reader.is_concerned_by)(share) == Some(false));
    let mut life = parts.iter().map(|part| &part.life).max().cloned().unwrap_or(Life::Live);
    if life.warns() && is_outside_what_lives {
        let others = parts.iter().map(|part| &part.life).filter(|life| !life.warns());
        life = others.max().cloned().unwrap_or(Life::AlreadyEnded);
    }
    if parts.iter().any(|part| part.life == life) {
        parts.retain(|part| part.life == life);
    }

    let own_language = if let [only] = parts[..] { only.language.as_ref() } else { None };
    let mut note = Note {
        thread: record.thread,
        hazards: parts.iter().map(|part| part.hazard).collect(),
        withdraws: parts.iter().any(|part| part.withdraws),
        place: parts.iter().fold(0, |sum, part| part.place.wrapping_add(sum)),
        severity: parts.iter().filter_map(|part| part.severity).max(),
        expires: parts
            .iter()
            .map(|part| part.expires)
            .collect::<Option<Vec<_>>>()
            .and_then(|all| all.into_iter().max()),
        embargo: parts.iter().filter_map(|part| part.embargo).max(),
        language: own_language.or(record.language.as_ref()).cloned(),
        link: parts.iter().find_map(|part| part.link.clone()).or_else(|| record.link.clone()),
        plain_texts: record.plain_texts.clone(),
        ..Note::default()
    };
    note.hazards.dedup();
    if record.thread.is_some() && life.warns() {
        let first = || Card::of_record(fragments[group.fragments[0]].as_str(), &record.plain_texts);
        let card = group.card.unwrap_or_else(first);
        note.part = if let [only] = parts[..] { Some(only.span.clone()) } else { None };
        note.heading = card.short_heading().into_owned();
        note.reading = mark(card.lines.iter().map(|line| &*line.text));
    }
    (life, Note { fragments: group.fragments, ..note })
}

/// Sets what a warning takes the place of, and says how it is told.
fn compare(
    note: &mut Note,
    life: &Life,
    thread: &ThreadVerdict,
    ends: &[Note],
    reader: &Reader,
    now: Time,
) -> (Kind, Telling) {
    let still_holds = |told: &&Note| {
        let was_sent = told.embargo.is_none_or(|until| until <= now);
        was_sent
            && told.expires.is_none_or(|expires| now < expires + LAPSE)
            && !ends.iter().any(|end| end.overtakes(told))
    };
    let told: Vec<_> = reader.standing.in_thread(thread.id).filter(still_holds).collect();
    if told.is_empty() {
        return (Kind::New, Telling::Loud);
    }

    let mut forerunners: Vec<_> = told.iter().filter(|told| note.overtakes(told)).collect();
    if *life == Life::Replaced {
        return (Kind::Update, Telling::Not(Reason::Replaced));
    }
    if forerunners.is_empty() {
        // It is either a hazard under a new name, or a further one.
        let is_gone = |told: &&&Note| !told.hazards.iter().any(|hazard| thread.live_hazards.contains(hazard));
        forerunners = told.iter().filter(is_gone).collect();
        note.closes = forerunners.iter().flat_map(|told| told.hazards.iter().copied()).collect();
    }

    note.peak = forerunners.iter().filter_map(|told| told.worst()).max().filter(|&worst| Some(worst) > note.severity);
    (Kind::Update, loudness(note, &forerunners))
}

/// Of an update. One hazard may be worse in one area than in another, so it is held against its own area if it can be.
fn loudness(note: &Note, forerunners: &[&&Note]) -> Telling {
    let here: Vec<_> = forerunners.iter().filter(|told| told.place == note.place).collect();
    let is_worse_than = |told: &Note| note.severity > told.severity;
    let reads_as = |told: &Note| told.reading == note.reading;

    if !here.is_empty() && here.iter().all(|told| is_worse_than(told)) {
        Telling::Loud
    } else if forerunners.iter().any(|told| reads_as(told) && !is_worse_than(told)) {
        Telling::Not(Reason::Unchanged)
    } else if forerunners.is_empty()
        || forerunners.iter().any(|told| is_worse_than(told) && (here.is_empty() || reads_as(told)))
    {
        Telling::Loud
    } else {
        Telling::Silent
    }
}
