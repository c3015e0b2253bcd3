//! The one row that documents and profile revisions take their ids from, so that those ids are in commit order.

use super::{Reader, Result, Transaction, args};
use crate::model::Tick;

impl Reader {
    /// Every document and revision up to here is committed.
    pub async fn last_tick(&mut self) -> Result<Tick> {
        self.value("SELECT tick FROM clock", args![]).await
    }
}

impl Transaction {
    /// The clock stays locked until the transaction ends. Take it before the row of a source or a profile.
    pub async fn take_tick(&mut self) -> Result<Tick> {
        self.take_ticks(1).await
    }

    /// Gives the first; the others follow it.
    pub(super) async fn take_ticks(&mut self, count: usize) -> Result<Tick> {
        self.value("UPDATE clock SET tick = tick + $1 RETURNING tick - $1 + 1", args![count]).await
    }
}
