//! A pool of connections that all lead to one run of one PostgreSQL server, which is called an era.
//!
//! A standby that takes over, or a server that starts from a backup, may lack commits that a node has seen. No
//! connection outlives such a change, so each new one is asked for its era before it is used. Once one gives another,
//! the pool is outdated and lends nothing any more. What a node remembers can so never meet another era's rows.
//!
//! The price is that a plain restart of the server counts too, since it looks like a start from a copy of its disk.

use std::io;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use sqlx::migrate::Migrator;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{ConnectOptions, Connection, Executor, PgConnection, PgPool};
use tokio_util::sync::CancellationToken;

use super::Result;
use super::session::{Deadline, Session};

const CONNECTIONS: u32 = 12;
const LONGEST_WAIT_FOR_A_CONNECTION: Duration = Duration::from_secs(10);
/// An idle connection that is slower to answer is replaced.
const PING: Deadline = Deadline::After(Duration::from_secs(1));

/// A plan is kept, so one made for a small outbox would read all of it while a fan-out fills it. Where there is no
/// index, the first setting makes a plan seem so costly that it would be compiled.
const PLAN_BY_INDEXES: &str = "SET enable_seqscan = off; SET jit = off";
pub(super) static MIGRATOR: Migrator = sqlx::migrate!("migrations/postgres");

#[derive(Clone)]
pub(super) struct Server {
    pool: PgPool,
    deadline: Deadline,
    pub era: Arc<str>,
    pub outdated: CancellationToken,
}

impl Server {
    /// It connects once by itself, since the pool would retry for its whole timeout, and then not say why.
    pub async fn open(url: &str, deadline: Deadline) -> Result<Self> {
        // PgBouncer refuses this parameter, and no column is a float.
        let options = PgConnectOptions::from_str(url)?.extra_float_digits(None).disable_statement_logging();
        Self::connect(options, deadline).await
    }

    /// A pool for the era that the address leads to now.
    pub async fn reopen(&self) -> anyhow::Result<Self> {
        let server = Self::connect((*self.pool.connect_options()).clone(), self.deadline).await?;
        // Migrating has no deadline, so it is not begun without need.
        if server.lacks_migrations().await? {
            server.migrate().await.context("cannot migrate the database")?;
        }
        Ok(server)
    }

    async fn connect(options: PgConnectOptions, deadline: Deadline) -> Result<Self> {
        let era: Arc<str> = deadline.bound(async { era_of(&mut options.connect().await?).await }).await?.into();
        let outdated = CancellationToken::new();

        let known = (Arc::clone(&era), outdated.clone());
        let pool = PgPoolOptions::new()
            .max_connections(CONNECTIONS)
            .acquire_timeout(LONGEST_WAIT_FOR_A_CONNECTION)
            .test_before_acquire(false)
            .before_acquire(|connection, _| Box::pin(async { PING.bound(connection.ping()).await.map(|()| true) }))
            .after_connect(move |connection, _| {
                let (era, outdated) = known.clone();
                Box::pin(async move {
                    if deadline.bound(era_of(connection)).await? != *era {
                        outdated.cancel();
                    }
                    deadline.bound(connection.execute(PLAN_BY_INDEXES)).await?;
                    deadline.tell(connection).await
                })
            });
        Ok(Self { pool: pool.connect_lazy_with(options), deadline, era, outdated })
    }

    pub async fn lend(&self) -> Result<Session> {
        let acquired = self.outdated.run_until_cancelled(self.pool.acquire()).await;
        // This very connection may be the one that outdated the pool.
        match acquired.filter(|_| !self.outdated.is_cancelled()) {
            Some(connection) => Ok(Session::new(connection?, self.deadline)),
            None => Err(io::Error::other("the server has been restarted or replaced").into()),
        }
    }

    /// For as long as it takes. It takes an advisory lock, so nodes may start together.
    pub async fn migrate(&self) -> Result<()> {
        let mut connection = self.deadline.bound(self.pool.connect_options().connect()).await?;
        self.deadline.bound(Deadline::Never.tell(&mut connection)).await?;
        MIGRATOR.run(&mut connection).await?;
        self.deadline.bound(connection.close()).await
    }

    async fn lacks_migrations(&self) -> Result<bool> {
        let latest = MIGRATOR.iter().map(|migration| migration.version).max();
        let query = sqlx::query("SELECT version FROM _sqlx_migrations WHERE version = $1").bind(latest);
        Ok(self.lend().await?.fetch(query).await?.is_empty())
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }
}

/// A database that is dropped and made again has a new oid.
async fn era_of(connection: &mut PgConnection) -> Result<String> {
    let sql = "SELECT concat(extract(epoch FROM pg_postmaster_start_time()), '/', oid) \
               FROM pg_database WHERE datname = current_database()";
    sqlx::query_scalar(sql).fetch_one(connection).await
}
