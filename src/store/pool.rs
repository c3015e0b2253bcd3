//! Opening a database, and lending out its connections.

use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, bail};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, PgPool, SqlitePool};

use super::Result;
use super::connection::{Connection, Reader, Transaction};

const SQLITE_READERS: u32 = 6;
const POSTGRES_CONNECTIONS: u32 = 12;

/// Clones share their connections.
#[derive(Clone)]
pub struct Store(Pools);

#[derive(Clone)]
enum Pools {
    /// SQLite has one writer at a time, so writers queue for one connection, in turn.
    Sqlite {
        writer: SqlitePool,
        readers: SqlitePool,
    },
    Postgres(PgPool),
}

pub fn is_postgres(url: &str) -> bool {
    url.starts_with("postgres://") || url.starts_with("postgresql://")
}

fn is_sqlite_file(url: &str) -> bool {
    url.starts_with("sqlite:") && !url.contains(":memory:") && !url.contains("mode=memory")
}

impl Store {
    /// Connects, and brings the schema up to date. A missing SQLite file is made.
    pub async fn open(url: &str) -> anyhow::Result<Self> {
        let pools = if is_postgres(url) {
            open_postgres(url).await.context("cannot open the PostgreSQL database")?
        } else if is_sqlite_file(url) {
            open_sqlite(url).await.with_context(|| format!("cannot open {url}"))?
        } else {
            bail!("--database takes sqlite://FILE or postgres://USER@HOST/DATABASE");
        };

        let migrated = match &pools {
            Pools::Sqlite { writer, .. } => sqlx::migrate!("migrations/sqlite").run(writer).await,
            // It takes an advisory lock, so nodes may start together.
            Pools::Postgres(pool) => sqlx::migrate!("migrations/postgres").run(pool).await,
        };
        migrated.context("cannot migrate the database; was it written by a later version of Tidings?")?;
        Ok(Self(pools))
    }

    /// Makes no file, so that a mistyped name does not pass for an empty installation.
    pub async fn open_existing(url: &str) -> anyhow::Result<Self> {
        if url.starts_with("sqlite:")
            && let Ok(options) = SqliteConnectOptions::from_str(url)
            && !options.get_filename().exists()
        {
            let path = options.get_filename().display();
            bail!("there is no database at {path}; name the service's own with --database");
        }
        Self::open(url).await
    }

    pub async fn read(&self) -> Result<Reader> {
        Ok(Reader(match &self.0 {
            Pools::Sqlite { readers, .. } => Connection::Sqlite(readers.acquire().await?),
            Pools::Postgres(pool) => Connection::Postgres(pool.acquire().await?),
        }))
    }

    pub async fn write(&self) -> Result<Transaction> {
        Ok(Transaction(Reader(match &self.0 {
            Pools::Sqlite { writer, .. } => Connection::SqliteTransaction(writer.begin_with("BEGIN IMMEDIATE").await?),
            Pools::Postgres(pool) => Connection::PostgresTransaction(pool.begin().await?),
        })))
    }

    /// A reader that sees one consistent state, for as long as it takes.
    pub(super) async fn snapshot(&self) -> Result<Reader> {
        let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; \
                     SET LOCAL idle_in_transaction_session_timeout = 0";
        Ok(Reader(match &self.0 {
            Pools::Sqlite { readers, .. } => Connection::SqliteTransaction(readers.begin().await?),
            Pools::Postgres(pool) => Connection::PostgresTransaction(pool.begin_with(begin).await?),
        }))
    }

    /// Whether other processes may be serving from the same database.
    pub fn is_shared(&self) -> bool {
        matches!(self.0, Pools::Postgres(_))
    }

    pub async fn close(&self) {
        match &self.0 {
            Pools::Sqlite { writer, readers } => {
                readers.close().await;
                writer.close().await;
            }
            Pools::Postgres(pool) => pool.close().await,
        }
    }
}

async fn open_sqlite(url: &str) -> Result<Pools> {
    let options = SqliteConnectOptions::from_str(url)?
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(Duration::from_secs(30))
        .disable_statement_logging();
    keep_private(options.get_filename())?;

    // Results touch index pages all over the file. A long log lets each be copied back once for many commits.
    let writing = options
        .clone()
        .pragma("cache_size", "-131072")
        .pragma("wal_autocheckpoint", "32768")
        .pragma("journal_size_limit", "268435456");
    let reading = options.pragma("cache_size", "-8192").pragma("query_only", "ON");
    let pool = |size| {
        SqlitePoolOptions::new().max_connections(size).test_before_acquire(false).idle_timeout(None).max_lifetime(None)
    };
    Ok(Pools::Sqlite {
        writer: pool(1).connect_with(writing).await?,
        readers: pool(SQLITE_READERS).connect_lazy_with(reading),
    })
}

async fn open_postgres(url: &str) -> Result<Pools> {
    // A node that freezes inside a transaction must not hold the clock's lock for ever.
    let options = PgConnectOptions::from_str(url)?
        .options([("idle_in_transaction_session_timeout", "60s")])
        .disable_statement_logging();
    // The pool would retry for its whole timeout, and then not say why.
    drop(options.connect().await?);
    let pool = PgPoolOptions::new().max_connections(POSTGRES_CONNECTIONS).acquire_timeout(Duration::from_secs(10));
    Ok(Pools::Postgres(pool.connect_lazy_with(options)))
}

/// Creates a file that only its owner can read, unless it exists. Databases and backups hold keys.
pub fn keep_private(path: &Path) -> std::io::Result<()> {
    if path.exists() {
        return Ok(());
    }
    let mut options = std::fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.append(true).create(true).open(path)?;
    Ok(())
}
