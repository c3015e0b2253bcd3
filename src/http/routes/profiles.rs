//! A subscriber's own profiles, and trying one out.

use actix_web::http::header;
use actix_web::web::Data;
use actix_web::{HttpResponse, delete, get, patch, post, put};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::accounts::{Draft, Profiles};
use crate::http::extract::{JsonBody, Me, PageParams, Paged, PathId, UnreadDraft};
use crate::http::problem::Reply;
use crate::http::views::{List, ProfileView};
use crate::model::{Owner, ProfileId, SubscriberId};
use crate::news::{Preview, Previews};

#[derive(Serialize, ToSchema)]
struct SavedProfile {
    id: String,
    #[serde(flatten)]
    preview: Preview,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Pause {
    /// A paused profile sees no documents, and gets no backlog when it is resumed.
    pub paused: bool,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Snooze {
    /// Within 31 days.
    #[schema(value_type = String, format = DateTime)]
    until: Timestamp,
}

/// The profile is stored by now, so a preview that fails must not make the request fail.
async fn saved(
    previews: &Previews,
    me: SubscriberId,
    id: ProfileId,
    Draft { profile, mut warnings, .. }: Draft,
) -> SavedProfile {
    let found = previews.preview(profile, Some(me), warnings.clone()).await.unwrap_or_else(|_| {
        warnings.push("it is saved, but what it matches now could not be worked out".into());
        Preview::of_warnings(warnings)
    });
    SavedProfile { id: id.to_string(), preview: found }
}

/// Create a profile
///
/// It sees every document that is accepted after this answer, and no earlier one.
#[utoipa::path(
    tag = "subscriber",
    request_body(content = String, content_type = "application/xml"),
    responses((status = 201, description = "Its id, and what it matches now", body = SavedProfile))
)]
#[post("/v1/profiles")]
pub async fn create_profile(Me(me): Me, mut draft: Draft, profiles: Data<Profiles>, previews: Data<Previews>) -> Reply {
    let id = profiles.create(me, &mut draft).await?;
    let location = (header::LOCATION, format!("/v1/profiles/{id}"));
    Ok(HttpResponse::Created().insert_header(location).json(saved(&previews, me, id, draft).await))
}

/// List my profiles
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "The oldest first", body = List<ProfileView>))
)]
#[get("/v1/profiles")]
pub async fn list_profiles(Me(me): Me, paged: Paged<ProfileId>, profiles: Data<Profiles>) -> Reply {
    let reports = profiles.list(Owner::Subscriber(me), paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(reports, |report| report.stored.id, ProfileView::from)))
}

/// Read a profile
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "The profile", body = ProfileView)))]
#[get("/v1/profiles/{id}")]
pub async fn read_profile(Me(me): Me, PathId(id): PathId<ProfileId>, profiles: Data<Profiles>) -> Reply {
    Ok(HttpResponse::Ok().json(ProfileView::from(profiles.get(Owner::Subscriber(me), id).await?)))
}

/// Replace a profile
#[utoipa::path(
    tag = "subscriber",
    request_body(content = String, content_type = "application/xml"),
    responses((status = 200, description = "What it matches now", body = SavedProfile))
)]
#[put("/v1/profiles/{id}")]
pub async fn replace_profile(
    Me(me): Me,
    PathId(id): PathId<ProfileId>,
    draft: UnreadDraft,
    profiles: Data<Profiles>,
    previews: Data<Previews>,
) -> Reply {
    // Another's id is a 404, whatever the body is.
    profiles.get(Owner::Subscriber(me), id).await?;
    let mut draft = draft.read().await?;
    profiles.replace(me, id, &mut draft).await?;
    Ok(HttpResponse::Ok().json(saved(&previews, me, id, draft).await))
}

/// Pause or resume a profile
#[utoipa::path(
    tag = "subscriber",
    request_body = Pause,
    responses((status = 200, description = "The profile", body = ProfileView))
)]
#[patch("/v1/profiles/{id}")]
pub async fn pause_profile(
    Me(me): Me,
    PathId(id): PathId<ProfileId>,
    JsonBody(change): JsonBody<Pause>,
    profiles: Data<Profiles>,
) -> Reply {
    let report = profiles.set_paused(Owner::Subscriber(me), id, change.paused).await?;
    Ok(HttpResponse::Ok().json(ProfileView::from(report)))
}

/// Snooze a profile
///
/// Its news still reaches the inbox, and comes as one digest afterwards. Alerts that its `<Urgent severity>` names pass.
#[utoipa::path(
    tag = "subscriber",
    request_body = Snooze,
    responses((status = 200, description = "The profile", body = ProfileView))
)]
#[put("/v1/profiles/{id}/snooze")]
pub async fn snooze_profile(
    Me(me): Me,
    PathId(id): PathId<ProfileId>,
    JsonBody(snooze): JsonBody<Snooze>,
    profiles: Data<Profiles>,
) -> Reply {
    Ok(HttpResponse::Ok().json(ProfileView::from(profiles.snooze(me, id, Some(snooze.until.into())).await?)))
}

/// End a profile's snooze
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "The profile", body = ProfileView)))]
#[delete("/v1/profiles/{id}/snooze")]
pub async fn wake_profile(Me(me): Me, PathId(id): PathId<ProfileId>, profiles: Data<Profiles>) -> Reply {
    Ok(HttpResponse::Ok().json(ProfileView::from(profiles.snooze(me, id, None).await?)))
}

/// Delete a profile
///
/// Its inbox items stay.
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is deleted")))]
#[delete("/v1/profiles/{id}")]
pub async fn delete_profile(Me(me): Me, PathId(id): PathId<ProfileId>, profiles: Data<Profiles>) -> Reply {
    profiles.delete(Owner::Subscriber(me), id).await?;
    Ok(HttpResponse::NoContent().finish())
}

/// Try a profile, and store nothing
#[utoipa::path(
    tag = "subscriber",
    request_body(content = String, content_type = "application/xml"),
    responses((status = 200, description = "What it matches now, or why nothing", body = Preview))
)]
#[post("/v1/preview")]
pub async fn preview(Me(me): Me, mut draft: Draft, profiles: Data<Profiles>, previews: Data<Previews>) -> Reply {
    profiles.review(me, &mut draft).await?;
    Ok(HttpResponse::Ok().json(previews.preview(draft.profile, Some(me), draft.warnings).await?))
}
