//! Reading a backup, in one transaction.

use std::io::BufRead;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use super::FORMAT;
use super::tables::{TABLES, Table};
use crate::model::{Page, Tick};
use crate::store::arg::Arg;
use crate::store::{Store, Transaction, args};

/// Rows are inserted whenever their lines pass this size.
const BATCH_BYTES: usize = 1 << 20;

/// Fills an unused database, wholly or not at all, and gives the number of rows.
pub async fn import(store: &Store, input: impl BufRead) -> Result<u64> {
    let mut lines = input.lines();
    let format = lines.next().and_then(|line| format_of(&line.ok()?));
    let format = format.context("this is not a file that `tidings export` wrote")?;
    ensure!(format <= FORMAT, "the file has format {format}, from a later version of Tidings");

    let mut transaction = store.write().await?;
    clear_unused(&mut transaction).await?;
    let mut batch = Batch::default();
    let mut count = 0;
    for (number, line) in (2u64..).zip(lines) {
        let line = line?;
        let value: Value = serde_json::from_str(&line)
            .with_context(|| format!("line {number} is damaged or cut short; nothing was imported"))?;
        if !value.is_array() || batch.bytes > BATCH_BYTES {
            batch.insert(&mut transaction).await.with_context(|| format!("in the rows before line {number}"))?;
        }

        match (value, batch.table) {
            (Value::Array(values), Some(table)) if values.len() == table.columns.len() => {
                batch.rows.push(table.args(values).with_context(|| format!("line {number}"))?);
                batch.bytes += line.len();
                count += 1;
            }
            (end, _) if end["rows"].is_u64() => {
                let stated = &end["rows"];
                ensure!(*stated == count, "the file should have {stated} rows, but has {count}; nothing was imported");
                transaction.void_leases().await?;
                transaction.commit().await?;
                return Ok(count);
            }
            (heading, _) => {
                let table = TABLES.iter().find_map(|table| table.as_headed(&heading));
                let unknown = || format!("line {number} is neither a known table nor one of its rows");
                batch.table = Some(table.with_context(unknown)?);
            }
        }
    }
    bail!("the file is cut short; nothing was imported")
}

fn format_of(first_line: &str) -> Option<u64> {
    serde_json::from_str::<Value>(first_line).ok()?["tidings"].as_u64()
}

/// The rows that are read and not yet inserted.
#[derive(Default)]
struct Batch {
    table: Option<Table>,
    rows: Vec<Vec<Arg<'static>>>,
    bytes: usize,
}

impl Batch {
    async fn insert(&mut self, transaction: &mut Transaction) -> Result<()> {
        let Some(table) = self.table else { return Ok(()) };
        let head = format!("INSERT INTO {} ({})", table.name, table.column_names().join(", "));
        self.bytes = 0;
        Ok(transaction.insert(&head, std::mem::take(&mut self.rows), "").await?)
    }
}

/// A database on which the service has only been started holds nothing but keys, which the file's replace.
async fn clear_unused(transaction: &mut Transaction) -> Result<()> {
    // The clock is locked, and the file's own takes its place.
    let is_unused = transaction.take_tick().await? == Tick::default().next()
        && transaction.subscriber_count().await? == 0
        && transaction.sources(Page::first(1)).await?.is_empty();
    ensure!(is_unused, "the database is in use; import needs one without subscribers, sources or documents");
    for table in ["settings", "clock", "tokens", "confirmations", "watches"] {
        transaction.run(&format!("DELETE FROM {table}"), args![]).await?;
    }
    Ok(())
}
