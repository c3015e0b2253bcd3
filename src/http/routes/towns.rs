//! Finding a town.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, get};
use serde::{Deserialize, Serialize};

use crate::gazetteer::{self, Town};
use crate::http::extract::{Known, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::profile::geo::Point;
use crate::tasks::Processors;

const MOST_TOWNS: usize = 8;
/// In bytes.
const LONGEST_NAME: usize = 200;

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct TownParams {
    /// A name or its start, which a region or a country's code may follow.
    q: Option<String>,
    /// With `q`: the code of the country to prefer.
    country: Option<String>,
    /// In place of `q`: a point as `lat,lon`, for the nearest town within 30 km.
    near: Option<String>,
}

enum Sought {
    Named { name: String, country: Option<String> },
    Near(Point),
}
extractor!(Sought, |request| {
    let TownParams { q, country, near } = params(request)?;
    match (q, near.as_deref().map(Point::parse)) {
        (Some(name), None) if name.len() <= LONGEST_NAME => Ok(Sought::Named { name, country }),
        (None, Some(Some(point))) => Ok(Sought::Near(point)),
        _ => Err(Problem::bad_request(format!("give either `q`, of up to {LONGEST_NAME} bytes, or `near` as lat,lon"))),
    }
});

#[derive(Serialize, utoipa::ToSchema)]
struct Towns {
    /// Up to eight, the likeliest first.
    items: Vec<Town>,
    /// Whose data it is. Show it with them.
    credit: &'static str,
}

/// Find a town
#[utoipa::path(tag = "subscriber", params(TownParams), responses((status = 200, description = "The towns", body = Towns)))]
#[get("/v1/towns")]
pub async fn find_towns(_: Known, sought: Sought, processors: Data<Processors>) -> Reply {
    let find = move || match sought {
        Sought::Named { name, country } => gazetteer::search(&name, country.as_deref(), MOST_TOWNS),
        Sought::Near(point) => Vec::from_iter(gazetteer::nearest(point)),
    };
    Ok(HttpResponse::Ok().json(Towns { items: processors.compute(find).await?, credit: gazetteer::CREDIT }))
}
