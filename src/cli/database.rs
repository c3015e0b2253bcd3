//! The commands that work on a database, whether or not the service runs: `token`, `export` and `import`.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use flate2::bufread::MultiGzDecoder;

use super::failed;
use crate::ingest::SourceName;
use crate::model::Grant;
use crate::node::offline;

const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];

#[derive(Args)]
pub struct Database {
    /// sqlite://FILE or postgres://USER@HOST/DATABASE
    #[arg(
        long = "database",
        env = "TIDINGS_DATABASE",
        hide_env_values = true,
        default_value = "sqlite://tidings.db",
        value_name = "URL"
    )]
    pub url: String,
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
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    Ok(failed(runtime.block_on(work)))
}

pub fn token(TokenOptions { database, publish, label }: &TokenOptions) -> Result<u8> {
    for name in publish {
        SourceName::parse(name)?;
    }
    let grant = if publish.is_empty() { Grant::Admin } else { Grant::Publisher { sources: publish.clone() } };
    block_on(async {
        let token = offline::issue_token(&database.url, &grant, label).await?;
        Ok(writeln!(std::io::stdout(), "{token}")?)
    })
}

pub fn export(BackupOptions { database, file }: &BackupOptions) -> Result<u8> {
    block_on(async {
        let rows = if file == Path::new("-") {
            offline::export(&database.url, BufWriter::new(std::io::stdout())).await?
        } else {
            offline::export_to_file(&database.url, file).await?
        };
        eprintln!("exported {rows} rows");
        Ok(())
    })
}

pub fn import(BackupOptions { database, file }: &BackupOptions) -> Result<u8> {
    let input = open_backup(file)?;
    block_on(async {
        let rows = offline::import(&database.url, input).await?;
        eprintln!("imported {rows} rows");
        Ok(())
    })
}

/// It may be gzipped.
fn open_backup(path: &Path) -> Result<Box<dyn BufRead>> {
    let mut input: Box<dyn BufRead> = if path == Path::new("-") {
        Box::new(std::io::stdin().lock())
    } else {
        Box::new(BufReader::new(File::open(path).with_context(|| path.display().to_string())?))
    };
    if input.fill_buf()?.starts_with(&GZIP_MARK) {
        input = Box::new(BufReader::new(MultiGzDecoder::new(input)));
    }
    Ok(input)
}
