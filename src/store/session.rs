//! A PostgreSQL connection on loan from the pool. Nothing that is asked of it outlasts its deadline.
//!
//! sqlx waits for ever on a connection that has gone silent, even while it takes one back. So transactions are begun
//! and ended here, and a connection returns to the pool only once it has answered.

use std::io;
use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, Execute, Executor, PgConnection, Postgres};
use tokio::runtime::Handle;

use super::Result;

/// The server gets this long to say that it has given up, which is the clearer error.
const GRACE: Duration = Duration::from_secs(1);
/// Long work has this many times the usual deadline.
const LONG_WORK_FACTOR: u32 = 20;
/// PostgreSQL's code for a change on a server, or in a session, that is read-only.
const READ_ONLY: &str = "25006";

pub fn is_read_only(error: &sqlx::Error) -> bool {
    error.as_database_error().and_then(|error| error.code()).is_some_and(|code| code == READ_ONLY)
}

/// How long one statement may take.
#[derive(Clone, Copy)]
pub enum Deadline {
    After(Duration),
    /// For the commands that an operator runs and can interrupt.
    Never,
}

impl Deadline {
    fn times(self, factor: u32) -> Self {
        match self {
            Self::After(time) => Self::After(time.saturating_mul(factor)),
            Self::Never => Self::Never,
        }
    }

    /// As PostgreSQL's settings take it.
    fn millis(self) -> u128 {
        match self {
            Self::After(time) => time.as_millis().clamp(1, i32::MAX as u128),
            Self::Never => 0,
        }
    }

    /// Makes the server keep it too, so that what a node has given up on holds no lock for ever. These are not sent
    /// as options of the connection, which PgBouncer refuses.
    pub(super) async fn tell(self, connection: &mut PgConnection) -> Result<()> {
        let (statement, idle) = (self.millis(), self.times(2).millis());
        let sql = format!("SET statement_timeout = {statement}; SET idle_in_transaction_session_timeout = {idle}");
        self.bound(connection.execute(AssertSqlSafe(sql))).await?;
        Ok(())
    }

    pub(super) async fn bound<T>(self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let Self::After(time) = self else { return work.await };
        let silence = |_| io::Error::new(io::ErrorKind::TimedOut, format!("no answer within {time:?}"));
        tokio::time::timeout(time.saturating_add(GRACE), work).await.map_err(silence)?
    }
}

pub(super) struct Session {
    /// `None` once it is found unfit. Dropping it closes it.
    connection: Option<PoolConnection<Postgres>>,
    usual_deadline: Deadline,
    is_for_long_work: bool,
    is_in_transaction: bool,
    /// A server that is stopped drops its requests outside of any runtime, where sqlx would panic.
    runtime: Handle,
}

impl Session {
    pub fn new(mut connection: PoolConnection<Postgres>, deadline: Deadline) -> Self {
        connection.close_on_drop();
        Self {
            connection: Some(connection),
            usual_deadline: deadline,
            is_for_long_work: false,
            is_in_transaction: false,
            runtime: Handle::current(),
        }
    }

    fn deadline(&self) -> Deadline {
        self.usual_deadline.times(if self.is_for_long_work { LONG_WORK_FACTOR } else { 1 })
    }

    fn connection(&mut self) -> Result<&mut PgConnection> {
        let closed = || io::Error::new(io::ErrorKind::NotConnected, "the connection was closed after an error").into();
        self.connection.as_deref_mut().ok_or_else(closed)
    }

    pub async fn fetch(&mut self, query: Query<'_, Postgres, PgArguments>) -> Result<Vec<PgRow>> {
        let outcome = self.deadline().bound(query.fetch_all(self.connection()?)).await;
        self.close_if_unfit(outcome)
    }

    /// Gives the number of rows changed.
    pub async fn execute<'q>(&mut self, statement: impl Execute<'q, Postgres> + 'q) -> Result<u64> {
        let outcome = self.deadline().bound(self.connection()?.execute(statement)).await;
        Ok(self.close_if_unfit(outcome)?.rows_affected())
    }

    pub async fn begin(mut self, statement: &'static str) -> Result<Self> {
        self.is_in_transaction = true;
        self.execute(statement).await?;
        Ok(self)
    }

    pub async fn commit(mut self) -> Result<()> {
        self.execute("COMMIT").await?;
        self.is_in_transaction = false;
        Ok(())
    }

    pub async fn allow_long_work(&mut self) -> Result<()> {
        self.is_for_long_work = true;
        let (usual, long) = (self.usual_deadline, self.deadline());
        let outcome = usual.bound(long.tell(self.connection()?)).await;
        self.close_if_unfit(outcome)
    }

    /// A new connection may reach a server that answers, and that can be written.
    fn close_if_unfit<T>(&mut self, outcome: Result<T>) -> Result<T> {
        if outcome.as_ref().is_err_and(|error| matches!(error, sqlx::Error::Io(_)) || is_read_only(error)) {
            self.connection = None;
        }
        outcome
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _entered = self.runtime.enter();
        let Some(mut connection) = self.connection.take() else { return };
        let Self { usual_deadline, is_for_long_work, is_in_transaction, .. } = *self;
        tokio::spawn(usual_deadline.bound(async move {
            if is_in_transaction {
                connection.execute("ROLLBACK").await?;
            }
            if is_for_long_work {
                usual_deadline.tell(&mut connection).await?;
            }
            connection.return_to_pool().await;
            Ok(())
        }));
    }
}
