//! The values of a statement's parameters, for either database.

use std::borrow::Cow;

use sqlx::Arguments;
use sqlx::postgres::PgArguments;
use sqlx::sqlite::SqliteArguments;

use super::Result;
use super::json::to_json;
use crate::model::{DeliveryState, EmailState, Id, Page, Partition, PhoneState, Time};

pub enum Arg<'a> {
    Integer(Option<i64>),
    Bool(bool),
    Text(Option<Cow<'a, str>>),
    /// Lists go with [`super::dialect::Dialect::among`].
    Integers(Vec<i64>),
    Texts(&'a [String]),
}

/// The values of `$1`, `$2` and so on.
macro_rules! args {
    ($($value:expr),* $(,)?) => { vec![$($crate::store::arg::Arg::from($value)),*] };
}
pub(super) use args;

/// What is stored in an integer column.
pub trait Integer: Copy {
    fn to_integer(self) -> i64;
}

impl Integer for i64 {
    fn to_integer(self) -> i64 {
        self
    }
}

impl Integer for usize {
    fn to_integer(self) -> i64 {
        self.try_into().unwrap_or(i64::MAX)
    }
}

impl<T: Id> Integer for T {
    fn to_integer(self) -> i64 {
        self.number()
    }
}

impl Integer for Partition {
    fn to_integer(self) -> i64 {
        self.number()
    }
}

impl Integer for Time {
    fn to_integer(self) -> i64 {
        self.millis()
    }
}

impl<T: Integer> From<T> for Arg<'_> {
    fn from(value: T) -> Self {
        Self::Integer(Some(value.to_integer()))
    }
}

impl<T: Integer> From<Option<T>> for Arg<'_> {
    fn from(value: Option<T>) -> Self {
        Self::Integer(value.map(T::to_integer))
    }
}

impl<T: Integer> From<&[T]> for Arg<'_> {
    fn from(values: &[T]) -> Self {
        Self::Integers(values.iter().copied().map(T::to_integer).collect())
    }
}

impl From<bool> for Arg<'_> {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl<'a> From<&'a str> for Arg<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(Some(text.into()))
    }
}

impl<'a> From<&'a String> for Arg<'a> {
    fn from(text: &'a String) -> Self {
        Self::Text(Some(text.into()))
    }
}

impl From<String> for Arg<'_> {
    fn from(text: String) -> Self {
        Self::Text(Some(text.into()))
    }
}

impl<'a> From<Option<&'a str>> for Arg<'a> {
    fn from(text: Option<&'a str>) -> Self {
        Self::Text(text.map(Into::into))
    }
}

impl<'a> From<&'a [String]> for Arg<'a> {
    fn from(texts: &'a [String]) -> Self {
        Self::Texts(texts)
    }
}

impl From<DeliveryState> for Arg<'_> {
    fn from(state: DeliveryState) -> Self {
        <&str>::from(state).into()
    }
}

impl From<EmailState> for Arg<'_> {
    fn from(state: EmailState) -> Self {
        <&str>::from(state).into()
    }
}

impl From<PhoneState> for Arg<'_> {
    fn from(state: PhoneState) -> Self {
        <&str>::from(state).into()
    }
}

impl<T: Id> Page<T> {
    /// For a list in rising order: the page's ids are above this.
    pub(super) fn above(self) -> i64 {
        self.after.map_or(i64::MIN, T::number)
    }

    /// For a list in falling order.
    pub(super) fn below(self) -> i64 {
        self.after.map_or(i64::MAX, T::number)
    }
}

/// PostgreSQL refuses NUL in text.
fn storable(text: Cow<str>) -> String {
    if text.contains('\0') { text.replace('\0', "\u{FFFD}") } else { text.into_owned() }
}

pub fn for_sqlite(args: Vec<Arg>) -> Result<SqliteArguments> {
    let mut bound = SqliteArguments::default();
    for arg in args {
        let added = match arg {
            Arg::Integer(value) => bound.add(value),
            Arg::Bool(value) => bound.add(value),
            Arg::Text(text) => bound.add(text.map(storable)),
            Arg::Integers(values) => bound.add(to_json(&values)),
            Arg::Texts(texts) => bound.add(to_json(&texts)),
        };
        added.map_err(sqlx::Error::Encode)?;
    }
    Ok(bound)
}

pub fn for_postgres(args: Vec<Arg>) -> Result<PgArguments> {
    let mut bound = PgArguments::default();
    for arg in args {
        let added = match arg {
            Arg::Integer(value) => bound.add(value),
            Arg::Bool(value) => bound.add(value),
            Arg::Text(text) => bound.add(text.map(storable)),
            Arg::Integers(values) => bound.add(values),
            Arg::Texts(texts) => bound.add(texts.iter().map(|text| storable(text.into())).collect::<Vec<_>>()),
        };
        added.map_err(sqlx::Error::Encode)?;
    }
    Ok(bound)
}
