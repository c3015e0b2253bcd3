//! Every SQL statement. One body of SQL serves SQLite and PostgreSQL; each table's statements are methods of [`Conn`].

pub mod backup;
mod conn;
pub mod devices;
pub mod documents;
pub mod emails;
pub mod held;
pub mod inbox;
pub mod links;
pub mod nodes;
pub mod outbox;
pub mod profiles;
mod prune;
pub mod sources;
pub mod subscribers;
pub mod tokens;

use std::str::FromStr;
use std::time::Duration;

use anyhow::{Context, bail};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, PgPool, SqlitePool};

pub use conn::Conn;
use conn::args;

pub type Result<T> = std::result::Result<T, sqlx::Error>;

/// A page of a list: the rows after an id.
#[derive(Clone, Copy)]
pub struct Page {
    pub after: Option<i64>,
    pub limit: i64,
}

impl Page {
    fn above(self) -> i64 {
        self.after.unwrap_or(i64::MIN)
    }
}

#[derive(Clone)]
pub enum Store {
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

impl Store {
    /// Connects, and brings the schema up to date.
    pub async fn open(url: &str) -> anyhow::Result<Self> {
        let store = if is_postgres(url) {
            Self::open_postgres(url).await.context("cannot open the PostgreSQL database")?
        } else if url.starts_with("sqlite:") && !url.contains(":memory:") && !url.contains("mode=memory") {
            Self::open_sqlite(url).await.with_context(|| format!("cannot open {url}"))?
        } else {
            bail!("--database takes sqlite://FILE or postgres://USER@HOST/DATABASE");
        };
        let migrated = match &store {
            Self::Sqlite { writer, .. } => sqlx::migrate!("migrations/sqlite").run(writer).await,
            // It takes an advisory lock, so nodes may start together.
            Self::Postgres(pool) => sqlx::migrate!("migrations/postgres").run(pool).await,
        };
        migrated.context("cannot migrate the database; was it written by a later version of Tidings?")?;
        Ok(store)
    }

    async fn open_sqlite(url: &str) -> Result<Self> {
        let options = SqliteConnectOptions::from_str(url)?
            .create_if_missing(true)
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(Duration::from_secs(30))
            .disable_statement_logging();
        keep_private(options.get_filename())?;
        let pool = |size| {
            SqlitePoolOptions::new()
                .max_connections(size)
                .test_before_acquire(false)
                .idle_timeout(None)
                .max_lifetime(None)
        };
        // Results touch index pages all over the file. A long log lets each be copied back once for many commits.
        let writing = options
            .clone()
            .pragma("cache_size", "-131072")
            .pragma("wal_autocheckpoint", "32768")
            .pragma("journal_size_limit", "268435456");
        let writer = pool(1).connect_with(writing).await?;
        Ok(Self::Sqlite {
            writer,
            readers: pool(6).connect_lazy_with(options.pragma("cache_size", "-8192").pragma("query_only", "ON")),
        })
    }

    async fn open_postgres(url: &str) -> Result<Self> {
        // A node that freezes inside a transaction must not hold the clock's lock for ever.
        let options = PgConnectOptions::from_str(url)?
            .options([("idle_in_transaction_session_timeout", "60s")])
            .disable_statement_logging();
        // The pool would retry for its whole timeout, and then not say why.
        drop(options.connect().await?);
        Ok(Self::Postgres(
            PgPoolOptions::new()
                .max_connections(12)
                .acquire_timeout(Duration::from_secs(10))
                .connect_lazy_with(options),
        ))
    }

    /// A connection for reading.
    pub async fn read(&self) -> Result<Conn> {
        Ok(match self {
            Self::Sqlite { readers, .. } => Conn::Sqlite(readers.acquire().await?),
            Self::Postgres(pool) => Conn::Postgres(pool.acquire().await?),
        })
    }

    /// A transaction, which is rolled back unless it is committed.
    pub async fn write(&self) -> Result<Conn> {
        Ok(match self {
            Self::Sqlite { writer, .. } => Conn::SqliteTransaction(writer.begin_with("BEGIN IMMEDIATE").await?),
            Self::Postgres(pool) => Conn::PostgresTransaction(pool.begin().await?),
        })
    }

    /// A connection that reads one consistent state.
    pub async fn snapshot(&self) -> Result<Conn> {
        Ok(match self {
            Self::Sqlite { readers, .. } => Conn::SqliteTransaction(readers.begin().await?),
            Self::Postgres(pool) => Conn::PostgresTransaction(pool.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL idle_in_transaction_session_timeout = 0").await?),
        })
    }

    /// Whether other processes may be serving from the same database.
    pub fn is_shared(&self) -> bool {
        matches!(self, Self::Postgres(_))
    }

    pub async fn close(&self) {
        match self {
            Self::Sqlite { writer, readers } => {
                readers.close().await;
                writer.close().await;
            }
            Self::Postgres(pool) => pool.close().await,
        }
    }
}

/// Creates a file that only its owner can read, unless it exists. Databases and backups hold keys.
pub fn keep_private(path: &std::path::Path) -> std::io::Result<()> {
    let mut options = std::fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    if path.exists() { Ok(()) } else { options.append(true).create(true).open(path).map(drop) }
}

impl Conn {
    pub async fn setting(&mut self, name: &str) -> Result<Option<String>> {
        Ok(self
            .optional::<(String,)>("SELECT value FROM settings WHERE name = $1", args![name])
            .await?
            .map(|row| row.0))
    }

    /// Stores the value unless there is one, and gives the one that stands.
    pub async fn setting_or(&mut self, name: &str, value: &str) -> Result<String> {
        self.execute("INSERT INTO settings VALUES ($1, $2) ON CONFLICT DO NOTHING", args![name, value]).await?;
        self.setting(name).await?.ok_or(sqlx::Error::RowNotFound)
    }

    pub async fn set_setting(&mut self, name: &str, value: &str) -> Result<()> {
        self.execute(
            "INSERT INTO settings VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = $2",
            args![name, value],
        )
        .await
        .map(drop)
    }

    /// Takes the next `count` ticks, and gives the first. The clock stays locked until the transaction ends.
    pub async fn take_ticks(&mut self, count: i64) -> Result<i64> {
        Ok(self.number("UPDATE clock SET tick = tick + $1 RETURNING tick", args![count]).await? - count + 1)
    }

    /// Every document and revision up to this id is committed.
    pub async fn last_tick(&mut self) -> Result<i64> {
        self.number("SELECT tick FROM clock", args![]).await
    }
}

fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("stored types have only string keys")
}

/// A column of JSON text.
#[derive(Clone, Debug)]
pub struct Json<T>(pub T);

impl<T: serde::de::DeserializeOwned> TryFrom<String> for Json<T> {
    type Error = serde_json::Error;

    fn try_from(text: String) -> serde_json::Result<Self> {
        serde_json::from_str(&text).map(Self)
    }
}

impl<T> std::ops::Deref for Json<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
