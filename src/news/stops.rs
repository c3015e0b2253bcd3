//! What follows when a profile is stopped on a document: its owner is told why, one that costs too much again and
//! again is paused, and a fault of ours is kept for the operator.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::index::revision_of;
use crate::delivery::{Hit, Notifier};
use crate::engine::{Matches, Stop};
use crate::error::Result;
use crate::metrics::Metrics;
use crate::model::{DAY, Id, RevisionId, Time};
use crate::store::Store;
use crate::store::documents::Logged;
use crate::store::notices::Trouble;

pub struct Stops {
    pub store: Store,
    pub notifier: Notifier,
    pub metrics: Arc<Metrics>,
    pub most_in_a_row: usize,
}

impl Stops {
    pub(super) async fn note(
        &self,
        document: &Logged,
        matches: &Matches,
        counts: impl Fn(RevisionId) -> bool,
    ) -> Result<()> {
        let mut by_reason = BTreeMap::<_, Vec<_>>::new();
        for (id, reason) in matches.stopped().filter(|&(id, _)| counts(revision_of(id))) {
            by_reason.entry(reason).or_default().push(revision_of(id));
        }
        if by_reason.is_empty() {
            return Ok(());
        }

        let stopped_by = |cause| matches.stopped_by(cause).map(revision_of).filter(|&revision| counts(revision));
        if stopped_by(Stop::Fault).next().is_some() {
            self.note_fault(document, "a panic while some profiles were evaluated; the log has its cause").await?;
        }

        let mut transaction = self.store.write().await?;
        for (reason, revisions) in &by_reason {
            transaction.set_problem(revisions, document.id, &problem(document, reason)).await?;
        }
        let now = Time::now();
        let too_costly: Vec<_> = stopped_by(Stop::Cost).collect();
        let mut runs = transaction.count_stops(&too_costly, document.id, now, now - DAY).await?;
        transaction.commit().await?;
        self.metrics.profiles_stopped.inc_by(by_reason.values().map(Vec::len).sum::<usize>() as u64);

        runs.retain(|run| run.stops >= self.most_in_a_row);
        self.pause(&runs.iter().map(|run| run.revision).collect::<Vec<_>>()).await
    }

    /// For profiles that were not even tried.
    pub(super) async fn note_passed_over(&self, document: &Logged, revisions: &[RevisionId]) -> Result<()> {
        if revisions.is_empty() {
            return Ok(());
        }
        let reason = "passed over, because its owner's profiles were stopped again and again while documents waited";
        let mut transaction = self.store.write().await?;
        transaction.set_problem(revisions, document.id, &problem(document, reason)).await?;
        transaction.commit().await?;
        self.metrics.profiles_stopped.inc_by(revisions.len() as u64);
        Ok(())
    }

    async fn pause(&self, revisions: &[RevisionId]) -> Result<()> {
        if revisions.is_empty() {
            return Ok(());
        }
        let mut transaction = self.store.write().await?;
        let now = Time::now();
        let paused = transaction.pause_revisions(revisions, now).await?;
        let count = paused.len();
        let hits = paused.into_iter().map(|paused| Hit {
            subscriber: paused.subscriber,
            trouble: Trouble::Paused { profile: paused.id, profile_name: paused.name, is_too_costly: true },
        });
        self.notifier.announce(&mut transaction, hits.collect(), now).await?;
        transaction.commit().await?;
        self.metrics.profiles_paused.inc_by(count as u64);
        Ok(())
    }

    /// For a document that some profiles got no results from, through no fault of theirs.
    pub(super) async fn note_fault(&self, document: &Logged, reason: &str) -> Result<()> {
        let mut transaction = self.store.write().await?;
        transaction.add_fault(document.id, reason).await?;
        transaction.commit().await?;

        self.metrics.match_faults.inc();
        tracing::error!(
            document = document.id.number(),
            source = document.source_name,
            reason,
            "a document could not be matched for every profile; it is listed at /v1/admin/faults"
        );
        Ok(())
    }
}

fn problem(document: &Logged, reason: &str) -> String {
    let source = &document.source_name;
    let accepted = document.created.timestamp();
    format!("on the document of \"{source}\" from {accepted:.0}, it was {reason}")
}
