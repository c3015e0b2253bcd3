//! The one row that documents and profile revisions take their ids from, so that those ids are in commit order.

use super::{Reader, Result, Setting, Transaction, args};
use crate::model::{Tick, Time};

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

    /// Commits of an earlier era may be lost, while publishers, phones and NATS still know their ids. So the first
    /// node in a new era moves the clock past any that can have been given out.
    pub async fn enter_era(&mut self, era: &str, now: Time) -> Result<()> {
        self.setting_or(Setting::Era, era).await?;
        if self.replace_setting(Setting::Era, era).await? {
            // An import knows an unused database by its clock.
            self.run("UPDATE clock SET tick = $1 WHERE tick > 0 AND tick < $1", args![Tick::unreached_at(now)]).await?;
        }
        Ok(())
    }

    /// Changes nothing and waits for no row, but fails where a change would be refused.
    pub async fn try_writing(&mut self) -> Result<()> {
        self.run("UPDATE clock SET tick = tick WHERE FALSE", args![]).await
    }

    /// Gives the first; the others follow it.
    pub(super) async fn take_ticks(&mut self, count: usize) -> Result<Tick> {
        self.value("UPDATE clock SET tick = tick + $1 RETURNING tick - $1 + 1", args![count]).await
    }
}
