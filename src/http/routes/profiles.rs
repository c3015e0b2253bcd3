//! Profiles. The admin's routes share the steps here, without an owner.

use actix_web::http::header;
use actix_web::web::{Path, Payload};
use actix_web::{HttpRequest, HttpResponse, delete, get, patch, post, put};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::http::extract::Me;
use crate::http::extract::{self, Paging};
use crate::http::problem::Problem;
use crate::http::views::{List, ProfileView};
use crate::http::{Reply, Shared};
use crate::model::{Owner, ProfileId};
use crate::service::preview::Preview;
use crate::service::profiles::Draft;
use crate::store::profiles::StoredProfile;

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
    paused: bool,
}

/// The profile is stored by now, so a preview that fails must not make the request fail.
async fn saved(state: &Shared, id: ProfileId, draft: Draft) -> SavedProfile {
    let mut warnings = draft.warnings.clone();
    warnings.push("it is saved, but what it matches now could not be worked out".into());
    SavedProfile {
        id: id.to_string(),
        preview: state.service.preview(draft).await.unwrap_or(Preview { warnings, ..Preview::default() }),
    }
}

async fn one(state: &Shared, stored: StoredProfile) -> Reply {
    let hours =
        state.service.store.read().await?.subscriber(stored.subscriber).await?.map(|subscriber| subscriber.hours);
    Ok(HttpResponse::Ok().json(ProfileView::new(stored, &hours.unwrap_or_default())))
}

pub async fn list(state: &Shared, owner: Owner, request: &HttpRequest) -> Reply {
    let paging = Paging::of(request)?;
    let mut conn = state.service.store.read().await?;
    let profiles = conn.profiles(owner, paging.page()?).await?;
    let owners = conn.subscribers_among(&profiles.iter().map(|stored| stored.subscriber).collect::<Vec<_>>()).await?;
    let hours: HashMap<_, _> = owners.into_iter().map(|subscriber| (subscriber.id, subscriber.hours)).collect();
    let view = |stored: StoredProfile| {
        let hours = hours.get(&stored.subscriber).cloned().unwrap_or_default();
        ProfileView::new(stored, &hours)
    };
    Ok(HttpResponse::Ok().json(paging.list(profiles, |stored| stored.id.to_string(), view)))
}

pub async fn read(state: &Shared, owner: Owner, id: &str) -> Reply {
    let stored = state.service.store.read().await?.profile(owner, extract::id(id, "profile")?).await?;
    one(state, stored.ok_or_else(|| Problem::not_found("profile"))?).await
}

pub async fn pause(state: &Shared, owner: Owner, id: &str, request: &HttpRequest, payload: Payload) -> Reply {
    let (id, Pause { paused }) = (extract::id(id, "profile")?, extract::json(request, payload).await?);
    one(state, state.service.pause_profile(id, owner, paused).await?).await
}

pub async fn remove(state: &Shared, owner: Owner, id: &str) -> Reply {
    state.service.delete_profile(extract::id(id, "profile")?, owner).await?;
    Ok(HttpResponse::NoContent().finish())
}

/// Create a profile
///
/// It sees every document that is accepted after this answer, and no earlier one.
#[utoipa::path(tag = "subscriber", request_body(content = String, content_type = "application/xml"), responses((status = 201, description = "Its id, and what it matches now", body = SavedProfile)))]
#[post("/v1/profiles")]
pub async fn create_profile(state: Shared, me: Me, request: HttpRequest, payload: Payload) -> Reply {
    let mut draft = extract::draft(&state, &request, payload).await?;
    let id = state.service.create_profile(me.0, &mut draft).await?;
    Ok(HttpResponse::Created()
        .insert_header((header::LOCATION, format!("/v1/profiles/{id}")))
        .json(saved(&state, id, draft).await))
}

/// List my profiles
#[utoipa::path(tag = "subscriber", params(Paging), responses((status = 200, description = "The oldest first", body = List<ProfileView>)))]
#[get("/v1/profiles")]
pub async fn list_profiles(state: Shared, me: Me, request: HttpRequest) -> Reply {
    list(&state, Owner::Subscriber(me.0), &request).await
}

/// Read a profile
#[utoipa::path(tag = "subscriber", responses((status = 200, description = "The profile", body = ProfileView)))]
#[get("/v1/profiles/{id}")]
pub async fn read_profile(state: Shared, me: Me, id: Path<String>) -> Reply {
    read(&state, Owner::Subscriber(me.0), &id).await
}

/// Replace a profile
#[utoipa::path(tag = "subscriber", request_body(content = String, content_type = "application/xml"), responses((status = 200, description = "What it matches now", body = SavedProfile)))]
#[put("/v1/profiles/{id}")]
pub async fn replace_profile(state: Shared, me: Me, id: Path<String>, request: HttpRequest, payload: Payload) -> Reply {
    let id = extract::id(&id, "profile")?;
    state
        .service
        .store
        .read()
        .await?
        .profile(Owner::Subscriber(me.0), id)
        .await?
        .ok_or_else(|| Problem::not_found("profile"))?;
    let mut draft = extract::draft(&state, &request, payload).await?;
    state.service.replace_profile(id, me.0, &mut draft).await?;
    Ok(HttpResponse::Ok().json(saved(&state, id, draft).await))
}

/// Pause or resume a profile
#[utoipa::path(tag = "subscriber", request_body = Pause, responses((status = 200, description = "The profile", body = ProfileView)))]
#[patch("/v1/profiles/{id}")]
pub async fn pause_profile(state: Shared, me: Me, id: Path<String>, request: HttpRequest, payload: Payload) -> Reply {
    pause(&state, Owner::Subscriber(me.0), &id, &request, payload).await
}

/// Delete a profile
///
/// Its inbox items stay.
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is deleted")))]
#[delete("/v1/profiles/{id}")]
pub async fn delete_profile(state: Shared, me: Me, id: Path<String>) -> Reply {
    remove(&state, Owner::Subscriber(me.0), &id).await
}

/// Try a profile, and store nothing
#[utoipa::path(tag = "subscriber", request_body(content = String, content_type = "application/xml"), responses((status = 200, description = "What it matches now, or why nothing", body = Preview)))]
#[post("/v1/preview")]
pub async fn preview(state: Shared, me: Me, request: HttpRequest, payload: Payload) -> Reply {
    let draft = extract::draft(&state, &request, payload).await?;
    Ok(HttpResponse::Ok().json(state.service.preview_draft(me.0, draft).await?))
}
