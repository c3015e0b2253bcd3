//! The `KEY`s that each profile has announced from each source that remembers.
//!
//! A row's hash is that of the key, and then `@` and the source's id. Format version 1 wrote the key's alone, and such
//! a row counts for the source of its document.

use foldhash::HashSet;

use super::documents::Logged;
use super::{Result, Transaction, args};
use crate::model::ProfileId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AnnouncedKey {
    pub profile: ProfileId,
    pub key: u128,
}

#[derive(PartialEq, Eq, Hash, sqlx::FromRow)]
struct Row {
    profile: ProfileId,
    key_hash: String,
}

impl Transaction {
    /// Gives those that their profiles had not announced from the document's source before.
    pub async fn remember(&mut self, document: &Logged, keys: &[AnnouncedKey]) -> Result<Vec<AnnouncedKey>> {
        let bare = |key: &AnnouncedKey| Row { profile: key.profile, key_hash: format!("{:032x}", key.key) };
        let scoped = |key: &AnnouncedKey| Row {
            profile: key.profile,
            key_hash: format!("{:032x}@{}", key.key, document.source),
        };
        if keys.is_empty() {
            return Ok(Vec::new());
        }

        let profiles: Vec<_> = keys.iter().map(|key| key.profile).collect::<HashSet<_>>().into_iter().collect();
        let hashes: Vec<_> = keys.iter().map(|key| bare(key).key_hash).collect::<HashSet<_>>().into_iter().collect();
        // `|| ''` keeps the planner from trying every pair of a profile and a hash.
        let sql = format!(
            "SELECT r.profile, r.key_hash FROM remembered r JOIN documents d ON d.id = r.document \
             WHERE r.profile {} AND LENGTH(r.key_hash) = 32 AND r.key_hash || '' {} AND d.source = $3",
            self.dialect().among("$1"),
            self.dialect().among("$2"),
        );
        let from_version_1: Vec<Row> = self.all(&sql, args![&profiles[..], &hashes[..], document.source]).await?;
        let from_version_1: HashSet<_> = from_version_1.into_iter().collect();

        let unknown: Vec<_> = keys.iter().filter(|key| !from_version_1.contains(&bare(key))).collect();
        let rows = unknown.iter().map(|key| args![key.profile, scoped(key).key_hash, document.id]).collect();
        let tail = "ON CONFLICT DO NOTHING RETURNING profile, key_hash";
        let added: HashSet<Row> =
            self.insert_returning("INSERT INTO remembered", rows, tail).await?.into_iter().collect();
        Ok(unknown.into_iter().filter(|key| added.contains(&scoped(key))).copied().collect())
    }
}
