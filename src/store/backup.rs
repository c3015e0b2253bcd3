//! A whole installation as JSON lines, which either database can write and read.
//!
//! The first line is `{"tidings": FORMAT}`. Each table is a line `{"table": name, "columns": […]}` and then a list for
//! each row. The last line is `{"rows": count}`, by which a file that was cut short is known.

use std::io::{BufRead, Write};

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use sqlx::Row;

use super::arg::Arg;
use super::connection::Rows;
use super::{Store, Transaction, args};
use crate::model::{Id, Page};

/// Rises when a migration changes a table; `import` must then go on reading the older ones.
const FORMAT: u64 = 1;

/// Each table after those that it refers to: its name, how many of its columns form its key, and those columns.
/// A column is a number, unless it ends in `$` (text) or `?` (boolean). `nodes` describes processes, so it is left out.
const TABLES: [(&str, usize, &str); 19] = [
    ("settings", 1, "name$ value$"),
    ("clock", 1, "id tick"),
    ("subscribers", 1, "id created suspended? time_zone$ quiet_start quiet_end webhook_secret$"),
    ("tokens", 1, "id hash$ role$ subscriber sources$ label$ created"),
    ("devices", 1, "id subscriber endpoint$ p256dh$ auth$ label$ created"),
    ("emails", 2, "subscriber address$ state$ confirm_token$ unsubscribe_token$"),
    ("confirmations", 1, "address_hash$ since count"),
    ("gone_webhooks", 2, "subscriber url$"),
    ("profiles", 1, "id subscriber revision name$ paused? created updated problem$"),
    ("revisions", 1, "id until ended slice profile subscriber routing$ xml$"),
    (
        "sources",
        1,
        "id name$ created settings$ version latest last_success last_error$ last_error_at repairs$ next_poll poll_lease poll_state$",
    ),
    ("links", 2, "source hash$ url$ done? attempts place listed due"),
    (
        "documents",
        1,
        "id source source_name$ is_version? previous remember? created bytes idempotency_key$ warnings$ body$",
    ),
    ("work", 2, "document low high announced?"),
    ("contents", 1, "id document source$ created omitted fragments$"),
    ("inbox", 2, "document profile subscriber content"),
    ("remembered", 2, "profile key_hash$ document"),
    ("held", 2, "profile document subscriber content fragments due scheduled?"),
    ("deliveries", 1, "id subscriber address$ host$ cargo$ urgent? state$ due leased? attempts reason$ created"),
];

fn names(columns: &str) -> Vec<&str> {
    columns.split(' ').map(|column| column.trim_end_matches(['$', '?'])).collect()
}

fn to_values(rows: Rows, columns: &str) -> sqlx::Result<Vec<Vec<Value>>> {
    macro_rules! read {
        ($rows:expr) => {
            $rows.iter().map(|row| {
                columns.split(' ').enumerate().map(|(index, column)| Ok(match column.chars().last() {
                    Some('$') => json!(row.try_get::<Option<String>, _>(index)?),
                    Some('?') => json!(row.try_get::<bool, _>(index)?),
                    _ => json!(row.try_get::<Option<i64>, _>(index)?),
                })).collect()
            }).collect()
        };
    }
    match rows {
        Rows::Sqlite(rows) => read!(rows),
        Rows::Postgres(rows) => read!(rows),
    }
}

fn to_args(values: Vec<Value>, columns: &str) -> Result<Vec<Arg<'static>>> {
    let convert = |(value, column): (Value, &str)| match (column.chars().last(), value) {
        (Some('$'), Value::String(text)) => Ok(Arg::from(text)),
        (Some('$'), Value::Null) => Ok(Arg::Text(None)),
        (Some('?'), Value::Bool(truth)) => Ok(Arg::Bool(truth)),
        (last, value) if !matches!(last, Some('$' | '?')) && (value.is_i64() || value.is_null()) => {
            Ok(Arg::Integer(value.as_i64()))
        }
        _ => bail!("the value of `{}` has the wrong type", names(column)[0]),
    };
    values.into_iter().zip(columns.split(' ')).map(convert).collect()
}

/// Writes one consistent state, even of a running service, and gives the number of rows.
pub async fn export(store: &Store, out: &mut impl Write) -> Result<u64> {
    let (mut conn, mut count) = (store.snapshot().await?, 0);
    writeln!(out, "{}", json!({ "tidings": FORMAT }))?;
    for (table, key_length, columns) in TABLES {
        let names = names(columns);
        writeln!(out, "{}", json!({ "table": table, "columns": names }))?;
        let (key, places) = (names[..key_length].join(", "), ["$1", "$1, $2"][key_length - 1]);
        let page = match table {
            "documents" => 8,
            "contents" | "revisions" => 500,
            _ => 5000,
        };
        let mut after = Vec::new();
        loop {
            let rest = if after.is_empty() { String::new() } else { format!("WHERE ({key}) > ({places})") };
            let sql = format!("SELECT {} FROM {table} {rest} ORDER BY {key} LIMIT {page}", names.join(", "));
            let rows = to_values(conn.rows(&sql, after).await?, columns)?;
            for row in &rows {
                serde_json::to_writer(&mut *out, row)?;
                writeln!(out)?;
            }
            count += rows.len() as u64;
            let Some(last) = rows.last() else { break };
            after = to_args(last[..key_length].to_vec(), columns)?;
        }
    }
    writeln!(out, "{}", json!({ "rows": count }))?;
    Ok(count)
}

/// Fills an unused database, wholly or not at all, and gives the number of rows.
pub async fn import(store: &Store, input: impl BufRead) -> Result<u64> {
    let mut lines = (1u64..).zip(input.lines());
    let header =
        lines.next().and_then(|(_, line)| serde_json::from_str::<Value>(&line.ok()?).ok()?["tidings"].as_u64());
    let format = header.context("this is not a file that `tidings export` wrote")?;
    ensure!(format <= FORMAT, "the file has format {format}, from a later version of Tidings");
    let mut conn = store.write().await?;
    clear_unused(&mut conn).await?;
    let (mut table, mut batch, mut batch_bytes, mut count) = (("", 0, ""), Vec::new(), 0, 0);
    for (number, line) in lines {
        let line = line?;
        let value: Value = serde_json::from_str(&line)
            .with_context(|| format!("line {number} is damaged or cut short; nothing was imported"))?;
        if !value.is_array() || batch_bytes > 1 << 20 {
            let head = format!("INSERT INTO {} ({})", table.0, names(table.2).join(", "));
            conn.insert(&head, std::mem::take(&mut batch), "")
                .await
                .with_context(|| format!("in the rows before line {number}"))?;
            batch_bytes = 0;
        }
        match value {
            Value::Array(values) if !table.0.is_empty() && values.len() == table.2.split(' ').count() => {
                batch.push(to_args(values, table.2).with_context(|| format!("line {number}"))?);
                (batch_bytes, count) = (batch_bytes + line.len(), count + 1);
            }
            end if end["rows"].is_u64() => {
                ensure!(
                    end["rows"] == count,
                    "the file should have {} rows, but has {count}; nothing was imported",
                    end["rows"]
                );
                conn.void_leases().await?;
                conn.commit().await?;
                return Ok(count);
            }
            head => {
                let known = TABLES
                    .into_iter()
                    .find(|(name, _, columns)| head["table"] == *name && head["columns"] == json!(names(columns)));
                table = known.with_context(|| format!("line {number} is neither a known table nor one of its rows"))?;
            }
        }
    }
    bail!("the file is cut short; nothing was imported")
}

/// A database on which the service has only been started holds nothing but keys, which the file's replace.
async fn clear_unused(conn: &mut Transaction) -> Result<()> {
    let used = conn.take_ticks(0).await?.number() - 1
        + conn.subscriber_count().await? as i64
        + conn.sources(Page::first(1)).await?.len() as i64;
    ensure!(used == 0, "the database is in use; import needs one without subscribers, sources or documents");
    for table in ["settings", "clock", "tokens", "confirmations"] {
        conn.execute(&format!("DELETE FROM {table}"), args![]).await?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn every_table_and_column_of_the_schema_is_exported() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&format!("sqlite://{}/t.db", folder.path().display())).await.unwrap();
        let sql = "SELECT t.name, c.name FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table' AND t.name NOT IN ('nodes', '_sqlx_migrations') ORDER BY 1, 2";
        let stored: Vec<(String, String)> = store.read().await.unwrap().all(sql, args![]).await.unwrap();
        let mut exported: Vec<_> = TABLES
            .iter()
            .flat_map(|(table, _, columns)| names(columns).into_iter().map(|name| (table.to_string(), name.to_owned())))
            .collect();
        exported.sort();
        assert_eq!(stored, exported);
    }
}
