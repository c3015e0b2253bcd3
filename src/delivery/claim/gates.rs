//! Takes some deliveries through the gates: each is leased, or put in the line of the first gate that stops it.

use foldhash::{HashMap, HashSet};

use super::{Claim, Claimed, Claiming};
use crate::delivery::lines::{Gate, Way};
use crate::delivery::room::{Room, Seat};
use crate::delivery::selection::Audience;
use crate::model::{DeliveryId, LineId, Shares};
use crate::store;
use crate::store::outbox::Delivery;

/// What an item is counted as besides its fragments, since a digest of many small ones is costly too.
const ITEM_BYTES: usize = 512;

/// Where some deliveries have waited.
#[derive(Clone, Copy)]
pub enum Origin {
    Unlined,
    Line(LineId),
    /// With the line of its host, unless it is mixed.
    Crowd(Option<LineId>),
}

impl Origin {
    /// The line that they are at the head of. A crowd's are older than all in their host's.
    fn line(self) -> LineId {
        match self {
            Self::Line(line) | Self::Crowd(Some(line)) => line,
            Self::Unlined | Self::Crowd(None) => LineId::NONE,
        }
    }
}

#[derive(PartialEq)]
pub enum Progress {
    AllMoved,
    /// One of them must stay where it is, and so must those behind it.
    Halted,
}

impl Claiming<'_> {
    pub(super) async fn pass_gates(
        &mut self,
        claim: &mut Claim,
        deliveries: Vec<Delivery>,
        origin: Origin,
    ) -> store::Result<Progress> {
        let seats = self.seats(claim, &deliveries, origin).await?;
        let mut progress = Progress::AllMoved;
        let mut leased = Vec::new();
        let mut set_aside = HashMap::<_, Vec<DeliveryId>>::default();
        for (delivery, seat) in deliveries.into_iter().zip(seats) {
            let stop = self.stop_of(&claim.room, &delivery, seat, origin.line());
            if stop == Some(origin.line()) || (seat.is_in_crowd && !claim.room.has_bytes_for_crowd(seat)) {
                progress = Progress::Halted;
                break;
            }
            if let Some(line) = stop {
                self.lines.add(line);
                set_aside.entry(line).or_default().push(delivery.id);
            } else {
                claim.room.take(seat, true);
                leased.push(delivery.id);
                self.claimed.push(Claimed { delivery, seat, is_waited_for: false });
            }
        }

        if !leased.is_empty() {
            self.transaction.lease_deliveries(&leased, self.lease_end).await?;
        }
        self.has_more |= !set_aside.is_empty();
        for (line, ids) in set_aside {
            self.transaction.put_in_line(&ids, line, None).await?;
        }
        Ok(progress)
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

    async fn seats(&mut self, claim: &mut Claim, deliveries: &[Delivery], origin: Origin) -> store::Result<Vec<Seat>> {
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
                is_in_crowd: matches!(origin, Origin::Crowd(_)),
            }
        };
        Ok(deliveries.iter().map(seat).collect())
    }
}
