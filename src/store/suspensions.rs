//! A suspension ends a subscriber's revisions, so that no engine holds their profiles. Its end starts new ones.

use super::revisions::NewRevision;
use super::{Result, Transaction, args};
use crate::model::{Owner, Page, SubscriberId, Time};

/// How many profiles are read at a time.
const STEP: usize = 1024;

impl Transaction {
    /// It locks the clock.
    pub async fn set_suspended(&mut self, id: SubscriberId, suspended: bool, now: Time) -> Result<()> {
        let tick = self.take_tick().await?;
        let sql = "UPDATE subscribers SET suspended = $2 WHERE id = $1 AND suspended <> $2";
        if !self.changes(sql, args![id, suspended]).await? {
            return Ok(());
        }

        // An import may have added some during the suspension, so its end does this too.
        let sql = "UPDATE revisions SET until = $2, ended = $3 \
                   WHERE id IN (SELECT revision FROM profiles WHERE subscriber = $1) AND until IS NULL";
        self.run(sql, args![id, tick, now]).await?;
        if suspended { Ok(()) } else { self.restart_profiles(id).await }
    }

    /// For a database of the first release, where a suspension left them running.
    pub async fn end_suspended_revisions(&mut self, now: Time) -> Result<()> {
        let running = "id IN (SELECT revision FROM profiles WHERE subscriber IN ( \
                           SELECT id FROM subscribers WHERE suspended \
                       )) AND until IS NULL";
        if !self.exists(&format!("SELECT id FROM revisions WHERE {running} LIMIT 1"), args![]).await? {
            return Ok(());
        }
        let tick = self.take_tick().await?;
        self.run(&format!("UPDATE revisions SET until = $1, ended = $2 WHERE {running}"), args![tick, now]).await
    }

    async fn restart_profiles(&mut self, subscriber: SubscriberId) -> Result<()> {
        let mut page = Page::first(STEP);
        loop {
            let mut profiles = self.profiles(Owner::Subscriber(subscriber), page).await?;
            let Some(last) = profiles.last() else { return Ok(()) };
            page.after = Some(last.id);
            profiles.retain(|profile| !profile.paused);

            let first = self.take_ticks(profiles.len()).await?;
            let mut revisions = Vec::new();
            for (tick, profile) in first.onward().zip(&profiles) {
                let (routing, xml) = (&profile.routing, &profile.xml);
                revisions.push(NewRevision { id: tick.revision(), profile: profile.id, subscriber, routing, xml });
            }

            let ids: Vec<_> = profiles.iter().map(|profile| profile.id).collect();
            self.empty_past_revisions(&ids).await?;
            self.add_revisions(&revisions).await?;
            let among = self.dialect().among("$1");
            let sql = format!(
                "UPDATE profiles \
                 SET revision = (SELECT id FROM revisions WHERE profile = profiles.id AND until IS NULL) \
                 WHERE id {among}"
            );
            self.run(&sql, args![&ids[..]]).await?;
        }
    }
}
