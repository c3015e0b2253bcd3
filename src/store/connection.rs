//! A [`Reader`] runs queries, and only a [`Transaction`] changes anything. Both work on either database.

use std::fmt::Write;
use std::ops::{Deref, DerefMut};

use futures_util::future::BoxFuture;
use sqlx::pool::PoolConnection;
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{AssertSqlSafe, FromRow, Sqlite, SqliteConnection};

use super::Result;
use super::arg::{self, Arg};
use super::dialect::Dialect;
use super::session::Session;

/// Rows in one INSERT. Batches come in powers of two, so that few statements have to be prepared.
const MOST_ROWS: usize = 256;

pub(super) enum Connection {
    Sqlite(PoolConnection<Sqlite>),
    SqliteTransaction(sqlx::Transaction<'static, Sqlite>),
    Postgres(Session),
}

enum Executor<'c> {
    Sqlite(&'c mut SqliteConnection),
    Postgres(&'c mut Session),
}

pub(super) enum Rows {
    Sqlite(Vec<SqliteRow>),
    Postgres(Vec<PgRow>),
}

/// What a row of either database can be read as.
pub(super) trait Row: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin {}
impl<T: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin> Row for T {}

/// A connection for reading. Drop it before any long wait, since there are few.
pub struct Reader(pub(super) Connection);

impl Reader {
    pub(super) fn dialect(&self) -> Dialect {
        match self.0 {
            Connection::Sqlite(_) | Connection::SqliteTransaction(_) => Dialect::Sqlite,
            Connection::Postgres(_) => Dialect::Postgres,
        }
    }

    fn executor(&mut self) -> Executor<'_> {
        match &mut self.0 {
            Connection::Sqlite(connection) => Executor::Sqlite(connection),
            Connection::SqliteTransaction(connection) => Executor::Sqlite(connection),
            Connection::Postgres(session) => Executor::Postgres(session),
        }
    }

    /// Gives its further statements a far longer deadline, for work that grows with the installation.
    pub async fn allow_long_work(&mut self) -> Result<()> {
        match self.executor() {
            Executor::Sqlite(_) => Ok(()),
            Executor::Postgres(session) => session.allow_long_work().await,
        }
    }

    /// Boxed, so that sqlx's large futures are compiled once and not into every caller.
    pub(super) fn rows<'a>(&'a mut self, sql: &'a str, args: Vec<Arg<'a>>) -> BoxFuture<'a, Result<Rows>> {
        Box::pin(async move {
            let sql = AssertSqlSafe(sql.to_owned());
            Ok(match self.executor() {
                Executor::Sqlite(connection) => {
                    Rows::Sqlite(sqlx::query_with(sql, arg::for_sqlite(args)?).fetch_all(connection).await?)
                }
                Executor::Postgres(session) => {
                    Rows::Postgres(session.fetch(sqlx::query_with(sql, arg::for_postgres(args)?)).await?)
                }
            })
        })
    }

    pub(super) async fn all<T: Row>(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<Vec<T>> {
        match self.rows(sql, args).await? {
            Rows::Sqlite(rows) => rows.iter().map(T::from_row).collect(),
            Rows::Postgres(rows) => rows.iter().map(T::from_row).collect(),
        }
    }

    pub(super) async fn optional<T: Row>(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<Option<T>> {
        Ok(self.all(sql, args).await?.pop())
    }

    pub(super) async fn one<T: Row>(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<T> {
        self.optional(sql, args).await?.ok_or(sqlx::Error::RowNotFound)
    }

    /// For a query of one column, as are the next two.
    pub(super) async fn values<T>(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<Vec<T>>
    where
        (T,): Row,
    {
        Ok(self.all::<(T,)>(sql, args).await?.into_iter().map(|(value,)| value).collect())
    }

    pub(super) async fn optional_value<T>(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<Option<T>>
    where
        (T,): Row,
    {
        Ok(self.values(sql, args).await?.pop())
    }

    pub(super) async fn value<T>(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<T>
    where
        (T,): Row,
    {
        self.optional_value(sql, args).await?.ok_or(sqlx::Error::RowNotFound)
    }

    pub(super) async fn count(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<usize> {
        Ok(self.value::<i64>(sql, args).await? as usize)
    }

    pub(super) async fn exists(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<bool> {
        Ok(self.optional::<()>(sql, args).await?.is_some())
    }
}

/// It is rolled back unless it is committed. It reads too, and then sees its own changes.
///
/// SQLite has one at a time, so nothing slow belongs inside one, and a task never opens a second.
pub struct Transaction(pub(super) Reader);

impl Deref for Transaction {
    type Target = Reader;

    fn deref(&self) -> &Reader {
        &self.0
    }
}

impl DerefMut for Transaction {
    fn deref_mut(&mut self) -> &mut Reader {
        &mut self.0
    }
}

impl Transaction {
    pub async fn commit(self) -> Result<()> {
        let Self(Reader(connection)) = self;
        match connection {
            Connection::SqliteTransaction(transaction) => transaction.commit().await,
            Connection::Postgres(session) => session.commit().await,
            Connection::Sqlite(_) => unreachable!("`Store::write` begins a transaction"),
        }
    }

    /// Gives the number of rows changed.
    pub(super) fn execute<'a>(&'a mut self, sql: &'a str, args: Vec<Arg<'a>>) -> BoxFuture<'a, Result<u64>> {
        Box::pin(async move {
            let sql = AssertSqlSafe(sql.to_owned());
            Ok(match self.executor() {
                Executor::Sqlite(connection) => {
                    sqlx::query_with(sql, arg::for_sqlite(args)?).execute(connection).await?.rows_affected()
                }
                Executor::Postgres(session) => session.execute(sqlx::query_with(sql, arg::for_postgres(args)?)).await?,
            })
        })
    }

    pub(super) async fn run(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<()> {
        self.execute(sql, args).await?;
        Ok(())
    }

    /// Runs the statement, and says whether it changed any row.
    pub(super) async fn changes(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<bool> {
        Ok(self.execute(sql, args).await? > 0)
    }

    /// `head VALUES rows tail`, in as many statements as it takes. Gives what a RETURNING in the tail does.
    pub(super) async fn insert_returning<T: Row>(
        &mut self,
        head: &str,
        rows: Vec<Vec<Arg<'_>>>,
        tail: &str,
    ) -> Result<Vec<T>> {
        let width = rows.first().map_or(0, Vec::len);
        let mut rows = rows.into_iter();
        let mut returned = Vec::new();
        while rows.len() > 0 {
            let count = MOST_ROWS.min(1 << rows.len().ilog2());
            let sql = format!("{head} VALUES {} {tail}", parameters(self.dialect(), count, width));
            let args: Vec<_> = rows.by_ref().take(count).flatten().collect();
            returned.extend(self.all::<T>(&sql, args).await?);
        }
        Ok(returned)
    }

    pub(super) async fn insert(&mut self, head: &str, rows: Vec<Vec<Arg<'_>>>, tail: &str) -> Result<()> {
        self.insert_returning::<()>(head, rows, tail).await?;
        Ok(())
    }
}

/// Such as `($1,$2),($3,$4)`.
fn parameters(dialect: Dialect, rows: usize, width: usize) -> String {
    let mut sql = String::new();
    for index in 0..rows * width {
        sql += match index {
            0 => "(",
            _ if index % width == 0 => "),(",
            _ => ",",
        };
        match dialect {
            // SQLite finds numbered parameters by a linear search.
            Dialect::Sqlite => sql.push('?'),
            Dialect::Postgres => write!(sql, "${}", index + 1).expect("writing to a string cannot fail"),
        }
    }
    sql + ")"
}
