//! What a profile matches now, and if nothing, why not. It runs the same engine, with that one profile in it.

use std::sync::Arc;

use serde::Serialize;

use super::matching::{arrival, pinned};
use super::results::within_limits;
use super::{Result, Service};
use crate::delivery::message::Message;
use crate::engine::explain;
use crate::format::card::Card;
use crate::model::{Page, Tick};
use crate::profile::Profile;
use crate::store::inbox::Content;
use crate::store::sources::Source;
use crate::{Document, Engine, Fragment, Matcher, Query};

/// How many sources are tried for a query that names none, and how many of those are explained.
const MOST_SOURCES: usize = 50;
const MOST_EXPLAINED: usize = 3;
/// How many of a source's latest events are tried.
const MOST_EVENTS: usize = 20;
/// How much of documents is read for one preview, besides the current versions of the sources that it names.
const MOST_BYTES: i64 = 32 << 20;
const MOST_CARDS: usize = 20;

#[derive(Default, Serialize, utoipa::ToSchema)]
pub struct Preview {
    /// The fragments that the current versions of its sources give now. They are not sent.
    pub current: Vec<String>,
    /// Why it has no result, and whatever else its owner should know.
    pub warnings: Vec<String>,
    /// What a notification would be, from the current version or else the latest event that matches.
    pub sample: Option<Sample>,
}

#[derive(Serialize, utoipa::ToSchema)]
pub struct Sample {
    pub source: String,
    /// Whether it comes from an event, not from the current version.
    pub is_event: bool,
    pub title: String,
    pub body: String,
    /// The number of fragments, and the first of them as text.
    pub count: usize,
    pub cards: Vec<Card>,
    pub fragment_bytes: usize,
    pub document_bytes: usize,
}

struct Trial {
    source: String,
    is_version: bool,
    is_latest: bool,
    document: Arc<Document>,
}

impl Service {
    pub async fn preview(self: &Arc<Self>, profile: Profile, mut warnings: Vec<String>) -> Result<Preview> {
        let names: Vec<_> = profile.query().sources().into_iter().map(str::to_owned).collect();
        let sources = self.sources_to_try(&names, &mut warnings).await?;
        let _turn = self.previewers.reserve().await?;
        let (trials, others) =
            (self.trials(&sources, !names.is_empty()).await?, pinned(self, &names, Tick::LAST).await?);
        let service = Arc::clone(self);
        let work = move || service.try_out(profile.query(), profile.name(), &trials, &others, warnings);
        Ok(tokio::task::spawn_blocking(work).await?)
    }

    async fn sources_to_try(&self, names: &[String], warnings: &mut Vec<String>) -> Result<Vec<Source>> {
        let mut conn = self.store.read().await?;
        if names.is_empty() {
            let sources = conn.active_sources(MOST_SOURCES).await?;
            warnings.extend(sources.is_empty().then(|| "no source has a document yet".to_owned()));
            return Ok(sources);
        }
        let mut sources = Vec::new();
        for name in names {
            match conn.source(name).await? {
                Some(source) if source.latest.is_some() => sources.push(source),
                Some(_) => warnings.push(format!("the source \"{name}\" has no document yet")),
                None => {
                    let all = conn.sources(Page::first(1000)).await?;
                    let meant = crate::profile::scalar::nearest(name, all.iter().map(|source| &*source.name));
                    warnings.push(format!(
                        "there is no source \"{name}\" yet{}",
                        meant.map(|meant| format!("; did you mean \"{meant}\"?")).unwrap_or_default()
                    ));
                }
            }
        }
        Ok(sources)
    }

    /// Each source's current version, and then its events from the latest back.
    async fn trials(&self, sources: &[Source], are_named: bool) -> Result<Vec<Trial>> {
        let (mut trials, mut room) = (Vec::new(), MOST_BYTES);
        for source in sources {
            let mut conn = self.store.read().await?;
            let mut logged = Vec::from_iter(conn.current_version(source.id).await?);
            logged.extend(conn.latest_events(source.id, if are_named { MOST_EVENTS } else { 1 }).await?);
            drop(conn);
            for logged in logged {
                let is_latest = source.latest == Some(logged.id);
                room -= logged.bytes as i64;
                if room >= 0 || (are_named && (logged.is_version || is_latest)) {
                    let document = self.documents.get(logged.id).await?;
                    trials.extend(document.map(|document| Trial {
                        source: source.name.clone(),
                        is_version: logged.is_version,
                        is_latest,
                        document,
                    }));
                }
            }
        }
        Ok(trials)
    }

    fn try_out(
        &self,
        query: &Query,
        name: Option<&str>,
        trials: &[Trial],
        others: &[(String, Arc<Document>)],
        warnings: Vec<String>,
    ) -> Preview {
        let (engine, mut matcher) = (Engine::new(), Matcher::with_budget(self.settings.budget.clone()));
        engine.add(0, query);
        let (mut preview, mut current, mut unexplained) =
            (Preview { warnings, ..Preview::default() }, Vec::new(), Vec::new());
        let mut has_result_now = false;
        for trial in trials {
            if preview.sample.is_some() && !trial.is_version && !trial.is_latest {
                continue;
            }
            let arrival = arrival(&trial.document, &trial.source, others);
            let matches = matcher.run(&engine, &arrival).unwrap_or_default();
            if let Some((_, reason)) = matches.stopped().next() {
                preview.warnings.push(format!("on \"{}\" it is {reason}", trial.source));
                return preview;
            }
            let Some((_, fragments)) = matches.results().next() else {
                unexplained.extend(trial.is_latest.then_some((&trial.source, arrival)));
                continue;
            };
            has_result_now |= trial.is_version || trial.is_latest;
            current.extend(fragments.iter().filter(|_| trial.is_version).cloned());
            preview.sample.get_or_insert_with(|| self.sample(trial, name, fragments));
        }
        // A join gives the same fragments from either side.
        let (fragments, omitted) = within_limits(&crate::engine::fragment::distinct(current.iter()), &self.settings);
        preview.current = fragments;
        preview.warnings.extend(
            (omitted > 0).then(|| format!("{omitted} more fragments match now than the limit for one inbox item")),
        );
        let mut reasons = Vec::new();
        for (source, arrival) in unexplained.iter().filter(|_| !has_result_now).take(MOST_EXPLAINED) {
            if let Some(reason) = explain(query, arrival).ok().filter(|reason| !reasons.contains(reason)) {
                preview.warnings.push(format!("no result on the latest document of \"{source}\": {reason}"));
                reasons.push(reason);
            }
        }
        preview
    }

    fn sample(&self, trial: &Trial, name: Option<&str>, all: &[Fragment]) -> Sample {
        let (fragments, omitted) = within_limits(all, &self.settings);
        let cards = fragments.iter().take(MOST_CARDS).map(|fragment| Card::of(fragment)).collect();
        let message = Message::sample(name, Content::unstored(&trial.source, fragments, omitted));
        Sample {
            source: trial.source.clone(),
            is_event: !trial.is_version,
            title: message.title(),
            body: message.body(),
            count: all.len(),
            cards,
            fragment_bytes: all.iter().map(|fragment| fragment.as_str().len()).sum(),
            document_bytes: trial.document.body().len(),
        }
    }
}
