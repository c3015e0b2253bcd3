//! Profiles, and the log of their revisions.

use std::ops::Range;

use super::routing::Routing;
use super::subscribers::HoursColumns;
use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::model::Hours;
use crate::model::Page;
use crate::model::Time;
use crate::model::shard::slice_of;

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct StoredProfile {
    pub id: i64,
    pub subscriber: i64,
    pub name: Option<String>,
    pub paused: bool,
    pub created: Time,
    pub updated: Time,
    pub problem: Option<String>,
    #[sqlx(try_from = "Json<Routing>")]
    pub routing: Routing,
    pub xml: String,
}

pub struct NewProfile {
    pub subscriber: i64,
    pub name: Option<String>,
    pub routing: Routing,
    pub xml: String,
}

/// A revision that matched, with what it takes to route its results.
#[derive(Debug, sqlx::FromRow)]
pub struct Recipient {
    pub revision: i64,
    pub until: Option<i64>,
    pub profile: i64,
    pub subscriber: i64,
    #[sqlx(try_from = "Json<Routing>")]
    pub routing: Routing,
    #[sqlx(flatten, try_from = "HoursColumns")]
    pub hours: Hours,
}

impl Recipient {
    pub fn sees(&self, document: i64) -> bool {
        self.revision < document && self.until.is_none_or(|until| document < until)
    }
}

const SELECT: &str = "SELECT p.*, r.routing, r.xml FROM profiles p JOIN revisions r ON r.id = p.revision";
const INSERT_REVISIONS: &str = "INSERT INTO revisions (id, slice, profile, subscriber, routing, xml)";

impl Reader {
    pub async fn profile(&mut self, id: i64, owner: Option<i64>) -> Result<Option<StoredProfile>> {
        self.optional(&format!("{SELECT} WHERE p.id = $1 AND ($2 IS NULL OR p.subscriber = $2)"), args![id, owner])
            .await
    }

    pub async fn profiles(&mut self, owner: Option<i64>, page: Page<i64>) -> Result<Vec<StoredProfile>> {
        let owned = if owner.is_some() { "p.subscriber = $3" } else { "$3 IS NULL" };
        self.all(
            &format!("{SELECT} WHERE p.id > $1 AND {owned} ORDER BY p.id LIMIT $2"),
            args![page.above(), page.limit, owner],
        )
        .await
    }

    pub async fn profile_names(&mut self, ids: &[i64]) -> Result<foldhash::HashMap<i64, Option<String>>> {
        Ok(self.all("SELECT id, name FROM profiles WHERE id = ANY($1)", args![ids]).await?.into_iter().collect())
    }

    pub async fn profile_count(&mut self, owner: Option<i64>) -> Result<i64> {
        match owner {
            Some(owner) => self.value::<i64>("SELECT COUNT(*) FROM profiles WHERE subscriber = $1", args![owner]).await,
            None => self.value::<i64>("SELECT COUNT(*) FROM profiles", args![]).await,
        }
    }

    /// The texts of a shard's revisions among these ids that a document after `horizon` can still meet.
    pub async fn revisions(
        &mut self,
        ids: Range<i64>,
        slices: Range<i64>,
        horizon: i64,
        limit: i64,
    ) -> Result<Vec<(i64, String)>> {
        let sql = "SELECT id, xml FROM revisions WHERE id >= $1 AND id < $2 AND slice >= $3 AND slice < $4 \
                   AND (until IS NULL OR (until > $5 AND until > id AND xml <> '')) ORDER BY id LIMIT $6";
        self.all(sql, args![ids.start, ids.end, slices.start, slices.end, horizon, limit]).await
    }

    /// The revisions that ended after one horizon and no later than the next.
    pub async fn ended_revisions(&mut self, after: i64, through: i64) -> Result<Vec<i64>> {
        self.values::<i64>("SELECT id FROM revisions WHERE until > $1 AND until <= $2", args![after, through]).await
    }

    /// Deleted profiles and suspended subscribers are left out.
    pub async fn recipients(&mut self, revisions: &[i64]) -> Result<Vec<Recipient>> {
        let sql = "SELECT r.id AS revision, r.until, r.profile, r.subscriber, r.routing, s.time_zone, s.quiet_start, s.quiet_end \
                   FROM revisions r JOIN subscribers s ON s.id = r.subscriber WHERE r.id = ANY($1) AND NOT s.suspended";
        self.all(sql, args![revisions]).await
    }

    /// The same, for these profiles as they are now.
    pub async fn current_recipients(&mut self, profiles: &[i64]) -> Result<Vec<Recipient>> {
        let revisions = self.values::<i64>("SELECT revision FROM profiles WHERE id = ANY($1)", args![profiles]).await?;
        self.recipients(&revisions).await
    }
}

impl Transaction {
    /// Gives the first id; the others follow it.
    pub async fn add_profiles(&mut self, profiles: &[NewProfile], now: Time) -> Result<i64> {
        let first = self.take_ticks(profiles.len()).await?;
        let numbered = || (first..).zip(profiles);
        let rows =
            numbered().map(|(id, new)| args![id, new.subscriber, id, new.name.as_deref(), false, now, now]).collect();
        self.insert("INSERT INTO profiles (id, subscriber, revision, name, paused, created, updated)", rows, "")
            .await?;
        let rows = numbered()
            .map(|(id, new)| args![id, slice_of(new.subscriber), id, new.subscriber, to_json(&new.routing), &new.xml])
            .collect();
        self.insert(INSERT_REVISIONS, rows, "").await?;
        Ok(first)
    }

    /// Ends the profile's revision at `tick`, and starts one as given there. A paused one ends as it starts.
    pub async fn revise_profile(&mut self, profile: &StoredProfile, tick: i64) -> Result<()> {
        let end = "UPDATE revisions SET until = $2, ended = $3 WHERE profile = $1 AND until IS NULL";
        self.execute(end, args![profile.id, tick, profile.updated]).await?;
        let row = args![
            tick,
            slice_of(profile.subscriber),
            profile.id,
            profile.subscriber,
            to_json(&profile.routing),
            &profile.xml
        ];
        self.insert(INSERT_REVISIONS, vec![row], "").await?;
        if profile.paused {
            self.execute(end, args![profile.id, tick, profile.updated]).await?;
        }
        let sql = "UPDATE profiles SET revision = $2, name = $3, paused = $4, updated = $5, problem = $6 WHERE id = $1";
        self.execute(
            sql,
            args![
                profile.id,
                tick,
                profile.name.as_deref(),
                profile.paused,
                profile.updated,
                profile.problem.as_deref()
            ],
        )
        .await
        .map(drop)
    }

    pub async fn delete_profile(&mut self, id: i64, owner: Option<i64>, now: Time) -> Result<bool> {
        let tick = self.take_tick().await?;
        let deleted = self
            .values::<i64>(
                "DELETE FROM profiles WHERE id = $1 AND ($2 IS NULL OR subscriber = $2) RETURNING id",
                args![id, owner],
            )
            .await?;
        self.erase_revisions(&deleted, tick, now).await?;
        Ok(!deleted.is_empty())
    }

    pub(super) async fn erase_revisions(&mut self, profiles: &[i64], tick: i64, now: Time) -> Result<()> {
        let sql = "UPDATE revisions SET until = COALESCE(until, $2), ended = $3, subscriber = 0, routing = '', xml = '' WHERE profile = ANY($1)";
        self.execute(sql, args![profiles, tick, now]).await.map(drop)
    }

    /// Tells the owners of these revisions why they were stopped.
    pub async fn set_problem(&mut self, revisions: &[i64], document: i64, problem: &str) -> Result<()> {
        let sql = "UPDATE profiles SET problem = $3 WHERE revision < $2 AND revision = ANY($1) AND id IN (SELECT profile FROM revisions WHERE id = ANY($1))";
        self.execute(sql, args![revisions, document, problem]).await.map(drop)
    }
}
