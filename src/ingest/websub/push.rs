//! Makes a push the source's next version. A feed's pushed entries are merged into its current one, so that the next
//! poll finds neither them nor the others new.

use url::Url;

use super::{WebSub, signature};
use crate::error::{Error, Result};
use crate::format::error_reports::Suspect;
use crate::format::feed::{is_news_feed, root_name};
use crate::format::gtfs::Made;
use crate::format::merge::with_entries;
use crate::ingest::intake::{Received, describe_refusal};
use crate::ingest::log::{Checked, log};
use crate::ingest::poll::links_to_follow;
use crate::model::Time;
use crate::notation::is_zip;
use crate::store::documents::DocumentKind;
use crate::store::hubs::HubSubscription;
use crate::store::sources::Source;
use crate::xml::tree::Tree;
use crate::xml::{Document, DocumentError};

/// Another version may be logged while a push is merged.
const MOST_ATTEMPTS: usize = 5;

/// What a push makes of the current version.
struct Merged {
    checked: Checked,
    links: Vec<String>,
}

impl WebSub {
    /// One with a wrong signature is ignored.
    pub async fn take(&self, known: &HubSubscription, signature: &str, received: Received) -> Result<()> {
        let (secret, signature) = (known.state.secret.clone(), signature.to_owned());
        let check = move || signature::is_right(&signature, &secret, &received.bytes).then_some(received);
        let Some(received) = self.intake.processors.compute(check).await? else {
            let mut locked = self.lock(self.store.write().await?, known).await?;
            locked.subscription.state.error = Some("a push was ignored: its signature is missing or wrong".into());
            return locked.commit().await;
        };

        if let Err(error) = self.intake.check_room().await {
            // Not every hub tries again.
            self.ask_for_poll(known, Some(error.to_string())).await?;
            return Err(error);
        }
        for _ in 0..MOST_ATTEMPTS {
            let source = self.store.read().await?.source_by_id(known.source).await?.ok_or(Error::NotFound("source"))?;
            let merged = match self.merge(&source, received.clone()).await {
                Ok(Some(merged)) => merged,
                Ok(None) => break,
                Err(Error::Document(error)) => return self.ask_for_poll(known, Some(describe_refusal(&error))).await,
                Err(error) => return Err(error),
            };
            if self.log_after(&source, known, &merged).await? {
                return Ok(());
            }
        }
        self.ask_for_poll(known, None).await
    }

    /// `None` if only a poll can say what the source has now.
    async fn merge(&self, source: &Source, received: Received) -> Result<Option<Merged>> {
        let is_a_ping = received.bytes.trim_ascii().is_empty();
        let Some(version) = source.version.filter(|_| !is_a_ping && !is_zip(&received.bytes)) else { return Ok(None) };
        let Some(current) = self.intake.documents.get(version).await? else { return Ok(None) };

        let url = source.poll_state.moved.to.as_ref().or(source.settings.url.as_ref());
        let base = url.filter(|_| source.settings.follow_links).and_then(|url| Url::parse(url).ok());
        let checker = self.intake.checker();
        let max_bytes = self.intake.reading.max_bytes;
        let merge = move |pushed| {
            let Some(next) = next_version(&current, pushed)?.filter(|next| next.body().len() <= max_bytes) else {
                return Ok(None);
            };
            let links = base.map(|base| links_to_follow(&next, &base)).unwrap_or_default();
            Ok(Some(Merged { checked: checker.check(next)?, links }))
        };
        self.intake.read_then(received, Some(source), merge).await
    }

    /// Says whether the source still had the version that it had `before`.
    async fn log_after(&self, before: &Source, known: &HubSubscription, merged: &Merged) -> Result<bool> {
        let mut transaction = self.store.write().await?;
        let id = transaction.take_tick().await?.document();
        let mut locked = self.lock(transaction, known).await?;
        if locked.source.version != before.version {
            return Ok(false);
        }

        let kind = DocumentKind::Version;
        let Merged { checked, links } = merged;
        let appended = log(&mut locked.transaction, &locked.source, id, &kind, checked, &self.intake.documents).await?;
        let now = Time::now();
        // Links are followed after a poll.
        if !links.is_empty() {
            locked.transaction.list_links(before.id, id, &kind, links).await?;
            locked.subscription.state.wants_poll = true;
            locked.poll_by(now).await?;
        }
        locked.subscription.state.last_push = Some(now);
        locked.subscription.state.error = None;
        locked.commit().await?;
        self.intake.logged(&appended, checked);
        self.to_poll.raise();
        Ok(true)
    }

    pub async fn ask_for_poll(&self, known: &HubSubscription, error: Option<String>) -> Result<()> {
        let mut locked = self.lock(self.store.write().await?, known).await?;
        let now = Time::now();
        let state = &mut locked.subscription.state;
        state.last_push = Some(now);
        state.wants_poll = true;
        state.error = error;
        locked.poll_by(now).await?;
        locked.commit().await?;
        self.to_poll.raise();
        Ok(())
    }
}

/// WebSub allows a part only of a news feed. Any other document is pushed whole.
fn next_version(current: &Document, pushed: Document) -> std::result::Result<Option<Document>, DocumentError> {
    let is_an_error = Suspect::of(&pushed).is_some_and(|suspect| suspect.is_a_report(Some(current)));
    if is_an_error || Made::of(&pushed).is_some_and(|made| made.lags_behind(current)) {
        return Ok(None);
    }
    if !is_news_feed(current) {
        return Ok((root_name(current) == root_name(&pushed)).then_some(pushed));
    }
    let merged = with_entries(&Tree::whole(current)?, &Tree::whole(&pushed)?);
    Ok(merged.map(|text| pushed.edited(text, Vec::new())))
}
