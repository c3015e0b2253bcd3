//! A subscriber's saved places.

use actix_web::web::Data;
use actix_web::{HttpResponse, delete, get, post, put};

use crate::accounts::{Place, Places};
use crate::http::extract::{Check, Checked, Label, Me, PageParams, Paged, PathId};
use crate::http::problem::{Problem, Reply};
use crate::http::views::{List, PlaceView};
use crate::model::PlaceId;
use crate::profile::geo::{MOST_LATITUDE, MOST_LONGITUDE};

impl Check for Place {
    type Given = Self;

    fn check(given: Self) -> Result<Self, Problem> {
        let Label(name) = Some(given.name).into();
        if name.is_empty() {
            return Err(Problem::invalid("a place needs a name"));
        }
        if given.lat.abs() > MOST_LATITUDE || given.lon.abs() > MOST_LONGITUDE {
            return Err(Problem::invalid("`lat` lies between -90 and 90, and `lon` between -180 and 180"));
        }
        Ok(Self { name, ..given })
    }
}

/// List my saved places
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "The oldest first", body = List<PlaceView>))
)]
#[get("/v1/me/places")]
pub async fn list_places(Me(me): Me, paged: Paged<PlaceId>, places: Data<Places>) -> Reply {
    let found = places.list(me, paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(found, |saved| saved.id, PlaceView::from)))
}

/// Save a place
#[utoipa::path(
    tag = "subscriber",
    request_body = Place,
    responses((status = 201, description = "The place", body = PlaceView))
)]
#[post("/v1/me/places")]
pub async fn add_place(Me(me): Me, Checked(place): Checked<Place>, places: Data<Places>) -> Reply {
    Ok(HttpResponse::Created().json(PlaceView::from(places.add(me, place).await?)))
}

/// Rename or move a place
///
/// A profile holds its own coordinates. The app saves the profiles that it made with this place again.
#[utoipa::path(
    tag = "subscriber",
    request_body = Place,
    responses((status = 200, description = "The place", body = PlaceView))
)]
#[put("/v1/me/places/{id}")]
pub async fn replace_place(
    Me(me): Me,
    PathId(id): PathId<PlaceId>,
    Checked(place): Checked<Place>,
    places: Data<Places>,
) -> Reply {
    Ok(HttpResponse::Ok().json(PlaceView::from(places.replace(me, id, place).await?)))
}

/// Delete a place
///
/// Profiles stay where they are.
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is deleted")))]
#[delete("/v1/me/places/{id}")]
pub async fn delete_place(Me(me): Me, PathId(id): PathId<PlaceId>, places: Data<Places>) -> Reply {
    places.delete(me, id).await?;
    Ok(HttpResponse::NoContent().finish())
}
