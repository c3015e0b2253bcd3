//! Chooses the deliveries of one urgency that a round leases, and puts those that are due but cannot go into lines.
//!
//! Those in no line go first, then the lines, and then the crowds, but none of the three gets all the room while
//! another wants some. It reads no more rows than there is room for, so a round costs the same however many wait.

use std::time::Duration;

use foldhash::{HashMap, HashSet};

use super::channel::Channels;
use super::crowds::Crowd;
use super::lines::{Gate, Lines, Way};
use super::patience::Patience;
use super::room::{LINE_STEP, Room, Seat};
use super::selection::Audience;
use crate::model::{ContentId, DeliveryId, LineId, Shares, Time};
use crate::store::leases::Crowded;
use crate::store::outbox::Delivery;
use crate::store::{self, Transaction};

/// How many lines move in one round, and how many crowds.
const MOST_LINES: usize = 64;
const MOST_CROWDS: usize = 16;
/// What an item is counted as besides its fragments, since a digest of many small ones is costly too.
const ITEM_BYTES: usize = 512;
/// How many of a line are given up each time that it moves.
const MOST_OVERDUE: usize = 256;

pub struct Claim {
    urgent: bool,
    room: Room,
    moving: Vec<LineId>,
    crowds: Vec<Crowd>,
    /// Messages to people share these, since each has only their cards.
    contents: HashSet<ContentId>,
}

pub struct Claimed {
    pub delivery: Delivery,
    pub seat: Seat,
    /// Whether its line should move again as soon as it is done.
    pub is_waited_for: bool,
}

/// How far some deliveries have come.
enum Passed {
    All,
    /// One of them must stay at the head of its line.
    Some,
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
        (room.seats_left() > 0).then(|| Self { urgent, room, moving, crowds: Vec::new(), contents: HashSet::default() })
    }

    pub fn moves_a_line(&self) -> bool {
        !self.moving.is_empty()
    }
}

impl Claiming<'_> {
    pub async fn claim(&mut self, mut claim: Claim) -> store::Result<()> {
        let heads = self.transaction.heads_of_crowds(claim.urgent).await?;
        claim.crowds = heads.into_iter().map(|head| Crowd::new(head, claim.urgent)).collect();

        let has_crowds = !claim.crowds.is_empty();
        let part_of = |seats: usize, is_shared| if is_shared { seats.div_ceil(2) } else { seats };
        let limit = part_of(claim.room.seats_left(), has_crowds || claim.moves_a_line());
        self.advance_unlined(&mut claim, limit).await?;

        let moving = std::mem::take(&mut claim.moving);
        let kept_for_crowds = claim.room.seats_left() - part_of(claim.room.seats_left(), has_crowds);
        for (moved, &line) in moving.iter().enumerate() {
            let seats = claim.room.seats_left().saturating_sub(kept_for_crowds);
            let step = if Gate::of(line) == Some(Gate::Host) { seats / (moving.len() - moved) } else { 0 };
            let limit = step.max(LINE_STEP).min(claim.room.seats_for(line)).min(seats);
            if limit > 0 {
                self.lines.stand_until(line, self.now);
                self.advance_line(&mut claim, line, limit).await?;
            }
        }

        let can_move = |&crowd: &usize| claim.crowds[crowd].host.is_none_or(|host| claim.room.lets_crowd_pass(host));
        let mut moving = fastrand::choose_multiple((0..claim.crowds.len()).filter(can_move), MOST_CROWDS);
        // The newest has most likely the least to send, and leaves its part to the others.
        moving.sort_unstable_by_key(|&crowd| claim.crowds[crowd].head.id);
        while let Some(crowd) = moving.pop() {
            let limit = claim.room.seats_for_crowds().div_ceil(moving.len() + 1);
            if limit > 0 {
                self.advance_crowd(&mut claim, crowd, limit).await?;
            }
        }
        Ok(())
    }

    async fn advance_unlined(&mut self, claim: &mut Claim, limit: usize) -> store::Result<()> {
        let mut deliveries = self.transaction.first_due(LineId::NONE, claim.urgent, self.now, limit).await?;
        self.add_earlier(claim, &mut deliveries, None, limit).await?;
        self.pass(claim, deliveries, false, |_| LineId::NONE).await?;
        Ok(())
    }

    async fn advance_line(&mut self, claim: &mut Claim, line: LineId, limit: usize) -> store::Result<()> {
        // Those in a line are all due, whatever another node's clock said.
        let deliveries = self.transaction.first_due(line, claim.urgent, Time::NEVER, limit).await?;
        let are_all = deliveries.len() < limit;
        let is_far_behind = self.is_far_behind(&deliveries);
        let claimed_before = self.claimed.len();

        if matches!(self.pass(claim, deliveries, false, |_| line).await?, Passed::All) && are_all {
            self.lines.remove(line);
            return Ok(());
        }
        if let Some(last) = self.claimed[claimed_before..].last_mut() {
            last.is_waited_for = true;
        }
        if is_far_behind {
            self.take_overdue(line, claim.urgent).await?;
        }
        Ok(())
    }

    /// `crowd` is an index into the claim's.
    async fn advance_crowd(&mut self, claim: &mut Claim, crowd: usize, limit: usize) -> store::Result<()> {
        let (line, host) = (claim.crowds[crowd].head.line, claim.crowds[crowd].host);
        // It overtakes none that wait outside of crowds, since those may be to the same destinations.
        let mut due_by = Time::NEVER;
        for outside in std::iter::once(LineId::NONE).chain(host) {
            if let Some(first) = self.transaction.next_due(outside, claim.urgent).await? {
                due_by = due_by.min(first - Duration::from_millis(1));
            }
        }

        let mut deliveries = self.transaction.first_due(line, claim.urgent, due_by, limit).await?;
        let is_far_behind = self.is_far_behind(&deliveries);
        self.add_earlier(claim, &mut deliveries, Some(crowd), limit).await?;
        // So it is as good as at the head of its host's line.
        let from = |way: Way| host.filter(|&host| host == way.host).unwrap_or(LineId::NONE);
        self.pass(claim, deliveries, true, from).await?;
        if is_far_behind {
            self.take_overdue(line, claim.urgent).await?;
        }
        Ok(())
    }

    /// Adds their subscribers' earlier deliveries from other crowds, so that each destination's keep their order.
    /// Past the limit, the latest stay where they are.
    async fn add_earlier(
        &mut self,
        claim: &Claim,
        deliveries: &mut Vec<Delivery>,
        own: Option<usize>,
        limit: usize,
    ) -> store::Result<()> {
        let own = own.map(|own| &claim.crowds[own]);
        let others = claim.crowds.iter().filter(|other| own.is_none_or(|own| own.may_overlap(other)));
        let (Some(oldest), Some(newest)) = (others.map(|other| other.head.id).min(), deliveries.last()) else {
            return Ok(());
        };
        if oldest > newest.id {
            return Ok(());
        }

        let subscribers: Vec<_> = deliveries.iter().map(|delivery| delivery.subscriber).collect();
        let except = own.map_or(LineId::NONE, |own| own.head.line);
        let crowded = Crowded { subscribers: &subscribers, urgent: claim.urgent, ids: oldest..newest.id, except };
        deliveries.extend(self.transaction.first_crowded(crowded, limit).await?);
        deliveries.sort_unstable_by_key(|delivery| delivery.id);
        self.has_more |= deliveries.len() > limit;
        deliveries.truncate(limit);
        Ok(())
    }

    /// Takes them through the gates that are still ahead of them. `from` gives the line that one is at the head of.
    async fn pass(
        &mut self,
        claim: &mut Claim,
        deliveries: Vec<Delivery>,
        is_in_crowd: bool,
        from: impl Fn(Way) -> LineId,
    ) -> store::Result<Passed> {
        let seats = self.seats(claim, &deliveries).await?;
        let mut passed = Passed::All;
        let mut leased = Vec::new();
        let mut set_aside = HashMap::<_, Vec<DeliveryId>>::default();
        for (delivery, seat) in deliveries.into_iter().zip(seats) {
            let seat = Seat { is_in_crowd, ..seat };
            match self.stop_of(&claim.room, &delivery, seat, from(seat.way)) {
                None => {
                    claim.room.take(seat, true);
                    leased.push(delivery.id);
                    self.claimed.push(Claimed { delivery, seat, is_waited_for: false });
                }
                Some(same) if same == from(seat.way) => {
                    passed = Passed::Some;
                    break;
                }
                Some(next) => {
                    self.lines.add(next);
                    set_aside.entry(next).or_default().push(delivery.id);
                }
            }
        }

        if !leased.is_empty() {
            self.transaction.lease_deliveries(&leased, self.lease_end).await?;
        }
        self.has_more |= !set_aside.is_empty();
        for (line, ids) in set_aside {
            self.transaction.put_in_line(&ids, line, None).await?;
        }
        Ok(passed)
    }

    fn is_far_behind(&self, deliveries: &[Delivery]) -> bool {
        deliveries.iter().any(|delivery| self.patience.is_overdue(delivery, self.now))
    }

    /// Without this, a line that moves more slowly than it grows would have no end. A retry stays, since only all its
    /// attempts can show that its destination is dead.
    async fn take_overdue(&mut self, line: LineId, urgent: bool) -> store::Result<()> {
        let mut overdue = self.transaction.first_due(line, urgent, Time::NEVER, MOST_OVERDUE).await?;
        overdue.retain(|delivery| delivery.attempts == 0 && self.patience.is_overdue(delivery, self.now));
        let ids: Vec<_> = overdue.iter().map(|delivery| delivery.id).collect();
        self.overdue.extend(overdue);
        self.transaction.lease_deliveries(&ids, self.lease_end).await
    }

    /// The line that it must wait in, if any. `from` is the one that it is at the head of.
    fn stop_of(&self, room: &Room, delivery: &Delivery, seat: Seat, from: LineId) -> Option<LineId> {
        let stops_at = |&gate: &Gate| {
            let line = seat.way.line_at(gate);
            let is_ahead = Some(gate) > Gate::of(from);
            // The others for its destination wait for a retry, and not it for them.
            let may_pass_the_line = gate == Gate::Destination && delivery.attempts > 0;
            let joins_the_line = is_ahead && self.lines.has(line) && !may_pass_the_line;
            joins_the_line || !room.lets_pass(gate, seat)
        };
        let gate = Gate::ALL.into_iter().find(stops_at)?;
        // Were it to go back, a smaller one for its destination could pass it.
        let stays = gate == Gate::Subscriber && from == seat.way.destination;
        Some(if stays { from } else { seat.way.line_at(gate) })
    }

    async fn seats(&mut self, claim: &mut Claim, deliveries: &[Delivery]) -> store::Result<Vec<Seat>> {
        if deliveries.is_empty() {
            return Ok(Vec::new());
        }
        let items = deliveries.iter().flat_map(|delivery| delivery.payload.items());
        let contents: HashSet<_> = items.map(|item| item.content).collect();
        let sizes = self.transaction.content_sizes(&Vec::from_iter(contents)).await?;

        let seat = |delivery: &Delivery| {
            let has_own_copy = self.channels.at(&delivery.address).channel().audience == Audience::Programs;
            let items = delivery.payload.items();
            let contents = items.iter().map(|item| item.content);
            let unshared = contents.filter(|&content| claim.contents.insert(content) || has_own_copy);
            Seat {
                way: Way::of(delivery),
                bytes: unshared.filter_map(|content| sizes.get(&content)).sum::<usize>() + ITEM_BYTES * items.len(),
                at_once: Shares::DEFAULT.sent_at_once,
                is_in_crowd: false,
            }
        };
        Ok(deliveries.iter().map(seat).collect())
    }
}
