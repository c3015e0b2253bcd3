//! Anyone's profiles, for admins, and importing many at once.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, delete, get, patch, post};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::accounts::{CheckedImport, Importer, Profiles};
use crate::http::extract::{Admin, ImportLineBody, JsonBody, NamedId, PageParams, Paged, PathId, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::http::routes::profiles::Pause;
use crate::http::views::{List, ProfileView};
use crate::model::{Owner, ProfileId, SubscriberId};

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct ProfileParams {
    /// Only this subscriber's.
    subscriber: Option<String>,
}

struct OwnedBy(Owner);
extractor!(OwnedBy, |request| {
    let ProfileParams { subscriber } = params(request)?;
    let subscriber = subscriber.as_deref().map(SubscriberId::named).transpose()?;
    Ok(OwnedBy(subscriber.map_or(Owner::Anyone, Owner::Subscriber)))
});

#[derive(Serialize, ToSchema)]
struct Imported {
    imported: usize,
    /// In the order of the lines.
    ids: Vec<String>,
    warnings: Vec<&'static str>,
}

/// List all profiles
#[utoipa::path(
    tag = "admin",
    params(PageParams, ProfileParams),
    responses((status = 200, description = "The oldest first", body = List<ProfileView>))
)]
#[get("/v1/admin/profiles")]
pub async fn list_any_profiles(
    _: Admin,
    OwnedBy(owner): OwnedBy,
    paged: Paged<ProfileId>,
    profiles: Data<Profiles>,
) -> Reply {
    let reports = profiles.list(owner, paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(reports, |report| report.stored.id, ProfileView::from)))
}

/// Read any profile
#[utoipa::path(tag = "admin", responses((status = 200, description = "The profile", body = ProfileView)))]
#[get("/v1/admin/profiles/{id}")]
pub async fn read_any_profile(_: Admin, PathId(id): PathId<ProfileId>, profiles: Data<Profiles>) -> Reply {
    Ok(HttpResponse::Ok().json(ProfileView::from(profiles.get(Owner::Anyone, id).await?)))
}

/// Pause or resume any profile
#[utoipa::path(
    tag = "admin",
    request_body = Pause,
    responses((status = 200, description = "The profile", body = ProfileView))
)]
#[patch("/v1/admin/profiles/{id}")]
pub async fn pause_any_profile(
    _: Admin,
    PathId(id): PathId<ProfileId>,
    JsonBody(change): JsonBody<Pause>,
    profiles: Data<Profiles>,
) -> Reply {
    let report = profiles.set_paused(Owner::Anyone, id, change.paused).await?;
    Ok(HttpResponse::Ok().json(ProfileView::from(report)))
}

/// Delete any profile
#[utoipa::path(tag = "admin", responses((status = 204, description = "It is deleted")))]
#[delete("/v1/admin/profiles/{id}")]
pub async fn delete_any_profile(_: Admin, PathId(id): PathId<ProfileId>, profiles: Data<Profiles>) -> Reply {
    profiles.delete(Owner::Anyone, id).await?;
    Ok(HttpResponse::NoContent().finish())
}

/// Import profiles
///
/// The body is JSON lines. If one is wrong, none is imported. The limit for one subscriber does not apply.
#[utoipa::path(
    tag = "admin",
    request_body(content = ImportLineBody, content_type = "application/x-ndjson"),
    responses((status = 201, description = "All are stored", body = Imported))
)]
#[post("/v1/admin/profiles")]
pub async fn import_profiles(_: Admin, import: CheckedImport, importer: Data<Importer>) -> Reply {
    let stored = importer.store(import).await?;
    let ids: Vec<_> = stored.ids.iter().map(ToString::to_string).collect();
    Ok(HttpResponse::Created().json(Imported { imported: ids.len(), ids, warnings: stored.warnings }))
}
