//! Reading thousands of small rows, as a fan-out does for each batch.
//!
//! sqlx hands SQLite's rows from one thread to another one by one, and copies each value, which costs several times
//! what finding them does. So SQLite writes them as one JSON text, and serde reads that.

use std::fmt::Display;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer};

use super::arg::Arg;
use super::connection::Row;
use super::dialect::Dialect;
use super::{Reader, Result};

impl Reader {
    /// [`Reader::all`], in no set order. `fields` names the query's column for each field of `T`, in their order, with
    /// `json_array` around those of a flattened one. All of them together must be far below a gigabyte.
    pub(super) async fn bulk<T: Row + DeserializeOwned>(
        &mut self,
        fields: &str,
        sql: &str,
        args: Vec<Arg<'_>>,
    ) -> Result<Vec<T>> {
        match self.dialect() {
            Dialect::Postgres => self.all(sql, args).await,
            Dialect::Sqlite => {
                let sql = format!("SELECT json_group_array(json_array({fields})) FROM ({sql})");
                let rows: String = self.value(&sql, args).await?;
                serde_json::from_str(&rows).map_err(|error| sqlx::Error::Decode(error.into()))
            }
        }
    }
}

/// For serde, what `try_from` is for sqlx.
pub(super) fn from<'de, Columns, T, D>(deserializer: D) -> std::result::Result<T, D::Error>
where
    Columns: Deserialize<'de>,
    T: TryFrom<Columns, Error: Display>,
    D: Deserializer<'de>,
{
    Columns::deserialize(deserializer)?.try_into().map_err(Error::custom)
}

/// SQLite has a number for it.
pub(super) fn boolean<'de, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<bool, D::Error> {
    Ok(i64::deserialize(deserializer)? != 0)
}

/// For a column that holds JSON.
pub(super) fn json<'de, T: DeserializeOwned, D: Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<T, D::Error> {
    serde_json::from_str(&String::deserialize(deserializer)?).map_err(Error::custom)
}
