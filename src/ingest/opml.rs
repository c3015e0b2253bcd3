//! Declares a polled source for each feed of an OPML file. No source that exists is changed.

use foldhash::{HashMap, HashSet};

use super::intake::Received;
use super::kind::LONGEST_TITLE;
use super::name::SourceName;
use super::sources::Sources;
use crate::error::{Error, Result};
use crate::format::opml::{ListedFeed, listed_feeds};
use crate::model::Page;
use crate::outbound::host_of;
use crate::profile::search::searchable;
use crate::store::sources::SourceSettings;
use crate::xml::text::shorten;
use crate::xml::tree::Tree;
use crate::xml::{Document, ReadOptions};

const MOST_FEEDS: usize = 5000;
/// In characters, before a number that makes it unique.
const LONGEST_NAME: usize = 40;

pub struct ImportedFeed {
    pub feed: ListedFeed,
    pub outcome: FeedOutcome,
}

pub enum FeedOutcome {
    /// As the source of this name.
    Added(String),
    /// The source of this name polls it already.
    Known(String),
    Refused(String),
}

impl Sources {
    pub async fn import_opml(&self, file: Received) -> Result<Vec<ImportedFeed>> {
        let feeds = tokio::task::spawn_blocking(|| read(file)).await??;
        let sources = self.list(Page::ALL).await?;
        let mut names: HashSet<_> = sources.iter().map(|source| source.name.clone()).collect();
        let mut by_url = HashMap::default();
        for source in &sources {
            by_url.extend(source.urls().map(|url| (url.clone(), source.name.clone())));
        }

        let mut imported = Vec::new();
        for feed in feeds {
            let outcome = match by_url.get(&feed.url) {
                Some(name) => FeedOutcome::Known(name.clone()),
                None => self.add_feed(&feed, free_name(&feed, &names)).await?,
            };
            if let FeedOutcome::Added(name) = &outcome {
                names.insert(name.clone());
                by_url.insert(feed.url.clone(), name.clone());
            }
            imported.push(ImportedFeed { feed, outcome });
        }
        Ok(imported)
    }

    async fn add_feed(&self, ListedFeed { title, url }: &ListedFeed, name: String) -> Result<FeedOutcome> {
        let title = title.as_deref().map(|title| shorten(title, LONGEST_TITLE).into_owned());
        let settings = SourceSettings { title, url: Some(url.clone()), ..SourceSettings::default() };
        match self.check(&settings).and_then(|_| SourceName::parse(&name)) {
            Ok(checked) => self.declare(&checked, &settings).await.map(|_| FeedOutcome::Added(name)),
            Err(refusal) => Ok(FeedOutcome::Refused(refusal.to_string())),
        }
    }
}

fn read(Received { bytes, charset }: Received) -> Result<Vec<ListedFeed>> {
    let document = Document::read(bytes, &ReadOptions { charset, ..ReadOptions::default() })?;
    let feeds = listed_feeds(&Tree::whole(&document)?)
        .ok_or_else(|| Error::invalid("this is no OPML: its root is not <opml>"))?;
    match feeds.len() {
        0 => Err(Error::invalid("the file lists no feed: no <outline> has an xmlUrl")),
        1..=MOST_FEEDS => Ok(feeds),
        _ => Err(Error::Invalid(format!("the file lists more feeds than the limit of {MOST_FEEDS}"))),
    }
}

/// Its title's words, or else its host's.
fn free_name(feed: &ListedFeed, taken: &HashSet<String>) -> String {
    let joined = |text: &str| searchable(text).split_whitespace().collect::<Vec<_>>().join("-");
    let words = feed.title.as_deref().map(joined).filter(|words| !words.is_empty());
    let stem: String = words.unwrap_or_else(|| joined(&host_of(&feed.url))).chars().take(LONGEST_NAME).collect();
    let stem = stem.trim_end_matches('-');

    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    [stem.to_owned()].into_iter().chain(numbered).find(|name| !taken.contains(name)).unwrap_or_default()
}
