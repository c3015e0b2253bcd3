//! Which page of a list is wanted, and the answer that leads to the next.

use std::fmt::Display;
use std::str::FromStr;

use actix_web::HttpRequest;
use serde::Deserialize;

use super::define::extractor;
use super::params::params;
use crate::http::problem::Problem;
use crate::http::views::List;
use crate::model::Page;

const DEFAULT_LIMIT: u64 = 100;
const HIGHEST_LIMIT: u64 = 1000;

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PageParams {
    /// The `next` of the page before.
    after: Option<String>,
    /// From 1 to 1000; the default is 100.
    limit: Option<u64>,
}

pub struct Paged<Cursor> {
    after: Option<Cursor>,
    limit: usize,
}
extractor!(Paged<Cursor: FromStr>, |request| {
    let PageParams { after, limit } = params(request)?;
    if limit == Some(0) {
        return Err(Problem::bad_request("limit must be at least 1"));
    }
    let after = after.filter(|after| !after.is_empty()).map(|after| after.parse()).transpose();
    Ok(Paged {
        after: after.map_err(|_| Problem::bad_request("after must be the `next` of an earlier page"))?,
        limit: limit.unwrap_or(DEFAULT_LIMIT).min(HIGHEST_LIMIT) as usize,
    })
});

impl<Cursor: Clone + Display> Paged<Cursor> {
    /// It asks for one more than is shown, which tells whether there is a next page.
    pub fn page(&self) -> Page<Cursor> {
        Page { after: self.after.clone(), limit: self.limit + 1 }
    }

    /// `rows` are those of [`Paged::page`].
    pub fn list<Row, View>(
        &self,
        mut rows: Vec<Row>,
        cursor: impl Fn(&Row) -> Cursor,
        view: impl FnMut(Row) -> View,
    ) -> List<View> {
        let has_more = rows.len() > self.limit;
        rows.truncate(self.limit);
        let next = rows.last().filter(|_| has_more).map(|last| cursor(last).to_string());
        List { items: rows.into_iter().map(view).collect(), next }
    }
}
