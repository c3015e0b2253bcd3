//! The lanes for costly profiles. They are matched in an engine of their own, owner by owner, in stints between which
//! results are stored and other sources have their turns.

use std::sync::{Arc, OnceLock};

use foldhash::HashSet;

use super::behind::Behind;
use super::offenders::Offenders;
use super::owners::{costly, halves, owners_of};
use super::{Queues, Taken};
use crate::engine::{Engine, Owner, Rationing, Stop};
use crate::error::Result;
use crate::model::{RevisionId, Shares, SourceId};
use crate::news::index::{ProfileIndex, revision_of};
use crate::news::matchers::{Failure, Matchers};
use crate::news::matching::news;
use crate::news::recorder::{Recorder, Recording};
use crate::store::documents::Logged;
use crate::store::work::Selection;
use crate::tasks::{Tasks, must_retry};

/// Enough to find ten profiles at fault among a million. With more, the fault is likely the document's.
const MOST_HALVINGS: usize = 200;

pub struct SlowLanes {
    pub(super) index: Arc<ProfileIndex>,
    pub(super) recording: Arc<Recording>,
    pub(super) tasks: Tasks,
    pub(super) taken: Taken,
    pub(super) behind: Behind,
    matchers: Matchers,
    shares: Shares,
    queues: Queues<Job>,
}

/// A document whose other results are stored.
struct Job {
    document: Logged,
    revisions: Vec<RevisionId>,
}

impl SlowLanes {
    pub fn new(
        index: Arc<ProfileIndex>,
        matchers: Matchers,
        recording: Recording,
        shares: Shares,
        tasks: Tasks,
    ) -> Self {
        Self {
            index,
            recording: Arc::new(recording),
            tasks,
            taken: Taken::default(),
            behind: Behind::default(),
            matchers,
            shares,
            queues: Queues::default(),
        }
    }

    pub(super) fn add(self: &Arc<Self>, document: Logged, revisions: Vec<RevisionId>) {
        let source = document.source;
        self.behind.add(source, document.id, &revisions);
        self.recording.metrics.profiles_put_off.inc_by(revisions.len() as u64);
        if self.queues.push(source, Job { document, revisions }) {
            self.tasks.spawn_part(Arc::clone(self).serve(source));
        }
    }

    async fn serve(self: Arc<Self>, source: SourceId) {
        let mut offenders = Offenders::new(self.shares.stops_in_a_row);
        while let Some(job) = self.queues.next(source) {
            while must_retry("matching costly profiles", self.finish(&job, &mut offenders).await).await {}
            self.behind.remove(source, job.document.id, &job.revisions);
            self.taken.release(job.document.id);
        }
    }

    async fn finish(&self, Job { document, revisions }: &Job, offenders: &mut Offenders) -> Result<()> {
        let Recording { store, partitions, stops, .. } = &*self.recording;
        if store.read().await?.unfinished(*partitions, Selection::Among(&[document.id])).await?.is_empty() {
            return Ok(());
        }

        let mut costly = costly(store, document.id, revisions, self.shares).await?;
        let waiting = self.behind.documents(document.source);
        let passed_over = costly.extract_if(.., |one| offenders.passes_over(one.subscriber, waiting));
        stops.note_passed_over(document, &Vec::from_iter(passed_over.map(|one| one.revision))).await?;

        let mut recorder = self.recording.recorder();
        let mut stopped = HashSet::default();
        let mut parts = vec![owners_of(store, &costly, self.shares).await?];
        let mut halvings = 0;
        while let Some(mut owners) = parts.pop() {
            let failure = self.serve_owners(document, &mut owners, &mut recorder, &mut stopped).await?;
            let Some(failure) = failure else { continue };
            // A panic in the pass is no one row's, so its profile is found by halving.
            let may_halve = matches!(failure, Failure::Panic(_)) && halvings < MOST_HALVINGS;
            match halves(&owners).filter(|_| may_halve) {
                Some(halves) => {
                    parts.extend(halves);
                    halvings += 1;
                }
                None => stops.note_fault(document, &failure.to_string()).await?,
            }
        }
        offenders.add(costly.iter().filter(|one| stopped.contains(&one.revision)).map(|one| one.subscriber).collect());
        recorder.complete(document.id);
        recorder.flush().await
    }

    /// After a failure, `owners` has those that are not served.
    async fn serve_owners(
        &self,
        document: &Logged,
        owners: &mut Vec<Owner>,
        recorder: &mut Recorder<'_>,
        stopped: &mut HashSet<RevisionId>,
    ) -> Result<Option<Failure>> {
        let engine = Arc::new(OnceLock::<Engine>::new());
        while !owners.is_empty() {
            let profiles: Vec<_> = owners.iter().flat_map(|owner| &owner.profiles).copied().collect();
            let mut served: HashSet<_> = profiles.iter().copied().map(revision_of).collect();
            let (engine, index) = (Arc::clone(&engine), Arc::clone(&self.index));
            let stint = self.matchers.run(document, Rationing::ByOwner(owners[..].into()), move |matcher, inputs| {
                news(engine.get_or_init(|| index.engine.copy_of(&profiles)), matcher, inputs)
            });
            let matched = match stint.await? {
                Ok(matched) => matched,
                Err(failure) => return Ok(Some(failure)),
            };

            served.retain(|revision| !matched.put_off.contains(revision));
            stopped.extend(matched.matches.stopped_by(Stop::Cost).map(revision_of));
            recorder.record(matched, |revision| served.contains(&revision)).await?;
            recorder.flush().await?;
            owners.retain(|owner| owner.profiles.iter().any(|&profile| !served.contains(&revision_of(profile))));
        }
        Ok(None)
    }
}
