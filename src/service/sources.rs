//! Declaring sources, and learning their outlines.

use std::collections::BTreeMap;
use std::sync::Arc;

use reqwest::header::{HeaderName, HeaderValue};

use super::{Error, Result, Service};
use crate::format::outline::Outline;
use crate::model::Time;
use crate::store::sources::{PollState, Source, SourceSettings};
use crate::xml::text::normalize;

const LONGEST_NAME: usize = 128;
const LONGEST_TITLE: usize = 200;
/// An outline is learnt from the latest documents, up to so many and so much.
const OUTLINE_DOCUMENTS: usize = 30;
const OUTLINE_BYTES: i64 = 8 << 20;

pub fn check_name(name: &str) -> Result<()> {
    let is_plain = normalize(name) == name
        && !name.contains(|c: char| c.is_control() || c == '/')
        && !matches!(name, "" | "." | "..");
    if !is_plain || name.chars().count() > LONGEST_NAME {
        return Err(Error::Invalid(format!(
            "a source's name is 1 to {LONGEST_NAME} characters, in NFC, without `/`, controls or extra spaces"
        )));
    }
    Ok(())
}

/// Reads a `--sources` file: `[sources.NAME]` tables, each with a source's settings.
pub fn parse_file(text: &str) -> anyhow::Result<BTreeMap<String, SourceSettings>> {
    #[derive(serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct File {
        #[serde(default)]
        sources: BTreeMap<String, SourceSettings>,
    }
    Ok(toml::from_str::<File>(text)?.sources)
}

impl Service {
    pub fn check_source(&self, name: &str, settings: &SourceSettings) -> Result<()> {
        check_name(name)?;
        let invalid = |message: &str| Err(Error::Invalid(message.to_owned()));
        if settings.title.as_ref().is_some_and(|title| title.chars().count() > LONGEST_TITLE) {
            return invalid(&format!("the title is longer than the limit of {LONGEST_TITLE} characters"));
        } else if let Some((name, _)) = settings
            .headers
            .iter()
            .find(|(name, value)| HeaderName::try_from(*name).is_err() || HeaderValue::try_from(*value).is_err())
        {
            return invalid(&format!("the header {name:?} has a name or a value that HTTP does not allow"));
        } else if settings.poll_seconds == Some(0) {
            return invalid("poll_seconds must be at least 1");
        }
        match settings.url.as_deref().map(url::Url::parse) {
            None if settings.poll_seconds.is_some() || settings.follow_links || !settings.headers.is_empty() => {
                invalid("poll_seconds, headers and follow_links need a url")
            }
            None => Ok(()),
            Some(Ok(url)) if matches!(url.scheme(), "http" | "https") => self.settings.reach.check(&url),
            Some(_) => invalid("url must be an http or https URL"),
        }
    }

    /// Creates a source or replaces its settings, and says whether it was created. A new URL starts with a new baseline.
    pub async fn declare_source(&self, name: &str, settings: &SourceSettings) -> Result<(Source, bool)> {
        self.check_source(name, settings)?;
        let mut conn = self.store.write().await?;
        let is_new = conn.source(name).await?.is_none();
        let source = conn.ensure_source(name, Time::now()).await?;
        if *source.settings != *settings || (settings.url.is_some() && source.next_poll.is_none()) {
            let is_same_feed = settings.url == source.settings.url
                || (settings.url.is_some() && settings.url == source.poll_state.moved_to);
            let keeps_baseline = is_same_feed && (source.settings.follow_links || !settings.follow_links);
            let state = if keeps_baseline {
                PollState { failures: 0, ..source.poll_state.0.clone() }
            } else {
                PollState::default()
            };
            conn.configure_source(source.id, settings, &state, settings.url.as_ref().map(|_| Time::now())).await?;
        }
        let source = conn.ensure_source(name, Time::now()).await?;
        conn.commit().await?;
        self.signals.to_poll.raise();
        Ok((source, is_new))
    }

    pub async fn outline(&self, name: &str) -> Result<Arc<Outline>> {
        let mut conn = self.store.read().await?;
        let source = conn.source(name).await?.ok_or(Error::NotFound("source"))?;
        if let Some(known) = source.latest.and_then(|latest| self.shelf.outline(latest)) {
            return Ok(known);
        }
        let (versions, events) = (
            Vec::from_iter(conn.current_version(source.id).await?),
            conn.latest_events(source.id, OUTLINE_DOCUMENTS).await?,
        );
        drop(conn);
        // The linked documents are what such a source is followed for, not its index.
        let mut logged =
            if source.settings.follow_links && !events.is_empty() { events } else { [versions, events].concat() };
        logged.sort_unstable_by_key(|logged| std::cmp::Reverse(logged.id));
        let (mut documents, mut room) = (Vec::new(), OUTLINE_BYTES);
        for logged in logged {
            room -= logged.bytes as i64;
            if room >= 0 || documents.is_empty() {
                documents.extend(self.shelf.get(&self.store, logged.id).await?);
            }
        }
        let learnt =
            Arc::new(self.processors.compute(move || Outline::of(documents.iter().map(|document| &**document))).await?);
        source.latest.into_iter().for_each(|latest| self.shelf.put_outline(latest, Arc::clone(&learnt)));
        Ok(learnt)
    }
}
