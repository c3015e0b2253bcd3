//! What is new in one logged document, for the profiles of an engine.
//!
//! A version and the one before it are both matched, and the difference is taken. So no state is kept for a profile,
//! and versions can be matched in any order.

use std::sync::Arc;

use foldhash::HashSet;

use super::index::revision_of;
use super::inputs::Inputs;
use super::meaning::{Meaning, Versions, cut_out, edited_since, excerpts_of};
use crate::engine::{Engine, Matcher, Matches};
use crate::model::RevisionId;
use crate::store::documents::Logged;
use crate::xml::DocumentError;

pub struct Matched {
    pub document: Logged,
    pub matches: Matches,
    pub meaning: Meaning,
    /// Those that were put off in any of its passes. Whatever else it says of them does not count.
    pub put_off: HashSet<RevisionId>,
}

impl Matched {
    pub fn without_results(document: Logged) -> Self {
        Self { document, matches: Matches::default(), meaning: Meaning::default(), put_off: HashSet::default() }
    }
}

pub fn news(engine: &Engine, matcher: &mut Matcher, inputs: &Inputs) -> Result<Matched, DocumentError> {
    let Inputs { logged, document, previous, joined, verdicts, referred } = inputs;
    let source = &logged.source_name;
    let arrival = joined.arrival(document, source);
    let previous_verdicts = logged.previous.and_then(|id| referred.get(&id)).map(|then| &*then.verdicts);
    let versions = previous_verdicts.map(|before| Versions { now: verdicts, before });
    let has_changed = |now: &_, before: &_| versions.as_ref().is_some_and(|versions| versions.has_changed(now, before));
    let (matches, before) = match previous {
        Some(previous) => matcher.news_and_before(engine, &arrival, &joined.arrival(previous, source), &has_changed)?,
        None => (matcher.run(engine, &arrival)?, Matches::default()),
    };

    let mut put_off = [matches.put_off(), before.put_off()].concat();
    let mut meaning = Meaning { verdicts: Arc::clone(verdicts), ..Meaning::default() };
    meaning.earlier.note_stopped(&before);
    for (id, items) in edited_since(verdicts) {
        let Some(then) = referred.get(&id) else { continue };
        if logged.previous == Some(id) {
            meaning.earlier.note_matched(&items, &before, &then.verdicts);
        } else {
            let matches = matcher.run(engine, &joined.arrival(&then.document, source))?;
            put_off.extend(matches.put_off());
            meaning.earlier.note_matched(&items, &matches, &then.verdicts);
        }
    }

    for excerpt in excerpts_of(verdicts) {
        let text = match referred.get(&excerpt.document) {
            Some(then) => cut_out(excerpt, &then.document, &then.verdicts),
            None if excerpt.document == logged.id => cut_out(excerpt, document, verdicts),
            None => continue,
        };
        let Ok(found) = matcher.filter(engine, &joined.arrival(&text, source)) else { continue };
        put_off.extend(found.put_off());
        // One that was stopped may well be concerned.
        let concerned = found.profiles().iter().copied().chain(found.stopped().map(|(id, _)| id));
        meaning.excerpts.0.insert(excerpt.clone(), concerned.map(revision_of).collect());
    }
    let put_off = put_off.into_iter().map(revision_of).collect();
    Ok(Matched { document: logged.clone(), matches, meaning, put_off })
}
