//! The commands that work on a database, whether or not the service runs: `token`, `export` and `import`.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use super::failed;
use crate::ingest::SourceName;
use crate::model::{Grant, Time};
use crate::store::{Store, backup, keep_private};

#[derive(Args)]
pub struct Database {
    /// sqlite://FILE or postgres://USER@HOST/DATABASE
    #[arg(
        long,
        env = "TIDINGS_DATABASE",
        hide_env_values = true,
        default_value = "sqlite://tidings.db",
        value_name = "URL"
    )]
    pub database: String,
}

#[derive(Args)]
pub struct TokenOptions {
    #[command(flatten)]
    database: Database,
    /// Issue a publisher's token for this source, in place of an admin's; may be repeated
    #[arg(long, value_name = "SOURCE")]
    publish: Vec<String>,
    /// What the list of tokens calls it
    #[arg(long, default_value = "command line")]
    label: String,
}

#[derive(Args)]
pub struct BackupOptions {
    #[command(flatten)]
    database: Database,
    /// The backup; it holds the installation's keys, so keep it private
    #[arg(value_name = "FILE", default_value = "-")]
    file: PathBuf,
}

fn block_on(work: impl Future<Output = Result<()>>) -> Result<u8> {
    Ok(failed(tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(work)))
}

pub fn token(options: &TokenOptions) -> Result<u8> {
    options.publish.iter().try_for_each(|name| SourceName::parse(name).map(drop))?;
    let grant =
        if options.publish.is_empty() { Grant::Admin } else { Grant::Publisher { sources: options.publish.clone() } };
    block_on(async {
        let store = Store::open_existing(&options.database.database).await?;
        let mut conn = store.write().await?;
        let issued = conn.issue_token(&grant, &options.label, Time::now()).await?;
        conn.commit().await?;
        store.close().await;
        Ok(writeln!(std::io::stdout(), "{}", issued.token)?)
    })
}

pub fn export(options: &BackupOptions) -> Result<u8> {
    block_on(async {
        let store = Store::open_existing(&options.database.database).await?;
        let rows = if options.file == Path::new("-") {
            let mut out = BufWriter::new(std::io::stdout());
            let rows = backup::export(&store, &mut out).await?;
            out.flush().map(|()| rows)?
        } else {
            export_to_file(&store, &options.file).await.with_context(|| options.file.display().to_string())?
        };
        store.close().await;
        eprintln!("exported {rows} rows");
        Ok(())
    })
}

/// An earlier backup of that name is replaced only by a whole one.
async fn export_to_file(store: &Store, path: &Path) -> Result<u64> {
    let partial = path.with_added_extension("partial");
    keep_private(&partial)?;
    let mut out = BufWriter::new(File::create(&partial)?);
    let rows = backup::export(store, &mut out).await?;
    out.into_inner()?.sync_all()?;
    std::fs::rename(partial, path)?;
    Ok(rows)
}

pub fn import(options: &BackupOptions) -> Result<u8> {
    let name = options.file.display().to_string();
    let mut input: Box<dyn BufRead> = if name == "-" {
        Box::new(std::io::stdin().lock())
    } else {
        Box::new(BufReader::new(File::open(&options.file).context(name)?))
    };
    if input.fill_buf()?.starts_with(&[0x1f, 0x8b]) {
        input = Box::new(BufReader::new(flate2::bufread::MultiGzDecoder::new(input)));
    }
    block_on(async {
        let store = Store::open(&options.database.database).await?;
        let rows = backup::import(&store, input).await?;
        store.close().await;
        eprintln!("imported {rows} rows");
        Ok(())
    })
}
