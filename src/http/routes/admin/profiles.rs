//! Anyone's profiles, for admins.

use actix_web::web::{Path, Payload};
use actix_web::{HttpRequest, delete, get, patch};
use serde::Deserialize;

use crate::http::extract::Admin;
use crate::http::extract::{self, Paging};
use crate::http::routes::profiles::{self, Pause};
use crate::http::views::{List, ProfileView};
use crate::http::{Reply, Shared};
use crate::model::Owner;

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct ProfileFilter {
    /// Only this subscriber's.
    subscriber: Option<String>,
}

/// List all profiles
#[utoipa::path(tag = "admin", params(Paging, ProfileFilter), responses((status = 200, description = "The oldest first", body = List<ProfileView>)))]
#[get("/v1/admin/profiles")]
pub async fn list_any_profiles(state: Shared, _admin: Admin, request: HttpRequest) -> Reply {
    let ProfileFilter { subscriber } = extract::query(&request)?;
    profiles::list(
        &state,
        subscriber.map(|id| extract::id(&id, "subscriber")).transpose()?.map_or(Owner::Anyone, Owner::Subscriber),
        &request,
    )
    .await
}

/// Read any profile
#[utoipa::path(tag = "admin", responses((status = 200, description = "The profile", body = ProfileView)))]
#[get("/v1/admin/profiles/{id}")]
pub async fn read_any_profile(state: Shared, _admin: Admin, id: Path<String>) -> Reply {
    profiles::read(&state, Owner::Anyone, &id).await
}

/// Pause or resume any profile
#[utoipa::path(tag = "admin", request_body = Pause, responses((status = 200, description = "The profile", body = ProfileView)))]
#[patch("/v1/admin/profiles/{id}")]
pub async fn pause_any_profile(
    state: Shared,
    _admin: Admin,
    id: Path<String>,
    request: HttpRequest,
    payload: Payload,
) -> Reply {
    profiles::pause(&state, Owner::Anyone, &id, &request, payload).await
}

/// Delete any profile
#[utoipa::path(tag = "admin", responses((status = 204, description = "It is deleted")))]
#[delete("/v1/admin/profiles/{id}")]
pub async fn delete_any_profile(state: Shared, _admin: Admin, id: Path<String>) -> Reply {
    profiles::remove(&state, Owner::Anyone, &id).await
}
