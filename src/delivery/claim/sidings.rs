//! Brings deliveries back from the crowds' sidings once they are due: for a retry, or because their lease has run out.
//!
//! Each takes its place by its age, so it is ahead of all later ones to its destination.

use foldhash::HashMap;

use super::Claiming;
use crate::delivery::crowds::Crowd;
use crate::delivery::lines::{Gate, Way};
use crate::model::{DeliveryId, LineId};
use crate::store;
use crate::store::leases::Head;

/// From one siding in one round. It is more than a round can lease, so a siding does not fall behind.
const MOST_RETURNING: usize = 4096;

impl Claiming<'_> {
    /// Those that have a delivery which is due, after the sidings have given theirs back.
    pub(super) async fn due_crowds(&mut self, urgent: bool) -> store::Result<Vec<Crowd>> {
        let mut heads = self.transaction.heads_of_crowds(urgent, self.now).await?;
        let with_its_crowd = |head: &Head| Some((head.line, head.line.crowd_of_siding()?));
        let sidings: Vec<_> = heads.iter().filter_map(with_its_crowd).collect();
        for &(siding, crowd) in &sidings {
            self.bring_back(siding, crowd, urgent).await?;
        }
        if !sidings.is_empty() {
            heads = self.transaction.heads_of_crowds(urgent, self.now).await?;
        }

        heads.retain(|head| head.line.crowd_of_siding().is_none());
        Ok(heads.into_iter().map(|head| Crowd::new(head, urgent)).collect())
    }

    async fn bring_back(&mut self, siding: LineId, crowd: LineId, urgent: bool) -> store::Result<()> {
        let mut by_line = HashMap::<_, Vec<DeliveryId>>::default();
        for delivery in self.transaction.first_due(siding, urgent, self.now, MOST_RETURNING).await? {
            let line = self.last_line_on(Way::of(&delivery)).unwrap_or(crowd);
            by_line.entry(line).or_default().push(delivery.id);
        }
        for (line, ids) in by_line {
            self.transaction.put_in_line(&ids, line, None).await?;
        }
        Ok(())
    }

    /// Later deliveries may have got that far meanwhile.
    fn last_line_on(&self, way: Way) -> Option<LineId> {
        Gate::ALL.into_iter().rev().map(|gate| way.line_at(gate)).find(|&line| self.lines.has(line))
    }
}
