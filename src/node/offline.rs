//! What can be done to a database without a node, whether or not one runs on it.

use std::fs::File;
use std::io::{BufRead, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

use crate::accounts::Tokens;
use crate::model::{Grant, Shares};
use crate::store::{Store, backup, keep_private};

pub async fn issue_token(database: &str, grant: &Grant, label: &str) -> Result<String> {
    let store = Store::open_existing(database).await?;
    let issued = Tokens { store: store.clone(), shares: Shares::DEFAULT }.issue(grant, label).await?;
    store.close().await;
    Ok(issued.token)
}

/// Gives the number of rows, as do the next two.
pub async fn export(database: &str, mut out: impl Write) -> Result<u64> {
    let store = Store::open_existing(database).await?;
    let rows = backup::export(&store, &mut out).await?;
    out.flush()?;
    store.close().await;
    Ok(rows)
}

pub async fn export_to_file(database: &str, path: &Path) -> Result<u64> {
    let store = Store::open_existing(database).await?;
    let rows = replace_file(&store, path).await.with_context(|| path.display().to_string())?;
    store.close().await;
    Ok(rows)
}

pub async fn import(database: &str, input: impl BufRead) -> Result<u64> {
    let store = Store::open(database).await?;
    let rows = backup::import(&store, input).await?;
    store.close().await;
    Ok(rows)
}

/// An earlier backup of that name is replaced only by a whole one.
async fn replace_file(store: &Store, path: &Path) -> Result<u64> {
    let partial = path.with_added_extension("partial");
    keep_private(&partial)?;
    let mut out = BufWriter::new(File::create(&partial)?);
    let rows = backup::export(store, &mut out).await?;
    out.into_inner()?.sync_all()?;
    std::fs::rename(partial, path)?;
    Ok(rows)
}
