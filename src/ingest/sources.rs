//! Declaring, listing and deleting sources.

use std::collections::BTreeMap;

use anyhow::Context;

use super::kind::{Polling, SourceKind};
use super::name::SourceName;
use crate::error::{Error, Result};
use crate::model::{Page, Time};
use crate::outbound::Reach;
use crate::store::Store;
use crate::store::event_urls::EventUrlState;
use crate::store::moves::Move;
use crate::store::sources::{PollState, Source, SourceSettings};
use crate::tasks::Signal;

pub struct Sources {
    pub store: Store,
    pub reach: Reach,
    pub to_poll: Signal,
}

pub enum Declared {
    New(Source),
    Known(Source),
}

/// Reads a `--sources` file: `[sources.NAME]` tables, each with a source's settings.
pub fn parse_sources_file(text: &str) -> anyhow::Result<BTreeMap<String, SourceSettings>> {
    #[derive(serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct File {
        #[serde(default)]
        sources: BTreeMap<String, SourceSettings>,
    }
    Ok(toml::from_str::<File>(text)?.sources)
}

/// Those of such a file, each with its checked name.
pub fn check_declared(
    sources: &BTreeMap<String, SourceSettings>,
    reach: Reach,
) -> anyhow::Result<Vec<(SourceName, &SourceSettings)>> {
    let mut checked = Vec::new();
    for (name, settings) in sources {
        let in_the_file = || format!("--sources: {name:?}");
        checked.push((SourceName::parse(name).with_context(in_the_file)?, settings));
        SourceKind::checked(settings, reach).with_context(in_the_file)?;
    }
    Ok(checked)
}

impl Sources {
    pub async fn find(&self, name: &str) -> Result<Option<Source>> {
        Ok(self.store.read().await?.source(name).await?)
    }

    pub async fn get(&self, name: &str) -> Result<Source> {
        self.find(name).await?.ok_or(Error::NotFound("source"))
    }

    /// By name.
    pub async fn list(&self, page: Page<String>) -> Result<Vec<Source>> {
        Ok(self.store.read().await?.sources(page).await?)
    }

    pub fn check(&self, settings: &SourceSettings) -> Result<SourceKind> {
        SourceKind::checked(settings, self.reach)
    }

    /// Creates a source or replaces its settings. One that had stopped or moved is polled again, as it is declared.
    pub async fn declare(&self, name: &SourceName, settings: &SourceSettings) -> Result<Declared> {
        let polling = self.check(settings)?.polling();
        let mut transaction = self.store.write().await?;
        let now = Time::now();
        let is_new = transaction.source(name).await?.is_none();
        let before = transaction.ensure_source(name, now).await?;

        let had_stopped = polling.is_some() && before.next_poll.is_none();
        if before.settings != *settings || had_stopped || has_moved(&before.poll_state) {
            let mut state = polling.as_ref().and_then(|polling| carried_over(&before, polling)).unwrap_or_default();
            state.event_urls = event_urls_carried_over(&before, settings);
            let next_poll = polling.is_some().then_some(now);
            transaction.configure_source(before.id, settings, &state, next_poll).await?;
            let subscribed = |settings: &SourceSettings| (settings.url.clone(), settings.hub.clone(), settings.websub);
            if subscribed(&before.settings) != subscribed(settings) {
                transaction.delete_hub_subscription(before.id).await?;
            }
        }

        let source = transaction.ensure_source(name, now).await?;
        transaction.commit().await?;
        self.to_poll.raise();
        Ok(if is_new { Declared::New(source) } else { Declared::Known(source) })
    }

    /// Profiles that name it stay, and documents that were accepted are still matched.
    pub async fn delete(&self, name: &str) -> Result<()> {
        let mut transaction = self.store.write().await?;
        if !transaction.delete_source(name).await? {
            return Err(Error::NotFound("source"));
        }
        Ok(transaction.commit().await?)
    }
}

fn has_moved(state: &PollState) -> bool {
    state.moved.to.is_some() || state.event_urls.values().any(|event_url| event_url.moved.to.is_some())
}

/// What the poller may keep. Another feed needs a new baseline, and so do links that were not followed before.
fn carried_over(before: &Source, polling: &Polling) -> Option<PollState> {
    let state = &before.poll_state;
    let moved = if state.moved.to.as_ref() == Some(&polling.url) {
        Move::default()
    } else if before.settings.url.as_ref() == Some(&polling.url) {
        state.moved.doubted()
    } else {
        return None;
    };
    let begins_to_follow = polling.follows_links && !before.settings.follow_links;
    (!begins_to_follow).then(|| PollState { failures: 0, moved, ..state.clone() })
}

/// Each that stays keeps what it has seen, whatever else changes, and is asked at once.
fn event_urls_carried_over(before: &Source, settings: &SourceSettings) -> BTreeMap<String, EventUrlState> {
    let staying = before.poll_state.event_urls.iter().filter(|(url, _)| settings.event_urls.contains(url));
    let anew =
        |state: &EventUrlState| EventUrlState { not_before: None, moved: state.moved.doubted(), ..state.clone() };
    staying.map(|(url, state)| (url.clone(), anew(state))).collect()
}
