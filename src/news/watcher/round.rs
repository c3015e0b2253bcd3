//! Brings a source's followers up to date: first those whose trouble is over, and then those whom one hits.
//!
//! Nothing lists a source's followers, so the profiles' texts are searched and read again. That is rare.

use std::time::Duration;

use foldhash::HashSet;

use crate::delivery::{Hit, Notifier};
use crate::error::Result;
use crate::model::{DAY, Page, ProfileId, SubscriberId, Time};
use crate::store::notices::Topic;
use crate::store::profiles::StoredProfile;
use crate::store::watches::{Round, Step, Watch};
use crate::store::{self, Store, Transaction};

/// Notices or profiles in one step.
const PAGE: usize = 1000;
/// A source that has come and gone more often in a day has its rounds this far apart.
const PROMPT_ROUNDS: usize = 6;
const PAUSE_WHILE_FLAPPING: Duration = Duration::from_hours(2);

/// What one step has found.
pub enum Findings {
    Nothing,
    Relieved(Topic, Vec<SubscriberId>),
    Hit(Vec<Hit>),
}

impl Findings {
    pub async fn announce(self, notifier: &Notifier, transaction: &mut Transaction, now: Time) -> store::Result<()> {
        match self {
            Self::Nothing => Ok(()),
            Self::Relieved(topic, subscribers) => notifier.announce_end(transaction, &topic, &subscribers, now).await,
            Self::Hit(hits) => notifier.announce(transaction, hits, now).await,
        }
    }
}

/// A round that is under way starts again.
pub fn begin(watch: &mut Watch, last_profile: ProfileId, now: Time) {
    let due = watch.round.map_or_else(|| next_due(&mut watch.rounds, now), |round| round.due);
    watch.round = Some(Round { due, last_profile, step: Step::ClearOutage(None) });
}

fn next_due(rounds: &mut Vec<Time>, now: Time) -> Time {
    rounds.retain(|&due| now < due + DAY);
    let due = match rounds.last() {
        Some(&last) if rounds.len() >= PROMPT_ROUNDS => now.max(last + PAUSE_WHILE_FLAPPING),
        _ => now,
    };
    rounds.push(due);
    due
}

/// Moves the watch past the step. It must be stored together with what is announced.
pub async fn take_step(store: &Store, source: &str, watch: &mut Watch, now: Time) -> Result<Findings> {
    let Some(round) = watch.round.filter(|round| round.due <= now) else { return Ok(Findings::Nothing) };
    let followers = Followers { store, source, watch };
    let (findings, next) = match round.step {
        Step::ClearOutage(after) => {
            let (findings, last) = followers.relieved(Topic::source(source), after).await?;
            (findings, Some(if last.is_some() { Step::ClearOutage(last) } else { Step::ClearFormat(None) }))
        }
        Step::ClearFormat(after) => {
            let (findings, last) = followers.relieved(Topic::format(source), after).await?;
            (findings, Some(if last.is_some() { Step::ClearFormat(last) } else { Step::Tell(None) }))
        }
        Step::Tell(after) => {
            let (findings, last) = followers.hit(after, round.last_profile).await?;
            (findings, last.is_some().then_some(Step::Tell(last)))
        }
    };
    watch.round = next.map(|step| Round { step, ..round });
    Ok(findings)
}

/// Each method reads one page, and gives its last id unless it was empty.
struct Followers<'a> {
    store: &'a Store,
    source: &'a str,
    watch: &'a Watch,
}

impl Followers<'_> {
    async fn relieved(&self, topic: Topic, after: Option<SubscriberId>) -> Result<(Findings, Option<SubscriberId>)> {
        let open = self.store.read().await?.open_notices_on(&topic, Page { after, limit: PAGE }).await?;
        let mut subscribers: Vec<_> = open.iter().map(|notice| notice.subscriber).collect();
        let last = subscribers.last().copied();

        let profiles = self.store.read().await?.profiles_of(&subscribers).await?;
        let hits = self.hits(profiles).await?.into_iter();
        let still_hit: HashSet<_> = hits.filter(|hit| hit.trouble.topic() == topic).map(|hit| hit.subscriber).collect();
        subscribers.retain(|subscriber| !still_hit.contains(subscriber));
        Ok((Findings::Relieved(topic, subscribers), last))
    }

    async fn hit(&self, after: Option<ProfileId>, through: ProfileId) -> Result<(Findings, Option<ProfileId>)> {
        if self.watch.outage.is_none() && self.watch.format.lost.is_empty() {
            return Ok((Findings::Nothing, None));
        }
        let page = Page { after, limit: PAGE };
        let mut reader = self.store.read().await?;
        reader.allow_long_work().await?;
        let profiles = reader.profiles_naming(self.source, page, through).await?;
        drop(reader);

        let last = profiles.last().map(|profile| profile.id);
        Ok((Findings::Hit(self.hits(profiles).await?), last))
    }

    async fn hits(&self, profiles: Vec<StoredProfile>) -> Result<Vec<Hit>> {
        let source = self.source.to_owned();
        let watch = self.watch.clone();
        let find = move || {
            let mut hits = Vec::new();
            for stored in &profiles {
                let troubles = watch.troubles_of(&source, stored).into_iter();
                hits.extend(troubles.map(|trouble| Hit { subscriber: stored.subscriber, trouble }));
            }
            hits
        };
        Ok(tokio::task::spawn_blocking(find).await?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_that_keeps_coming_and_going_has_its_rounds_put_off_until_a_calm_day() {
        let mut rounds = Vec::new();
        let now = Time::EPOCH + DAY;
        assert!((0..PROMPT_ROUNDS).all(|_| next_due(&mut rounds, now) == now));
        assert_eq!(next_due(&mut rounds, now), now + PAUSE_WHILE_FLAPPING);
        assert_eq!(next_due(&mut rounds, now + DAY), now + DAY);
    }
}
