//! `serve --demo`: sample sources that change by themselves, and a subscriber with the example profiles.

mod samples;

use std::time::Duration;

use anyhow::{Result, ensure};
use samples::{SOURCES, SampleSource};

use crate::accounts::SignedUp;
use crate::delivery::cards::cards_of_item;
use crate::http::Parts;
use crate::ingest::{Received, SourceName, SourceSettings};
use crate::model::{DocumentId, Grant, Page, SubscriberId, Time};
use crate::store::{Setting, Store};
use crate::tasks::recover;

const FIRST_PAUSE: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_secs(5);
/// Every source's live documents are numbered from here, after those that it starts with.
const FIRST_LIVE_NUMBER: usize = 36;
const MOST_LOGGED_ITEMS: usize = 10;

/// It uses the service as its users would.
pub struct Demo {
    pub store: Store,
    pub parts: Parts,
}

impl Demo {
    /// What an earlier start made is kept. The token is new each time.
    pub async fn set_up(&self) -> Result<SignedUp> {
        for source in &SOURCES {
            self.set_up_source(source).await?;
        }
        match self.earlier_subscriber().await? {
            Some(subscriber) => Ok(subscriber),
            None => self.new_subscriber().await,
        }
    }

    async fn set_up_source(&self, source: &SampleSource) -> Result<()> {
        let name = source.name;
        if let Some(known) = self.parts.sources.find(name).await? {
            ensure!(
                known.settings.title.as_deref() == Some(source.title),
                "--demo would publish samples to your own source \"{name}\"; give it a --database of its own"
            );
            return Ok(());
        }

        let settings = SourceSettings { title: Some(source.title.into()), ..SourceSettings::default() };
        self.parts.sources.declare(&SourceName::parse(name)?, &settings).await?;
        for number in 0..source.first_documents {
            self.publish(source, number).await?;
        }
        Ok(())
    }

    async fn earlier_subscriber(&self) -> Result<Option<SignedUp>> {
        let mut transaction = self.store.write().await?;
        let known = transaction.setting(Setting::DemoSubscriber).await?;
        let Some(id) = known.and_then(|id| id.parse().ok()) else { return Ok(None) };
        if transaction.subscriber(id).await?.is_none() {
            return Ok(None);
        }
        // Outside the share of tokens, which enough restarts would use up.
        let issued = transaction.issue_token(&Grant::Subscriber(id), "demo", Time::now()).await?;
        transaction.commit().await?;
        Ok(Some(SignedUp { id, token: issued.token }))
    }

    async fn new_subscriber(&self) -> Result<SignedUp> {
        let subscriber = self.parts.subscribers.sign_up(&[]).await?;
        for profile in samples::profiles() {
            let mut draft = self.parts.drafts.read(profile.to_vec(), None).await?;
            self.parts.profiles.create(subscriber.id, &mut draft).await?;
        }
        let mut transaction = self.store.write().await?;
        transaction.set_setting(Setting::DemoSubscriber, &subscriber.id.to_string()).await?;
        transaction.commit().await?;
        Ok(subscriber)
    }

    async fn publish(&self, source: &SampleSource, number: usize) -> Result<DocumentId> {
        let received = Received { bytes: (source.document)(number).into_bytes(), charset: None };
        Ok(self.parts.publishing.publish(&SourceName::parse(source.name)?, &source.kind, received).await?.id)
    }

    pub async fn keep_publishing(self, subscriber: SubscriberId) {
        tokio::time::sleep(FIRST_PAUSE).await;
        for number in FIRST_LIVE_NUMBER.. {
            for source in &SOURCES {
                recover("publishing a sample", self.publish_and_log(source, number, subscriber).await).await;
                tokio::time::sleep(PAUSE).await;
            }
        }
    }

    async fn publish_and_log(&self, source: &SampleSource, number: usize, subscriber: SubscriberId) -> Result<()> {
        let document = self.publish(source, number).await?;
        self.parts.progress.await_all(&[document]).await?;
        let latest = self.parts.inboxes.page(subscriber, None, Page::first(MOST_LOGGED_ITEMS)).await?;
        for item in latest.items.into_iter().filter(|item| item.content.document == document) {
            let text =
                cards_of_item(&item.content, &item.locale()).next().map(|(card, _)| card.brief()).unwrap_or_default();
            tracing::info!("demo: news for \"{}\": {text}", item.name.unwrap_or_default());
        }
        Ok(())
    }
}
