//! A connection to either database. Statements are written for PostgreSQL, and three phrases are respelt for SQLite.

use std::borrow::Cow;

use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgArguments, PgRow};
use sqlx::sqlite::{SqliteArguments, SqliteRow};
use sqlx::{Arguments, AssertSqlSafe, FromRow, Postgres, Sqlite, Transaction};

use super::{Result, to_json};
use crate::model::Time;

/// Rows in one INSERT. Batches come in powers of two, so that few statements have to be prepared.
const MOST_ROWS: usize = 256;

pub enum Conn {
    Sqlite(PoolConnection<Sqlite>),
    SqliteTransaction(Transaction<'static, Sqlite>),
    Postgres(PoolConnection<Postgres>),
    PostgresTransaction(Transaction<'static, Postgres>),
}

#[derive(Clone)]
pub enum Arg<'a> {
    Int(Option<i64>),
    Bool(bool),
    Text(Option<Cow<'a, str>>),
    /// For `= ANY($n)` and `<> ALL($n)`.
    Ints(&'a [i64]),
    Texts(&'a [String]),
}

macro_rules! arg_from {
    ($($type:ty: |$value:ident| $arg:expr;)*) => {
        $(impl<'a> From<$type> for Arg<'a> {
            fn from($value: $type) -> Self {
                $arg
            }
        })*
    };
}

arg_from! {
    i64: |value| Self::Int(Some(value));
    Option<i64>: |value| Self::Int(value);
    Time: |value| Self::Int(Some(value.millis()));
    Option<Time>: |value| Self::Int(value.map(Time::millis));
    bool: |value| Self::Bool(value);
    &'a str: |value| Self::Text(Some(value.into()));
    &'a String: |value| Self::Text(Some(value.into()));
    String: |value| Self::Text(Some(value.into()));
    Option<&'a str>: |value| Self::Text(value.map(Into::into));
    &'a [i64]: |value| Self::Ints(value);
    &'a [String]: |value| Self::Texts(value);
}

macro_rules! args {
    ($($value:expr),* $(,)?) => { vec![$($crate::store::conn::Arg::from($value)),*] };
}
pub(super) use args;

pub trait Record: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin {}
impl<T: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin> Record for T {}

pub enum Rows {
    Sqlite(Vec<SqliteRow>),
    Postgres(Vec<PgRow>),
}

/// PostgreSQL refuses NUL in text.
fn storable(text: Cow<str>) -> String {
    if text.contains('\0') { text.replace('\0', "\u{FFFD}") } else { text.into_owned() }
}

fn for_sqlite(sql: &str, args: Vec<Arg>) -> Result<(AssertSqlSafe<String>, SqliteArguments)> {
    let mut sql = sql.replace(" SKIP LOCKED", "").replace(" FOR NO KEY UPDATE", "").replace(" FOR UPDATE", "");
    let mut bound = SqliteArguments::default();
    for (index, arg) in args.into_iter().enumerate() {
        if matches!(arg, Arg::Ints(_) | Arg::Texts(_)) {
            let (place, members) = (index + 1, format!("IN (SELECT value FROM json_each(${}))", index + 1));
            sql = sql
                .replace(&format!("= ANY(${place})"), &members)
                .replace(&format!("<> ALL(${place})"), &format!("NOT {members}"));
        }
        match arg {
            Arg::Int(value) => bound.add(value),
            Arg::Bool(value) => bound.add(value),
            Arg::Text(value) => bound.add(value.map(storable)),
            Arg::Ints(values) => bound.add(to_json(&values)),
            Arg::Texts(values) => bound.add(to_json(&values)),
        }
        .map_err(sqlx::Error::Encode)?;
    }
    Ok((AssertSqlSafe(sql), bound))
}

fn for_postgres(sql: &str, args: Vec<Arg>) -> Result<(AssertSqlSafe<String>, PgArguments)> {
    let mut bound = PgArguments::default();
    for arg in args {
        match arg {
            Arg::Int(value) => bound.add(value),
            Arg::Bool(value) => bound.add(value),
            Arg::Text(value) => bound.add(value.map(storable)),
            Arg::Ints(values) => bound.add(values),
            Arg::Texts(values) => bound.add(values.iter().map(|text| storable(text.into())).collect::<Vec<_>>()),
        }
        .map_err(sqlx::Error::Encode)?;
    }
    Ok((AssertSqlSafe(sql.to_owned()), bound))
}

/// Compiles one body for each kind of connection.
macro_rules! run {
    ($conn:expr, $sql:expr, $args:expr, |$query:ident, $executor:ident, $rows:pat_param| $body:expr) => {
        match $conn {
            Conn::Sqlite(conn) => run!(@ for_sqlite($sql, $args), conn, Rows::Sqlite, $query, $executor, $rows, $body),
            Conn::SqliteTransaction(conn) => run!(@ for_sqlite($sql, $args), conn, Rows::Sqlite, $query, $executor, $rows, $body),
            Conn::Postgres(conn) => run!(@ for_postgres($sql, $args), conn, Rows::Postgres, $query, $executor, $rows, $body),
            Conn::PostgresTransaction(conn) => run!(@ for_postgres($sql, $args), conn, Rows::Postgres, $query, $executor, $rows, $body),
        }
    };
    (@ $prepared:expr, $conn:ident, $wrap:path, $query:ident, $executor:ident, $rows:pat_param, $body:expr) => {{
        let (sql, args) = $prepared?;
        let ($query, $executor, $rows) = (sqlx::query_with(sql, args), &mut **$conn, $wrap);
        $body
    }};
}

type Pending<'a, T> = futures_util::future::BoxFuture<'a, Result<T>>;

impl Conn {
    pub async fn commit(self) -> Result<()> {
        match self {
            Self::SqliteTransaction(transaction) => transaction.commit().await,
            Self::PostgresTransaction(transaction) => transaction.commit().await,
            Self::Sqlite(_) | Self::Postgres(_) => Ok(()),
        }
    }

    /// Gives the number of rows changed.
    pub(super) fn execute<'a>(&'a mut self, sql: &'a str, args: Vec<Arg<'a>>) -> Pending<'a, u64> {
        Box::pin(async move {
            run!(self, sql, args, |query, executor, _| Ok(query.execute(executor).await?.rows_affected()))
        })
    }

    pub(super) fn rows<'a>(&'a mut self, sql: &'a str, args: Vec<Arg<'a>>) -> Pending<'a, Rows> {
        Box::pin(
            async move { run!(self, sql, args, |query, executor, wrap| Ok(wrap(query.fetch_all(executor).await?))) },
        )
    }

    pub(super) async fn all<T: Record>(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<Vec<T>> {
        match self.rows(sql, args).await? {
            Rows::Sqlite(rows) => rows.iter().map(T::from_row).collect(),
            Rows::Postgres(rows) => rows.iter().map(T::from_row).collect(),
        }
    }

    pub(super) async fn optional<T: Record>(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<Option<T>> {
        Ok(self.all(sql, args).await?.pop())
    }

    pub(super) async fn numbers(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<Vec<i64>> {
        Ok(self.all::<(Option<i64>,)>(sql, args).await?.into_iter().filter_map(|row| row.0).collect())
    }

    pub(super) async fn number(&mut self, sql: &str, args: Vec<Arg<'_>>) -> Result<i64> {
        self.numbers(sql, args).await?.pop().ok_or(sqlx::Error::RowNotFound)
    }

    /// `head VALUES rows tail`, in as many statements as it takes. Gives what a RETURNING in the tail does.
    pub(super) async fn insert_returning<T: Record>(
        &mut self,
        head: &str,
        rows: Vec<Vec<Arg<'_>>>,
        tail: &str,
    ) -> Result<Vec<T>> {
        let is_sqlite = matches!(self, Self::Sqlite(_) | Self::SqliteTransaction(_));
        let (width, mut rows, mut returned) = (rows.first().map_or(0, Vec::len), rows.into_iter(), Vec::new());
        while rows.len() > 0 {
            let count = MOST_ROWS.min(1 << rows.len().ilog2());
            let mut sql = format!("{head} VALUES (");
            for place in 1..=count * width {
                // SQLite finds numbered parameters by a linear search.
                sql += &if is_sqlite { Cow::Borrowed("?") } else { Cow::Owned(format!("${place}")) };
                sql += if place % width != 0 {
                    ","
                } else if place < count * width {
                    "),("
                } else {
                    ") "
                };
            }
            let batch: Vec<_> = rows.by_ref().take(count).flatten().collect();
            returned.extend(self.all::<T>(&(sql + tail), batch).await?);
        }
        Ok(returned)
    }

    pub(super) async fn insert(&mut self, head: &str, rows: Vec<Vec<Arg<'_>>>, tail: &str) -> Result<()> {
        self.insert_returning::<()>(head, rows, tail).await.map(drop)
    }
}
