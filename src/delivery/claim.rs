//! Chooses the deliveries of one urgency that a round leases, and puts those that are due but cannot go into lines.
//!
//! It reads no more rows than there is room for, so a round costs the same however many wait.

use foldhash::{HashMap, HashSet};

use super::channel::Channels;
use super::lines::{Gate, Lines, Way};
use super::patience::Patience;
use super::room::{LINE_STEP, Room, Seat};
use super::selection::Audience;
use crate::model::{ContentId, DeliveryId, LineId, Shares, Time};
use crate::store::outbox::Delivery;
use crate::store::{self, Transaction};

/// How many lines move in one round.
const MOST_LINES: usize = 64;
/// What an item is counted as besides its fragments, since a digest of many small ones is costly too.
const ITEM_BYTES: usize = 512;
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
    /// Whether some went into lines, so that others may be due behind them.
    pub has_set_aside: bool,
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
        // Neither the lines nor the others get all the room.
        let seats = claim.room.seats_left();
        let limit = if claim.moves_a_line() { seats.div_ceil(2) } else { seats };
        self.advance(&mut claim, LineId::NONE, limit).await?;

        for line in std::mem::take(&mut claim.moving) {
            let step = if Gate::of(line) == Some(Gate::Host) { usize::MAX } else { LINE_STEP };
            let limit = step.min(claim.room.seats_for(line)).min(claim.room.seats_left());
            if limit > 0 {
                self.lines.stand_until(line, self.now);
                self.advance(&mut claim, line, limit).await?;
            }
        }
        Ok(())
    }

    /// Takes the first of a line through the gates that are still ahead of them.
    async fn advance(&mut self, claim: &mut Claim, line: LineId, limit: usize) -> store::Result<()> {
        // Those in a line are all due, whatever another node's clock said.
        let due_by = if line == LineId::NONE { self.now } else { Time::NEVER };
        let deliveries = self.transaction.first_due(line, claim.urgent, due_by, limit).await?;
        let mut is_emptied = deliveries.len() < limit;
        let is_far_behind = deliveries.iter().any(|delivery| self.patience.is_overdue(delivery, self.now));
        let seats = self.seats(claim, &deliveries).await?;

        let mut leased = Vec::new();
        let mut set_aside = HashMap::<_, Vec<DeliveryId>>::default();
        for (delivery, seat) in deliveries.into_iter().zip(seats) {
            match self.stop_of(&claim.room, &delivery, seat, line) {
                None => {
                    claim.room.take(seat, true);
                    leased.push(delivery.id);
                    self.claimed.push(Claimed { delivery, seat, is_waited_for: false });
                }
                Some(same) if same == line => {
                    is_emptied = false;
                    break;
                }
                Some(next) => {
                    self.lines.add(next);
                    set_aside.entry(next).or_default().push(delivery.id);
                }
            }
        }

        if is_emptied {
            self.lines.remove(line);
        } else if line != LineId::NONE
            && !leased.is_empty()
            && let Some(last) = self.claimed.last_mut()
        {
            last.is_waited_for = true;
        }
        if !leased.is_empty() {
            self.transaction.lease_deliveries(&leased, self.lease_end).await?;
        }
        self.has_set_aside |= !set_aside.is_empty();
        for (line, ids) in set_aside {
            self.transaction.put_in_line(&ids, line, None).await?;
        }
        if is_far_behind && !is_emptied && line != LineId::NONE {
            self.take_overdue(line, claim.urgent).await?;
        }
        Ok(())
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
            }
        };
        Ok(deliveries.iter().map(seat).collect())
    }
}
