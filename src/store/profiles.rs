//! Profiles as they are now. Every change also goes into the log of revisions.

use foldhash::HashMap;

use super::revisions::NewRevision;
use super::routing::Routing;
use super::{Json, Reader, Result, Transaction, args};
use crate::model::{DocumentId, Owner, Page, ProfileId, RevisionId, SubscriberId, Tick, Time};

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct StoredProfile {
    pub id: ProfileId,
    pub subscriber: SubscriberId,
    pub name: Option<String>,
    pub paused: bool,
    pub created: Time,
    pub updated: Time,
    /// Why it was last stopped on a document.
    pub problem: Option<String>,
    #[sqlx(try_from = "Json<Routing>")]
    pub routing: Routing,
    pub xml: String,
}

pub struct NewProfile {
    pub subscriber: SubscriberId,
    pub name: Option<String>,
    pub routing: Routing,
    pub xml: String,
}

const SELECT: &str = "SELECT p.*, r.routing, r.xml FROM profiles p JOIN revisions r ON r.id = p.revision";

impl Reader {
    pub async fn profile(&mut self, owner: Owner, id: ProfileId) -> Result<Option<StoredProfile>> {
        let sql = format!("{SELECT} WHERE p.id = $1 AND ($2 IS NULL OR p.subscriber = $2)");
        self.optional(&sql, args![id, owner.subscriber()]).await
    }

    pub async fn profiles(&mut self, owner: Owner, page: Page<ProfileId>) -> Result<Vec<StoredProfile>> {
        let owned = match owner {
            Owner::Subscriber(_) => "p.subscriber = $3",
            Owner::Anyone => "$3 IS NULL",
        };
        let sql = format!("{SELECT} WHERE p.id > $1 AND {owned} ORDER BY p.id LIMIT $2");
        self.all(&sql, args![page.above(), page.limit, owner.subscriber()]).await
    }

    pub async fn profiles_of(&mut self, subscribers: &[SubscriberId]) -> Result<Vec<StoredProfile>> {
        let among = self.dialect().among("$1");
        self.all(&format!("{SELECT} WHERE p.subscriber {among} ORDER BY p.id"), args![subscribers]).await
    }

    pub async fn routings_of(&mut self, subscriber: SubscriberId) -> Result<Vec<(ProfileId, Routing)>> {
        let sql =
            "SELECT p.id, r.routing FROM profiles p JOIN revisions r ON r.id = p.revision WHERE p.subscriber = $1";
        let rows: Vec<(ProfileId, Json<Routing>)> = self.all(sql, args![subscriber]).await?;
        Ok(rows.into_iter().map(|(id, Json(routing))| (id, routing)).collect())
    }

    /// Those up to `last` whose text has this name in it.
    pub async fn profiles_naming(
        &mut self,
        name: &str,
        page: Page<ProfileId>,
        last: ProfileId,
    ) -> Result<Vec<StoredProfile>> {
        let sql = format!("{SELECT} WHERE p.id > $1 AND p.id <= $2 AND r.xml LIKE $3 ORDER BY p.id LIMIT $4");
        self.all(&sql, args![page.above(), last, format!("%{name}%"), page.limit]).await
    }

    /// A deleted profile has no entry.
    pub async fn profile_names(&mut self, ids: &[ProfileId]) -> Result<HashMap<ProfileId, Option<String>>> {
        let among = self.dialect().among("$1");
        let names =
            self.bulk("id, name", &format!("SELECT id, name FROM profiles WHERE id {among}"), args![ids]).await?;
        Ok(names.into_iter().collect())
    }

    /// A subscriber without profiles has no entry.
    pub async fn profile_counts(&mut self, subscribers: &[SubscriberId]) -> Result<HashMap<SubscriberId, usize>> {
        let among = self.dialect().among("$1");
        let sql = format!("SELECT subscriber, COUNT(*) FROM profiles WHERE subscriber {among} GROUP BY subscriber");
        let counts: Vec<(SubscriberId, i64)> = self.all(&sql, args![subscribers]).await?;
        Ok(counts.into_iter().map(|(subscriber, count)| (subscriber, count as usize)).collect())
    }

    pub async fn profile_count(&mut self, owner: Owner) -> Result<usize> {
        match owner {
            Owner::Subscriber(id) => self.count("SELECT COUNT(*) FROM profiles WHERE subscriber = $1", args![id]).await,
            Owner::Anyone => self.count("SELECT COUNT(*) FROM profiles", args![]).await,
        }
    }
}

impl Transaction {
    /// Gives their ids. It locks the clock.
    pub async fn add_profiles(&mut self, profiles: &[NewProfile], now: Time) -> Result<Vec<ProfileId>> {
        let first = self.take_ticks(profiles.len()).await?;
        let mut rows = Vec::new();
        let mut revisions = Vec::new();
        for (tick, NewProfile { subscriber, name, routing, xml }) in first.onward().zip(profiles) {
            let subscriber = *subscriber;
            rows.push(args![tick.profile(), subscriber, tick.revision(), name.as_deref(), false, now, now]);
            revisions.push(NewRevision { id: tick.revision(), profile: tick.profile(), subscriber, routing, xml });
        }
        let head = "INSERT INTO profiles (id, subscriber, revision, name, paused, created, updated)";
        self.insert(head, rows, "").await?;
        self.add_revisions(&revisions).await?;
        Ok(revisions.iter().map(|revision| revision.profile).collect())
    }

    /// Ends its revision at `tick`, which keeps the text for when it is resumed.
    pub async fn pause_profile(&mut self, id: ProfileId, tick: Tick, now: Time) -> Result<()> {
        self.end_revision(id, tick, now).await?;
        self.run("UPDATE profiles SET paused = TRUE, updated = $2 WHERE id = $1", args![id, now]).await
    }

    /// Ends the profile's revision at `tick`, and starts one as given there. That ends as it starts if the profile is
    /// paused, or its owner suspended.
    pub async fn revise_profile(&mut self, profile: &StoredProfile, tick: Tick, now: Time) -> Result<()> {
        let StoredProfile { id, subscriber, paused, updated, ref routing, ref xml, .. } = *profile;
        self.end_revision(id, tick, now).await?;
        self.empty_past_revisions(&[id]).await?;
        self.add_revisions(&[NewRevision { id: tick.revision(), profile: id, subscriber, routing, xml }]).await?;
        if paused || self.subscriber(subscriber).await?.is_some_and(|owner| owner.suspended) {
            self.end_revision(id, tick, now).await?;
        }

        let sql = "UPDATE profiles SET revision = $2, name = $3, paused = $4, updated = $5, problem = $6 WHERE id = $1";
        let args = args![id, tick.revision(), profile.name.as_deref(), paused, updated, profile.problem.as_deref()];
        self.run(sql, args).await
    }

    /// Says whether there was one. It locks the clock.
    pub async fn delete_profile(&mut self, owner: Owner, id: ProfileId, now: Time) -> Result<bool> {
        let tick = self.take_tick().await?;
        let sql = "DELETE FROM profiles WHERE id = $1 AND ($2 IS NULL OR subscriber = $2)";
        let was_there = self.changes(sql, args![id, owner.subscriber()]).await?;
        if was_there {
            self.erase_revisions(&[id], tick, now).await?;
        }
        Ok(was_there)
    }

    /// Notes a problem with a document, on the profiles that had these revisions when it came, and still have.
    pub async fn set_problem(&mut self, revisions: &[RevisionId], document: DocumentId, problem: &str) -> Result<()> {
        let among = self.dialect().among("$1");
        let sql = format!(
            "UPDATE profiles SET problem = $3 \
             WHERE revision < $2 AND revision {among} AND id IN (SELECT profile FROM revisions WHERE id {among})"
        );
        self.run(&sql, args![revisions, document, problem]).await
    }
}
