//! Moves the crowds, without letting any delivery overtake an earlier one to its destination. Two rules see to that:
//!
//! - A delivery that leaves a crowd, or has been in no line, takes its subscriber's earlier ones from other crowds along.
//! - A crowd gives up only deliveries that are older than all that wait in no line, or in its host's.
//!
//! From there on the gates keep the order.

use std::time::Duration;

use super::gates::{Origin, Progress};
use super::{Claim, Claiming};
use crate::delivery::crowds::Crowd;
use crate::model::{LineId, Time};
use crate::store;
use crate::store::leases::InCrowds;
use crate::store::outbox::Delivery;

/// How many move in one round.
const MOST_CROWDS: usize = 16;

impl Claiming<'_> {
    pub(super) async fn advance_crowds(&mut self, claim: &mut Claim, all: &[Crowd]) -> store::Result<()> {
        let can_move = |crowd: &&Crowd| crowd.host.is_none_or(|host| claim.room.lets_crowd_pass(host));
        let mut moving = fastrand::choose_multiple(all.iter().filter(can_move), MOST_CROWDS);
        // The newest has most likely the least to send, and leaves its part to the others.
        moving.sort_unstable_by_key(|crowd| crowd.head.id);
        while let Some(crowd) = moving.pop() {
            let limit = claim.room.seats_for_crowds().div_ceil(moving.len() + 1);
            if limit > 0 {
                self.advance_crowd(claim, crowd, all, limit).await?;
            }
        }
        Ok(())
    }

    async fn advance_crowd(
        &mut self,
        claim: &mut Claim,
        crowd: &Crowd,
        all: &[Crowd],
        limit: usize,
    ) -> store::Result<()> {
        let line = crowd.head.line;
        let due_by = self.before_all_outside(crowd, claim.urgent).await?;
        let mut deliveries = self.transaction.first_due(line, claim.urgent, due_by, limit).await?;
        let is_far_behind = self.is_far_behind(&deliveries);
        let has_more = deliveries.len() == limit;
        self.add_earlier(&mut deliveries, Some(crowd), all, limit).await?;

        let claimed_before = self.claimed.len();
        let progress = self.pass_gates(claim, deliveries, Origin::Crowd(crowd.host)).await?;
        if has_more || progress == Progress::Halted {
            self.move_again_after(claimed_before);
        }
        if is_far_behind {
            self.take_overdue(line, claim.urgent, self.now).await?;
        }
        Ok(())
    }

    async fn before_all_outside(&mut self, crowd: &Crowd, urgent: bool) -> store::Result<Time> {
        let mut time = self.now;
        for outside in std::iter::once(LineId::NONE).chain(crowd.host) {
            if let Some(first) = self.transaction.next_due(outside, urgent).await? {
                time = time.min(first - Duration::from_millis(1));
            }
        }
        Ok(time)
    }

    /// `deliveries` are the first of `own`, or of those in no line. Past the limit, the latest stay where they are.
    pub(super) async fn add_earlier(
        &mut self,
        deliveries: &mut Vec<Delivery>,
        own: Option<&Crowd>,
        all: &[Crowd],
        limit: usize,
    ) -> store::Result<()> {
        let others = all.iter().filter(|other| own.is_none_or(|own| own.may_overlap(other)));
        let Some(oldest) = others.map(|other| other.head.id).min() else { return Ok(()) };
        let Some(newest) = deliveries.last().filter(|newest| newest.id > oldest) else { return Ok(()) };

        let subscribers: Vec<_> = deliveries.iter().map(|delivery| delivery.subscriber).collect();
        let earlier = InCrowds {
            subscribers: &subscribers,
            urgent: newest.urgent,
            ids: oldest..newest.id,
            except: own.map_or(LineId::NONE, |own| own.head.line),
            host: own.filter(|own| own.host.is_some()).map(|own| &*own.head.host),
        };
        deliveries.extend(self.transaction.first_in_crowds(earlier, self.now, limit).await?);
        deliveries.sort_unstable_by_key(|delivery| delivery.id);
        self.has_more |= deliveries.len() > limit;
        deliveries.truncate(limit);
        Ok(())
    }
}
