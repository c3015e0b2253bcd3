//! Which of a profile's warnings a document ends.

use super::reader::Reader;
use crate::model::{DAY, Kind, Time};
use crate::store::notes::{Closure, Note, Reason, Telling};
use crate::store::verdicts::{Ending, ThreadVerdict};

/// An end for a warning that expired longer ago is of an identifier that is being used again.
const FORGOTTEN_AFTER_DAYS: u32 = 7;

/// One note for each heading that its person was shown.
pub fn ends(thread: &ThreadVerdict, reader: &Reader, now: Time) -> Vec<Note> {
    let endings: Vec<_> = thread.endings.iter().filter(|ending| is_over_for(ending, reader)).collect();
    let ending_of = |hazard: &u64| endings.iter().find(|ending| ending.hazard == *hazard);
    let is_remembered = |note: &&Note| note.expires.is_none_or(|expires| now < expires + DAY * FORGOTTEN_AFTER_DAYS);

    let mut ends: Vec<Note> = Vec::new();
    for warning in reader.standing.in_thread(thread.id).filter(is_remembered) {
        let Some(ending) = warning.hazards.iter().find_map(ending_of) else { continue };
        // One fragment may have stood for several hazards, and then only the last of them ends it.
        if warning.hazards.iter().any(|hazard| ending_of(hazard).is_none() && thread.live_hazards.contains(hazard)) {
            continue;
        }

        let closure = if ending.is_cancelled { Closure::Cancelled } else { Closure::Ended };
        let heading = [closure.prefix(), &warning.heading].concat();
        match ends.iter_mut().find(|end| end.heading == heading) {
            Some(same) => same.closes.extend(&warning.hazards),
            None => ends.push(Note {
                kind: Kind::End,
                thread: Some(thread.id),
                closes: warning.hazards.clone(),
                heading,
                // What is killed under its embargo was never heard of.
                telling: if warning.embargo > Some(now) { Telling::Not(Reason::NotWarned) } else { Telling::Loud },
                severity: warning.severity,
                peak: warning.peak,
                language: warning.language.clone(),
                ..Note::default()
            }),
        }
    }
    ends
}

/// Where it cannot be known, there is no all-clear.
fn is_over_for(ending: &Ending, reader: &Reader) -> bool {
    let is_named = |excerpts: &Vec<_>| excerpts.iter().any(|excerpt| (reader.is_concerned_by)(excerpt) == Some(true));
    let goes_on = ending.live.iter().any(|excerpt| (reader.is_concerned_by)(excerpt) != Some(false));
    ending.ended.as_ref().is_none_or(is_named) && !goes_on
}
