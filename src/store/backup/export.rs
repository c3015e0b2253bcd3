//! Writing a backup, a page of rows at a time.

use std::io::Write;

use anyhow::Result;
use serde_json::{Value, json};
use sqlx::Row;

use super::FORMAT;
use super::tables::{Column, TABLES, Table};
use crate::store::connection::Rows;
use crate::store::{Reader, Store};

/// Writes one consistent state, even of a running service, and gives the number of rows.
pub async fn export(store: &Store, out: &mut impl Write) -> Result<u64> {
    let mut snapshot = store.snapshot().await?;
    writeln!(out, "{}", json!({ "tidings": FORMAT }))?;
    let mut count = 0;
    for table in &TABLES {
        writeln!(out, "{}", table.heading())?;
        count += write_rows(&mut snapshot, table, out).await?;
    }
    writeln!(out, "{}", json!({ "rows": count }))?;
    Ok(count)
}

async fn write_rows(snapshot: &mut Reader, table: &Table, out: &mut impl Write) -> Result<u64> {
    let mut count = 0;
    let mut last_key = Vec::new();
    loop {
        let mut rows = page_after(snapshot, table, last_key).await?;
        for row in &rows {
            serde_json::to_writer(&mut *out, row)?;
            writeln!(out)?;
        }
        count += rows.len() as u64;

        let Some(mut last) = rows.pop() else { return Ok(count) };
        last.truncate(table.key_length);
        last_key = last;
    }
}

/// An empty key gives the first page.
async fn page_after(snapshot: &mut Reader, table: &Table, last_key: Vec<Value>) -> Result<Vec<Vec<Value>>> {
    let names = table.column_names();
    let key = names[..table.key_length].join(", ");
    let parameters: Vec<_> = (1..=last_key.len()).map(|number| format!("${number}")).collect();
    let rest = if last_key.is_empty() { String::new() } else { format!("WHERE ({key}) > ({})", parameters.join(", ")) };
    let sql = format!("SELECT {} FROM {} {rest} ORDER BY {key} LIMIT {}", names.join(", "), table.name, table.page);

    Ok(match snapshot.rows(&sql, table.args(last_key)?).await? {
        Rows::Sqlite(rows) => rows.iter().map(|row| values(row, table.columns)).collect::<sqlx::Result<_>>()?,
        Rows::Postgres(rows) => rows.iter().map(|row| values(row, table.columns)).collect::<sqlx::Result<_>>()?,
    })
}

fn values<'r, R: Row>(row: &'r R, columns: &[Column]) -> sqlx::Result<Vec<Value>>
where
    usize: sqlx::ColumnIndex<R>,
    i64: sqlx::Type<R::Database> + sqlx::Decode<'r, R::Database>,
    String: sqlx::Type<R::Database> + sqlx::Decode<'r, R::Database>,
    bool: sqlx::Type<R::Database> + sqlx::Decode<'r, R::Database>,
{
    let value = |(index, column): (usize, &Column)| {
        Ok(match column {
            Column::Integer(_) => row.try_get::<Option<i64>, _>(index)?.into(),
            Column::Text(_) => row.try_get::<Option<String>, _>(index)?.into(),
            Column::Bool(_) => row.try_get::<bool, _>(index)?.into(),
        })
    };
    columns.iter().enumerate().map(value).collect()
}
