//! Chooses the deliveries of one urgency that a round leases, and puts those that are due but cannot go into lines.
//!
//! Those in no line go first, then the lines, and then the crowds. Each leaves half of the room if a later one wants
//! any. It reads no more deliveries than there is room for, besides the first of each crowd.

mod crowds;
mod gates;
mod sidings;

use foldhash::HashSet;

use super::channel::Channels;
use super::crowds::Crowd;
use super::lines::{Gate, Lines};
use super::patience::Patience;
use super::room::{LINE_STEP, Room, Seat};
use crate::model::{ContentId, LineId, Time};
use crate::store::outbox::Delivery;
use crate::store::{self, Transaction};
use gates::{Origin, Progress};

/// How many lines move in one round.
const MOST_LINES: usize = 64;
/// How many of a line are given up each time that it moves.
const MOST_OVERDUE: usize = 256;

pub struct Claim {
    urgent: bool,
    room: Room,
    moving: Vec<LineId>,
    /// Messages to people share these, since each has only their cards.
    contents: HashSet<ContentId>,
}

pub struct Claimed {
    pub delivery: Delivery,
    pub seat: Seat,
    /// Whether its line should move again as soon as it is done.
    pub is_waited_for: bool,
}

/// What a claim works with, and what it has come to.
pub struct Claiming<'a> {
    pub transaction: &'a mut Transaction,
    pub channels: &'a Channels,
    pub patience: &'a Patience,
    pub lines: &'a mut Lines,
    pub now: Time,
    pub lease_end: Time,
    pub claimed: Vec<Claimed>,
    /// Leased only to be given up.
    pub overdue: Vec<Delivery>,
    /// Whether others may be due behind those that it has read, though there is room.
    pub has_more: bool,
}

impl Claim {
    /// `None` if there is no room.
    pub fn new(urgent: bool, room: Room, lines: &Lines, now: Time) -> Option<Self> {
        let moving = lines.next(urgent, |line| room.seats_for(line) > 0, now, MOST_LINES);
        (room.seats_left() > 0).then(|| Self { urgent, room, moving, contents: HashSet::default() })
    }

    pub fn moves_a_line(&self) -> bool {
        !self.moving.is_empty()
    }
}

impl Claiming<'_> {
    pub async fn claim(&mut self, mut claim: Claim) -> store::Result<()> {
        let crowds = self.due_crowds(claim.urgent).await?;
        let half_if = |is_wanted, room: &Room| if is_wanted { room.seats_left() / 2 } else { 0 };

        let left_over = half_if(claim.moves_a_line() || !crowds.is_empty(), &claim.room);
        self.advance_unlined(&mut claim, &crowds, left_over).await?;
        let left_over = half_if(!crowds.is_empty(), &claim.room);
        self.advance_lines(&mut claim, left_over).await?;
        self.advance_crowds(&mut claim, &crowds).await
    }

    /// It leaves so many seats free, as does the next.
    async fn advance_unlined(&mut self, claim: &mut Claim, crowds: &[Crowd], left_over: usize) -> store::Result<()> {
        let limit = claim.room.seats_left() - left_over;
        let mut deliveries = self.transaction.first_due(LineId::NONE, claim.urgent, self.now, limit).await?;
        self.add_earlier(&mut deliveries, None, crowds, limit).await?;
        self.pass_gates(claim, deliveries, Origin::Unlined).await?;
        Ok(())
    }

    async fn advance_lines(&mut self, claim: &mut Claim, left_over: usize) -> store::Result<()> {
        let moving = std::mem::take(&mut claim.moving);
        for (moved, &line) in moving.iter().enumerate() {
            let seats = claim.room.seats_left().saturating_sub(left_over);
            let step = if Gate::of(line) == Some(Gate::Host) { seats / (moving.len() - moved) } else { 0 };
            let limit = step.max(LINE_STEP).min(claim.room.seats_for(line)).min(seats);
            if limit > 0 {
                self.lines.stand_until(line, self.now);
                self.advance_line(claim, line, limit).await?;
            }
        }
        Ok(())
    }

    async fn advance_line(&mut self, claim: &mut Claim, line: LineId, limit: usize) -> store::Result<()> {
        // Those in a line are all due, whatever another node's clock said.
        let deliveries = self.transaction.first_due(line, claim.urgent, Time::NEVER, limit).await?;
        let are_all = deliveries.len() < limit;
        let is_far_behind = self.is_far_behind(&deliveries);
        let claimed_before = self.claimed.len();

        if self.pass_gates(claim, deliveries, Origin::Line(line)).await? == Progress::AllMoved && are_all {
            self.lines.remove(line);
            return Ok(());
        }
        self.move_again_after(claimed_before);
        if is_far_behind {
            self.take_overdue(line, claim.urgent, Time::NEVER).await?;
        }
        Ok(())
    }

    /// Asks for a round as soon as the last of those claimed since then is done.
    fn move_again_after(&mut self, claimed_before: usize) {
        if let Some(last) = self.claimed[claimed_before..].last_mut() {
            last.is_waited_for = true;
        }
    }

    fn is_far_behind(&self, deliveries: &[Delivery]) -> bool {
        deliveries.iter().any(|delivery| self.patience.is_overdue(delivery, self.now))
    }

    /// Without this, a line that moves more slowly than it grows would have no end. A retry stays, since only all its
    /// attempts can show that its destination is dead.
    async fn take_overdue(&mut self, line: LineId, urgent: bool, due_by: Time) -> store::Result<()> {
        let mut overdue = self.transaction.first_due(line, urgent, due_by, MOST_OVERDUE).await?;
        overdue.retain(|delivery| delivery.attempts == 0 && self.patience.is_overdue(delivery, self.now));
        let ids: Vec<_> = overdue.iter().map(|delivery| delivery.id).collect();
        self.overdue.extend(overdue);
        self.transaction.lease_deliveries(&ids, self.lease_end).await
    }
}
