//! One node's right to poll one source. Whatever a poll stores, it stores in a transaction that renews the lease, so
//! a poll that has lost it has no effect.

use std::time::Duration;

use tokio::sync::{Mutex, MutexGuard};

use crate::error::Error;
use crate::model::{DocumentId, SourceId, Time};
use crate::store::sources::Source;
use crate::store::{self, Store, Transaction};

pub const LEASE: Duration = Duration::from_secs(15);

/// Why a poll ends early.
pub enum Stop {
    /// As when the source is edited or deleted.
    LeaseLost,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<store::Error> for Stop {
    fn from(error: store::Error) -> Self {
        Self::Failed(error.into())
    }
}

pub struct Lease {
    store: Store,
    source: SourceId,
    /// The stored end, by which its holder is told from another. It is locked before a transaction is begun.
    end: Mutex<Time>,
}

/// A transaction in which the source is locked, and the lease still held.
pub struct Renewal<'a> {
    pub transaction: Transaction,
    end: MutexGuard<'a, Time>,
    new_end: Time,
}

impl Renewal<'_> {
    pub async fn commit(mut self) -> Result<(), Stop> {
        self.transaction.commit().await?;
        *self.end = self.new_end;
        Ok(())
    }
}

impl Lease {
    pub fn new(store: Store, leased: &Source) -> Self {
        Self { store, source: leased.id, end: Mutex::new(leased.poll_lease) }
    }

    pub async fn renew(&self) -> Result<Renewal<'_>, Stop> {
        let end = self.end.lock().await;
        self.extend(self.store.write().await?, end).await
    }

    /// With the id for a document, since the clock is always locked before a source.
    pub async fn renew_to_log(&self) -> Result<(Renewal<'_>, DocumentId), Stop> {
        let end = self.end.lock().await;
        let mut transaction = self.store.write().await?;
        let id = transaction.take_tick().await?.document();
        Ok((self.extend(transaction, end).await?, id))
    }

    async fn extend<'a>(&self, mut transaction: Transaction, end: MutexGuard<'a, Time>) -> Result<Renewal<'a>, Stop> {
        let new_end = (Time::now() + LEASE).max(end.just_after());
        if !transaction.move_poll_lease(self.source, *end, new_end).await? {
            return Err(Stop::LeaseLost);
        }
        Ok(Renewal { transaction, end, new_end })
    }

    /// A renewal that merely fails is tried again while the lease lasts.
    pub async fn keep_until_lost(&self) {
        loop {
            tokio::time::sleep(LEASE / 3).await;
            let renewed = async { self.renew().await?.commit().await };
            if matches!(renewed.await, Err(Stop::LeaseLost)) {
                return;
            }
        }
    }

    pub async fn release(&self) -> Result<(), Stop> {
        let end = self.end.lock().await;
        let mut transaction = self.store.write().await?;
        transaction.move_poll_lease(self.source, *end, Time::EPOCH).await?;
        Ok(transaction.commit().await?)
    }
}
