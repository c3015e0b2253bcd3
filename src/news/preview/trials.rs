//! Which documents a profile is tried on.

use std::sync::Arc;

use super::hints::{Hint, Remarks};
use crate::error::Result;
use crate::model::Page;
use crate::profile::scalar::nearest;
use crate::store::documents::Logged;
use crate::store::notices::Outage;
use crate::store::sources::Source;
use crate::store::{DocumentCache, Reader, Store};
use crate::xml::Document;

/// How many sources are tried for a query that names none.
const MOST_SOURCES: usize = 50;
/// How many are searched for a name like a mistyped one.
const MOST_COMPARED: usize = 1000;
/// How many of a named source's latest events are tried.
const MOST_EVENTS: usize = 20;
/// How much is read for one preview, besides the current version and latest document of each source that it names.
const MOST_BYTES: usize = 32 << 20;

pub struct Trial {
    pub source: String,
    pub is_version: bool,
    /// Whether nothing has come to its source since.
    pub is_latest: bool,
    pub document: Arc<Document>,
}

impl Trial {
    /// Whether it says how things stand now, as an earlier event does not.
    pub fn is_current(&self) -> bool {
        self.is_version || self.is_latest
    }
}

pub struct ChosenSources {
    pub sources: Vec<Source>,
    are_named: bool,
}

/// The named sources that have documents, with a warning for each other; or without names, the most active ones.
pub async fn sources(store: &Store, names: &[String], remarks: &mut Remarks) -> Result<ChosenSources> {
    let mut reader = store.read().await?;
    if names.is_empty() {
        let sources = reader.active_sources(MOST_SOURCES).await?;
        if sources.is_empty() {
            remarks.add(Hint::NoDocument, "no source has a document yet");
        }
        return Ok(ChosenSources { sources, are_named: false });
    }

    let mut sources = Vec::new();
    for name in names {
        if reader.watch(name).await?.outage.is_some_and(|outage| outage != Outage::Removed) {
            let warning = format!("the source \"{name}\" has stopped, and gives no news until it is back");
            remarks.add(Hint::SourceStopped, warning);
        }
        match reader.source(name).await? {
            Some(source) if source.latest.is_some() => sources.push(source),
            Some(_) => remarks.add(Hint::NoDocument, format!("the source \"{name}\" has no document yet")),
            None => remarks.add(Hint::NoDocument, no_such_source(&mut reader, name).await?),
        }
    }
    Ok(ChosenSources { sources, are_named: true })
}

async fn no_such_source(reader: &mut Reader, name: &str) -> Result<String> {
    let known = reader.sources(Page::first(MOST_COMPARED)).await?;
    Ok(match nearest(name, known.iter().map(|source| &*source.name)) {
        Some(meant) => format!("there is no source \"{name}\" yet; did you mean \"{meant}\"?"),
        None => format!("there is no source \"{name}\" yet"),
    })
}

/// Each source's current version, and then its events from the latest back.
pub async fn load(store: &Store, documents: &DocumentCache, chosen: &ChosenSources) -> Result<Vec<Trial>> {
    let events = if chosen.are_named { MOST_EVENTS } else { 1 };
    let mut trials = Vec::new();
    let mut bytes = 0;
    for source in &chosen.sources {
        for Logged { id, is_version, bytes: size, .. } in candidates(store, source, events).await? {
            let is_latest = source.latest == Some(id);
            let is_needed = chosen.are_named && (is_version || is_latest);
            bytes += size;
            if (is_needed || bytes <= MOST_BYTES)
                && let Some(document) = documents.get(id).await?
            {
                trials.push(Trial { source: source.name.clone(), is_version, is_latest, document });
            }
        }
    }
    Ok(trials)
}

async fn candidates(store: &Store, source: &Source, events: usize) -> Result<Vec<Logged>> {
    let mut reader = store.read().await?;
    let version = reader.current_version(source.id).await?;
    Ok(version.into_iter().chain(reader.latest_events(source.id, events).await?).collect())
}
