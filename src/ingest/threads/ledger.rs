//! The threads that one document touches, from loading them to storing them again.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::thread::Thread;
use super::warning::Arrival;
use crate::format::records::{Alert, Claim, Mark, Record};
use crate::model::{DocumentId, SourceId, ThreadId, new_id};
use crate::store::threads::{StoredThread, ThreadKey};
use crate::store::{self, Reader, Transaction, to_json};

/// Of one message.
const MOST_KEYS: usize = 1000;

#[derive(Default)]
pub struct Ledger {
    by_key: HashMap<Mark, ThreadId>,
    new_keys: Vec<Mark>,
    threads: BTreeMap<ThreadId, Thread>,
    /// The threads that have turned out to be others.
    joined: BTreeMap<ThreadId, ThreadId>,
}

/// Such a message changes no thread.
pub fn is_test(alert: &Alert) -> bool {
    alert.parts.iter().all(|part| matches!(part.claim, Claim::Test(_)))
}

fn keys(alert: &Alert) -> impl Iterator<Item = Mark> {
    [alert.identifier].into_iter().chain(alert.event_keys.iter().chain(&alert.references).copied()).take(MOST_KEYS)
}

/// Those, and the ones that may lead to a thread but never become its keys.
fn leads(alert: &Alert) -> impl Iterator<Item = Mark> {
    keys(alert).chain(alert.guessed_references.iter().copied().take(MOST_KEYS))
}

impl Ledger {
    pub async fn load(reader: &mut Reader, source: SourceId, alerts: &[&Alert]) -> store::Result<Self> {
        let mut ledger = Self::default();
        if alerts.is_empty() {
            return Ok(ledger);
        }
        let marks: Vec<_> = alerts.iter().flat_map(|alert| leads(alert)).map(Mark::cast_signed).collect();
        let known = reader.thread_keys(source, &marks).await?;
        if known.is_empty() {
            return Ok(ledger);
        }

        let ids: Vec<_> = known.iter().map(|key| key.thread).collect();
        ledger.by_key = known.into_iter().map(|key| (key.mark.cast_unsigned(), key.thread)).collect();
        for StoredThread { id, state } in reader.threads(&ids).await? {
            // To refuse its messages would lose warnings.
            let thread = serde_json::from_str(&state)
                .inspect_err(|error| tracing::error!(%id, %error, "a damaged thread begins anew"));
            ledger.threads.insert(id, thread.unwrap_or_default());
        }
        Ok(ledger)
    }

    pub fn take(&mut self, arrival: Arrival, record: &Record, alert: &Alert) {
        let mut ids: Vec<_> = leads(alert).filter_map(|key| self.thread_with(key)).collect();
        ids.sort_unstable();
        ids.dedup();
        // A message may be the link that was missing between two. The older keeps its id.
        let id = ids.first().copied().unwrap_or_else(new_id);
        let mut thread = self.threads.remove(&id).unwrap_or_default();
        for &other in ids.iter().skip(1) {
            thread.absorb(other, self.threads.remove(&other).unwrap_or_default());
            self.joined.insert(other, id);
        }

        for key in keys(alert) {
            if self.by_key.insert(key, id).is_none() {
                self.new_keys.push(key);
            }
        }
        thread.take(arrival, record, alert);
        self.threads.insert(id, thread);
    }

    fn thread_with(&self, key: Mark) -> Option<ThreadId> {
        self.by_key.get(&key).map(|&id| self.current_id(id))
    }

    fn current_id(&self, mut id: ThreadId) -> ThreadId {
        while let Some(&into) = self.joined.get(&id) {
            id = into;
        }
        id
    }

    pub fn apply_ends(&mut self) {
        self.threads.values_mut().for_each(Thread::apply_ends);
    }

    pub fn thread_of(&self, alert: &Alert) -> Option<(ThreadId, &Thread)> {
        let id = self.thread_with(alert.identifier)?;
        Some((id, self.threads.get(&id)?))
    }

    pub fn threads(&self) -> impl Iterator<Item = (ThreadId, &Thread)> {
        self.threads.iter().map(|(&id, thread)| (id, thread))
    }

    pub async fn save(
        mut self,
        transaction: &mut Transaction,
        source: SourceId,
        document: DocumentId,
    ) -> store::Result<()> {
        let mut stored = Vec::new();
        for (&id, thread) in &mut self.threads {
            thread.settle();
            stored.push(StoredThread { id, state: to_json(thread) });
        }
        transaction.save_threads(source, document, &stored).await?;
        for &former in self.joined.keys() {
            transaction.join_thread(former, self.current_id(former)).await?;
        }

        let key = |&mark: &Mark| Some(ThreadKey { mark: mark.cast_signed(), thread: self.thread_with(mark)? });
        let keys: Vec<_> = self.new_keys.iter().filter_map(key).collect();
        transaction.add_thread_keys(source, &keys).await
    }
}
