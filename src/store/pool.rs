//! Opening a database, and lending out its connections.

use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, bail};
use sqlx::migrate::Migrator;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{AssertSqlSafe, ConnectOptions, SqlitePool};

use super::Result;
use super::connection::{Connection, Reader, Transaction};
use super::postgres::Server;
use super::session::Deadline;

const SQLITE_READERS: u32 = 6;
const LONGEST_WAIT_FOR_A_LOCK: Duration = Duration::from_secs(30);
/// All writers wait meanwhile.
const LONGEST_WAIT_FOR_READERS: Duration = Duration::from_millis(100);

pub(super) const WRONG_URL: &str = "--database takes sqlite://FILE or postgres://USER@HOST/DATABASE";
pub(super) static SQLITE_MIGRATOR: Migrator = sqlx::migrate!("migrations/sqlite");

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
    Postgres(Server),
}

pub fn is_postgres(url: &str) -> bool {
    url.starts_with("postgres://") || url.starts_with("postgresql://")
}

pub(super) fn is_sqlite_file(url: &str) -> bool {
    url.starts_with("sqlite:") && !url.contains(":memory:") && !url.contains("mode=memory")
}

impl Store {
    /// Connects, and brings the schema up to date. A missing SQLite file is made.
    pub async fn open(url: &str) -> anyhow::Result<Self> {
        Self::open_with(url, Deadline::Never).await
    }

    /// The deadline is for PostgreSQL's statements, other than those of migrations.
    pub async fn open_with(url: &str, deadline: Deadline) -> anyhow::Result<Self> {
        let pools = if is_postgres(url) {
            Pools::Postgres(Server::open(url, deadline).await.context("cannot open the PostgreSQL database")?)
        } else if is_sqlite_file(url) {
            open_sqlite(url).await.with_context(|| format!("cannot open {url}"))?
        } else {
            bail!(WRONG_URL);
        };

        let migrated = match &pools {
            Pools::Sqlite { writer, .. } => SQLITE_MIGRATOR.run(writer).await.map_err(Into::into),
            Pools::Postgres(server) => server.migrate().await,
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
            Pools::Postgres(server) => Connection::Postgres(server.lend().await?),
        }))
    }

    pub async fn write(&self) -> Result<Transaction> {
        Ok(Transaction(Reader(match &self.0 {
            Pools::Sqlite { writer, .. } => Connection::SqliteTransaction(writer.begin_with("BEGIN IMMEDIATE").await?),
            Pools::Postgres(server) => Connection::Postgres(server.lend().await?.begin("BEGIN").await?),
        })))
    }

    /// A reader that sees one consistent state.
    pub(super) async fn snapshot(&self) -> Result<Reader> {
        let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
        Ok(Reader(match &self.0 {
            Pools::Sqlite { readers, .. } => Connection::SqliteTransaction(readers.begin().await?),
            Pools::Postgres(server) => Connection::Postgres(server.lend().await?.begin(begin).await?),
        }))
    }

    /// Whether other processes may be serving from the same database.
    pub fn is_shared(&self) -> bool {
        matches!(self.0, Pools::Postgres(_))
    }

    /// Empties SQLite's write-ahead log, which has pages as they were before a deletion. Gives false if a reader, such
    /// as an export, still needs it.
    pub async fn forget_old_pages(&self) -> Result<bool> {
        let Pools::Sqlite { writer, .. } = &self.0 else { return Ok(true) };
        let wait_at_most =
            |time: Duration| sqlx::query(AssertSqlSafe(format!("PRAGMA busy_timeout = {}", time.as_millis())));
        let mut connection = writer.acquire().await?;

        wait_at_most(LONGEST_WAIT_FOR_READERS).execute(&mut *connection).await?;
        let is_busy = sqlx::query_scalar("PRAGMA wal_checkpoint(TRUNCATE)").fetch_one(&mut *connection).await;
        wait_at_most(LONGEST_WAIT_FOR_A_LOCK).execute(&mut *connection).await?;
        is_busy.map(|is_busy: bool| !is_busy)
    }

    /// Names the run of the server that this store is bound to. SQLite has none.
    pub fn era(&self) -> Option<&str> {
        match &self.0 {
            Pools::Sqlite { .. } => None,
            Pools::Postgres(server) => Some(&server.era),
        }
    }

    /// Waits until a connection has led to another era. From then on, this store only fails.
    pub async fn outdated(&self) {
        match &self.0 {
            Pools::Sqlite { .. } => std::future::pending().await,
            Pools::Postgres(server) => server.outdated.cancelled().await,
        }
    }

    /// A store for the present era. Nothing that was read from this one may be used with it.
    pub async fn reopen(&self) -> anyhow::Result<Self> {
        match &self.0 {
            Pools::Sqlite { .. } => Ok(self.clone()),
            Pools::Postgres(server) => Ok(Self(Pools::Postgres(server.reopen().await?))),
        }
    }

    pub async fn close(&self) {
        match &self.0 {
            Pools::Sqlite { writer, readers } => {
                readers.close().await;
                writer.close().await;
            }
            Pools::Postgres(server) => server.close().await,
        }
    }
}

async fn open_sqlite(url: &str) -> Result<Pools> {
    let options = SqliteConnectOptions::from_str(url)?
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(LONGEST_WAIT_FOR_A_LOCK)
        .disable_statement_logging();
    keep_private(options.get_filename())?;

    // Results touch index pages all over the file. A long log lets each be copied back once for many commits.
    let writing = options
        .clone()
        .pragma("cache_size", "-131072")
        .pragma("wal_autocheckpoint", "32768")
        .pragma("journal_size_limit", "268435456")
        // What is deleted is overwritten, so that an erasure leaves nothing in free space.
        .pragma("secure_delete", "ON");
    let reading = options.pragma("cache_size", "-8192").pragma("query_only", "ON");
    let pool = |size| {
        SqlitePoolOptions::new().max_connections(size).test_before_acquire(false).idle_timeout(None).max_lifetime(None)
    };
    Ok(Pools::Sqlite {
        writer: pool(1).connect_with(writing).await?,
        readers: pool(SQLITE_READERS).connect_lazy_with(reading),
    })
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
