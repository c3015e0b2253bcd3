//! The log of profile changes. A revision sees exactly the documents whose ids lie between its own and its end.

use std::ops::RangeInclusive;

use serde::Deserialize;

use super::routing::{MAY_BE_URGENT, Routing};
use super::subscribers::{HoursColumns, LanguageColumn};
use super::{Json, Reader, Result, Transaction, args, bulk, to_json};
use crate::model::{
    ContentId, DocumentId, Hours, Partition, Partitions, ProfileId, RevisionId, ShareFactor, SubscriberId, Tick, Time,
};
use crate::profile::preferences::Language;

/// What is left of such a revision says only when it ended. Without a subscriber it has no results.
const EMPTY: &str = "subscriber = 0, routing = '', xml = ''";

pub(super) struct NewRevision<'a> {
    pub id: RevisionId,
    pub profile: ProfileId,
    pub subscriber: SubscriberId,
    pub routing: &'a Routing,
    pub xml: &'a str,
}

#[derive(sqlx::FromRow)]
pub struct RevisionText {
    pub id: RevisionId,
    pub xml: String,
}

/// What a node's index keeps of a revision.
#[derive(sqlx::FromRow)]
pub struct ToIndex {
    pub id: RevisionId,
    pub xml: String,
    pub may_be_urgent: bool,
}

/// Two revisions of one profile.
#[derive(sqlx::FromRow)]
pub struct Succession {
    pub earlier: RevisionId,
    pub later: RevisionId,
}

pub struct EarlierItem {
    /// The one of its profile that sees the later document.
    pub revision: RevisionId,
    pub content: ContentId,
}

/// A revision, with what it takes to route its results.
#[derive(Debug, sqlx::FromRow, Deserialize)]
pub struct Recipient {
    pub revision: RevisionId,
    until: Option<Tick>,
    pub profile: ProfileId,
    pub subscriber: SubscriberId,
    #[sqlx(try_from = "Json<Routing>")]
    #[serde(deserialize_with = "bulk::json")]
    pub routing: Routing,
    #[sqlx(flatten, try_from = "HoursColumns")]
    #[serde(deserialize_with = "bulk::from::<HoursColumns, _, _>")]
    pub hours: Hours,
    #[sqlx(try_from = "Option<String>")]
    #[serde(deserialize_with = "bulk::from::<Option<String>, _, _>")]
    language: LanguageColumn,
    #[sqlx(try_from = "Option<i64>")]
    #[serde(deserialize_with = "bulk::from::<Option<i64>, _, _>")]
    pub share: ShareFactor,
}

impl Recipient {
    /// The profile's, or else the subscriber's.
    pub fn language(&self) -> Option<&Language> {
        self.routing.preferences.language.as_ref().or(self.language.0.as_ref())
    }

    pub fn sees(&self, document: DocumentId) -> bool {
        self.revision.tick() < document.tick() && self.until.is_none_or(|until| document.tick() < until)
    }
}

impl Reader {
    /// The first revisions of these ticks and partitions that a document after `horizon` can still meet.
    pub async fn revisions(
        &mut self,
        ticks: RangeInclusive<Tick>,
        partitions: Partitions,
        horizon: Tick,
        limit: usize,
    ) -> Result<Vec<ToIndex>> {
        let sql = format!(
            "SELECT id, xml, {MAY_BE_URGENT} AS may_be_urgent FROM revisions \
             WHERE id >= $1 AND id <= $2 AND slice >= $3 AND slice < $4 \
             AND (until IS NULL OR (until > $5 AND until > id AND xml <> '')) \
             ORDER BY id LIMIT $6"
        );
        self.all(&sql, args![*ticks.start(), *ticks.end(), partitions.low, partitions.high, horizon, limit]).await
    }

    /// The revisions that ended after one horizon and no later than the next.
    pub async fn ended_revisions(&mut self, after: Tick, through: Tick) -> Result<Vec<RevisionId>> {
        self.values("SELECT id FROM revisions WHERE until > $1 AND until <= $2", args![after, through]).await
    }

    /// Each revision that began between two documents and sees the second, with those before it that saw any of them.
    pub async fn successors(&mut self, first: DocumentId, last: DocumentId) -> Result<Vec<Succession>> {
        // `+ 0` keeps the planner on the index of profiles.
        let sql = "SELECT e.id AS earlier, l.id AS later FROM revisions l JOIN revisions e ON e.profile = l.profile \
                   WHERE l.id > $1 AND l.id < $2 AND COALESCE(l.until, $2 + 1) > $2 \
                   AND e.id + 0 < l.id AND e.until + 0 > $1";
        self.all(sql, args![first, last]).await
    }

    /// Those of these whose text has this name in it.
    pub async fn revisions_naming(&mut self, revisions: &[RevisionId], name: &str) -> Result<Vec<RevisionText>> {
        let among = self.dialect().among("$1");
        let sql = format!("SELECT id, xml FROM revisions WHERE id {among} AND xml LIKE $2");
        self.all(&sql, args![revisions, format!("%{name}%")]).await
    }

    /// The items of earlier documents that have these contents, the oldest first, for profiles of these partitions.
    pub async fn earlier_items(
        &mut self,
        earlier: &[DocumentId],
        contents: &[ContentId],
        document: DocumentId,
        partitions: Partitions,
    ) -> Result<Vec<EarlierItem>> {
        let (of_documents, of_contents) = (self.dialect().among("$1"), self.dialect().among("$2"));
        // One text for each document, since a row costs more to fetch than to find. `+ 0` keeps the planner on the
        // index of profiles.
        let sql = format!(
            "SELECT string_agg(r.id || ' ' || i.content, ',') FROM inbox i JOIN revisions r ON r.profile = i.profile \
             WHERE i.document {of_documents} AND i.content {of_contents} \
             AND r.id + 0 < $3 AND COALESCE(r.until, $3 + 1) > $3 AND r.slice >= $4 AND r.slice < $5 \
             GROUP BY i.document ORDER BY i.document"
        );
        let lists: Vec<String> =
            self.values(&sql, args![earlier, contents, document, partitions.low, partitions.high]).await?;
        let read = |pair: &str| {
            let (revision, content) = pair.split_once(' ')?;
            Some(EarlierItem { revision: revision.parse().ok()?, content: content.parse().ok()? })
        };
        Ok(lists.iter().flat_map(|list| list.split(',')).filter_map(read).collect())
    }

    /// Deleted profiles and suspended subscribers are left out.
    pub async fn recipients(&mut self, revisions: &[RevisionId]) -> Result<Vec<Recipient>> {
        let among = self.dialect().among("$1");
        let sql = format!(
            "SELECT r.id AS revision, r.until, r.profile, r.subscriber, r.routing, \
                    s.time_zone, s.quiet_start, s.quiet_end, s.language, s.share \
             FROM revisions r JOIN subscribers s ON s.id = r.subscriber \
             WHERE r.id {among} AND NOT s.suspended"
        );
        let fields = "revision, until, profile, subscriber, routing, \
                      json_array(time_zone, quiet_start, quiet_end), language, share";
        self.bulk(fields, &sql, args![revisions]).await
    }

    /// The same, for these profiles as they are now.
    pub async fn current_recipients(&mut self, profiles: &[ProfileId]) -> Result<Vec<Recipient>> {
        let among = self.dialect().among("$1");
        let revisions =
            self.values(&format!("SELECT revision FROM profiles WHERE id {among}"), args![profiles]).await?;
        self.recipients(&revisions).await
    }
}

impl Transaction {
    pub(super) async fn add_revisions(&mut self, revisions: &[NewRevision<'_>]) -> Result<()> {
        let mut rows = Vec::new();
        for &NewRevision { id, profile, subscriber, routing, xml } in revisions {
            rows.push(args![id, Partition::of(subscriber), profile, subscriber, to_json(routing), xml]);
        }
        self.insert("INSERT INTO revisions (id, slice, profile, subscriber, routing, xml)", rows, "").await
    }

    pub(super) async fn end_revision(&mut self, profile: ProfileId, tick: Tick, now: Time) -> Result<()> {
        let sql = "UPDATE revisions SET until = $2, ended = $3 WHERE profile = $1 AND until IS NULL";
        self.run(sql, args![profile, tick, now]).await
    }

    /// Takes the text from those that no waiting document can see. The clock must be locked.
    pub(super) async fn empty_past_revisions(&mut self, profiles: &[ProfileId]) -> Result<()> {
        let horizon = self.horizon(Partitions::ALL).await?;
        let among = self.dialect().among("$1");
        // `+ 0` keeps the planner on the index of profiles.
        let sql = format!("UPDATE revisions SET {EMPTY} WHERE profile {among} AND until + 0 <= $2 AND xml <> ''");
        self.run(&sql, args![profiles, horizon]).await
    }

    /// The rows stay a while without their text, so that every node learns of their end.
    pub(super) async fn erase_revisions(&mut self, profiles: &[ProfileId], tick: Tick, now: Time) -> Result<()> {
        let among = self.dialect().among("$1");
        let sql =
            format!("UPDATE revisions SET until = COALESCE(until, $2), ended = $3, {EMPTY} WHERE profile {among}");
        self.run(&sql, args![profiles, tick, now]).await
    }
}
