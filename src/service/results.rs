//! Stores news: inbox items, and for each the outbox rows or the place in a digest.
//!
//! Rows are written in batches under unique keys, and a document is marked done with its last batch or after it.
//! Only a newly inserted item makes deliveries, so a replay after a crash changes nothing.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::{Result, Service, Settings};
use crate::delivery::dispatch::{Dispatcher, News};
use crate::delivery::timing::Brake;
use crate::model::{ContentId, DocumentId, Id, ItemId, RevisionId, Time, new_id};
use crate::store::Transaction;
use crate::store::documents::Logged;
use crate::store::inbox::{AnnouncedKey, Content, NewItem};
use crate::store::payload::ItemRef;
use crate::store::revisions::Recipient;
use crate::{Fragment, Matches};

/// Results in one transaction. More would be stored sooner, and keep other writers waiting longer.
const BATCH: usize = 2048;
/// With `remember`, each fragment is a row too.
const MOST_KEYS: usize = 20_000;

struct Found {
    document: Arc<Logged>,
    revision: RevisionId,
    fragments: Arc<[Fragment]>,
}

/// A result that its profile is entitled to.
struct Due<'a> {
    id: ItemId,
    document: &'a Logged,
    recipient: &'a Recipient,
    fragments: Arc<[Fragment]>,
}

struct Stored {
    id: ContentId,
    count: i64,
    /// Keeps their address from being used again.
    _fragments: Arc<[Fragment]>,
}

pub struct Recorder {
    dispatcher: Dispatcher,
    found: Vec<Found>,
    keys: usize,
    /// The documents all of whose results are in `found` or stored.
    complete: Vec<DocumentId>,
    /// Contents already stored for the batch's documents, by the address of their fragments.
    stored: HashMap<(DocumentId, usize), Stored>,
}

impl Recorder {
    pub fn new(service: &Service) -> Self {
        let brake = Brake::new(service.settings.flood_limit, service.settings.flood_window);
        Self {
            dispatcher: Dispatcher { channels: Arc::clone(&service.channels), brake },
            found: Vec::new(),
            keys: 0,
            complete: Vec::new(),
            stored: HashMap::default(),
        }
    }

    /// Forgets what a failed attempt left unwritten. Its documents are still waiting in the log.
    pub fn discard(&mut self) {
        (self.found, self.keys, self.complete, self.stored) = Default::default();
    }

    pub async fn record(&mut self, service: &Service, document: Logged, matches: &Matches) -> Result<()> {
        report_stopped(service, &document, matches).await?;
        let mut results: Vec<_> = matches
            .shared_results()
            .flat_map(|(revisions, fragments)| {
                revisions.iter().map(move |&revision| (RevisionId::from_number(revision as i64), fragments))
            })
            .collect();
        // In the order of the keys, so that pages fill one after another and replicas lock in one order.
        results.sort_unstable_by_key(|&(revision, _)| revision);
        let document = Arc::new(document);
        for (revision, fragments) in results {
            if self.found.len() == BATCH || self.keys > MOST_KEYS {
                self.flush(service).await?;
            }
            self.keys += if document.remember { fragments.len() } else { 0 };
            self.found.push(Found { document: Arc::clone(&document), revision, fragments: Arc::clone(fragments) });
        }
        self.complete.push(document.id);
        Ok(())
    }

    pub async fn flush(&mut self, service: &Service) -> Result<()> {
        let (found, complete) = (std::mem::take(&mut self.found), std::mem::take(&mut self.complete));
        if found.is_empty() && complete.is_empty() {
            return Ok(());
        }
        let mut conn = service.store.write().await?;
        let stored = if found.is_empty() { 0 } else { self.write(&mut conn, service, &found).await? };
        if !complete.is_empty() {
            conn.finish_documents(&complete, service.settings.shard.partitions()).await?;
        }
        conn.commit().await?;
        self.keys = 0;
        self.stored.retain(|(document, _), _| !complete.contains(document));
        service.metrics.results.inc_by(stored as u64);
        service.metrics.documents_matched.inc_by(complete.len() as u64);
        service.signals.to_send.raise();
        service.signals.recorded.broadcast();
        Ok(())
    }

    /// Gives the number of new inbox items.
    async fn write(&mut self, conn: &mut Transaction, service: &Service, found: &[Found]) -> Result<usize> {
        let settings = &service.settings;
        let recipients = conn.recipients(&found.iter().map(|found| found.revision).collect::<Vec<_>>()).await?;
        let by_revision: HashMap<_, _> = recipients.iter().map(|recipient| (recipient.revision, recipient)).collect();
        let mut due = Vec::with_capacity(found.len());
        for Found { document, revision, fragments } in found {
            if let Some(recipient) = by_revision.get(revision).filter(|recipient| recipient.sees(document.id)) {
                due.push(Due {
                    id: ItemId { document: document.id, profile: recipient.profile },
                    document,
                    recipient,
                    fragments: Arc::clone(fragments),
                });
            }
        }
        drop_remembered(conn, &mut due).await?;

        let now = Time::now();
        let mut contents = Vec::new();
        let mut content_of = |due: &Due| {
            let Stored { id, count, .. } =
                self.stored.entry((due.id.document, due.fragments.as_ptr() as usize)).or_insert_with(|| {
                    let content = limited(due, settings, now);
                    let stored = Stored {
                        id: content.id,
                        count: content.fragments.len() as i64,
                        _fragments: Arc::clone(&due.fragments),
                    };
                    contents.push(content);
                    stored
                });
            (*id, *count)
        };
        let placed: Vec<_> = due.iter().map(|due| (due, content_of(due))).collect();
        let items: Vec<_> = placed
            .iter()
            .map(|(due, (content, _))| NewItem {
                item: ItemRef { id: due.id, content: *content },
                subscriber: due.recipient.subscriber,
            })
            .collect();
        let added: HashSet<_> = conn.add_items(&items).await?.into_iter().collect();
        if added.len() < items.len() {
            // A replay: what no new item refers to is not stored again.
            let used: HashSet<_> =
                items.iter().filter(|item| added.contains(&item.item.id)).map(|item| item.item.content).collect();
            let unused: HashSet<_> =
                contents.extract_if(.., |content| !used.contains(&content.id)).map(|content| content.id).collect();
            self.stored.retain(|_, stored| !unused.contains(&stored.id));
        }
        conn.add_contents(&contents).await?;

        let news = |(due, (content, count)): (&Due<'_>, (ContentId, i64))| {
            (ItemRef { id: due.id, content }, count as usize, due.recipient.revision)
        };
        let news: Vec<_> = placed
            .into_iter()
            .filter(|(due, _)| added.contains(&due.id))
            .map(news)
            .map(|(item, fragment_count, revision)| News { item, fragment_count, recipient: by_revision[&revision] })
            .collect();
        self.dispatcher.dispatch(conn, &news, now).await?;
        Ok(added.len())
    }
}

/// Takes out the keyed fragments that a remembering source has announced before.
async fn drop_remembered(conn: &mut Transaction, due: &mut Vec<Due<'_>>) -> Result<()> {
    let key_of = |fragment: &Fragment| fragment.key();
    let remembering = due.iter().filter(|due| due.document.remember);
    let keys: Vec<_> = remembering
        .flat_map(|due| due.fragments.iter().filter_map(key_of).map(|key| AnnouncedKey::new(due.id, key)))
        .collect();
    let fresh: HashSet<_> = conn.remember(&keys).await?.into_iter().collect();
    if fresh.len() < keys.len() {
        for due in due.iter_mut().filter(|due| due.document.remember) {
            let is_fresh = |fragment: &&Fragment| {
                key_of(fragment).is_none_or(|key| fresh.contains(&AnnouncedKey::new(due.id, key)))
            };
            // An unchanged list stays shared, and so is stored once.
            if !due.fragments.iter().all(|fragment| is_fresh(&fragment)) {
                due.fragments = due.fragments.iter().filter(is_fresh).cloned().collect();
            }
        }
        due.retain(|due| !due.fragments.is_empty());
    }
    Ok(())
}

/// The fragments that fit the limits for one item, in order, and how many do not.
pub fn within_limits(fragments: &[Fragment], settings: &Settings) -> (Vec<String>, usize) {
    let mut room = settings.max_news_bytes;
    let fitting =
        fragments.iter().filter(|fragment| room.checked_sub(fragment.as_str().len()).map(|left| room = left).is_some());
    let kept: Vec<_> = fitting.take(settings.max_news).map(ToString::to_string).collect();
    let omitted = fragments.len() - kept.len();
    (kept, omitted)
}

fn limited(due: &Due, settings: &Settings, now: Time) -> Content {
    let (fragments, omitted) = within_limits(&due.fragments, settings);
    Content {
        id: new_id(),
        document: due.id.document,
        source: due.document.source_name.clone(),
        created: now,
        omitted,
        fragments,
    }
}

async fn report_stopped(service: &Service, document: &Logged, matches: &Matches) -> Result<()> {
    let mut by_reason = BTreeMap::<_, Vec<_>>::new();
    matches.stopped().for_each(|(revision, reason)| {
        by_reason.entry(reason).or_default().push(RevisionId::from_number(revision as i64))
    });
    for (reason, revisions) in by_reason {
        let (source, accepted) = (&document.source_name, document.created.timestamp());
        let mut conn = service.store.write().await?;
        conn.set_problem(
            &revisions,
            document.id,
            &format!("on the document of \"{source}\" from {accepted:.0}, it was {reason}"),
        )
        .await?;
        conn.commit().await?;
        service.metrics.profiles_stopped.inc_by(revisions.len() as u64);
    }
    Ok(())
}
