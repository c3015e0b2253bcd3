//! Issuing and revoking tokens.

use actix_web::web::{Path, Payload};
use actix_web::{HttpRequest, HttpResponse, delete, get, post};
use serde::Deserialize;
use utoipa::ToSchema;

use crate::accounts::Holder;
use crate::http::extract::Admin;
use crate::http::extract::{self, Paging};
use crate::http::problem::Problem;
use crate::http::views::{Credentials, List, TokenView};
use crate::http::{Reply, Shared};
use crate::model::{Grant, Owner};
use crate::service::sources::check_name;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewToken {
    /// `admin`, `publisher` or `subscriber`.
    role: String,
    /// For a publisher: the sources that it may publish to.
    #[serde(default)]
    sources: Vec<String>,
    /// For a subscriber who has lost their token: their id.
    subscriber: Option<String>,
    label: Option<String>,
}

/// Issue a token
#[utoipa::path(tag = "admin", request_body = NewToken, responses((status = 201, description = "The token", body = Credentials)))]
#[post("/v1/admin/tokens")]
pub async fn issue_token(state: Shared, _admin: Admin, request: HttpRequest, payload: Payload) -> Reply {
    let wanted: NewToken = extract::json(&request, payload).await?;
    wanted.sources.iter().try_for_each(|name| check_name(name))?;
    let grant = match (&*wanted.role, &wanted.sources[..], &wanted.subscriber) {
        ("admin", [], None) => Grant::Admin,
        ("publisher", [_, ..], None) => Grant::Publisher { sources: wanted.sources },
        ("subscriber", [], Some(id)) => Grant::Subscriber(extract::id(id, "subscriber")?),
        _ => {
            return Err(Problem::invalid(
                "role is `admin`, `publisher` with a list of `sources`, or `subscriber` with a `subscriber` id",
            ));
        }
    };
    let issued = state.service.parts.tokens.issue(&grant, &extract::Label::from(wanted.label).0).await?;
    Ok(HttpResponse::Created().json(Credentials { id: issued.id.to_string(), token: issued.token }))
}

/// List the tokens of admins and publishers
#[utoipa::path(tag = "admin", params(Paging), responses((status = 200, description = "The oldest first", body = List<TokenView>)))]
#[get("/v1/admin/tokens")]
pub async fn list_tokens(state: Shared, _admin: Admin, request: HttpRequest) -> Reply {
    let paging = Paging::of(&request)?;
    let tokens = state.service.parts.tokens.list(Holder::Staff, paging.page()?).await?;
    Ok(HttpResponse::Ok().json(paging.list(tokens, |token| token.id.to_string(), TokenView::from)))
}

/// Revoke a token
#[utoipa::path(tag = "admin", responses((status = 204, description = "It is revoked")))]
#[delete("/v1/admin/tokens/{id}")]
pub async fn revoke_token(state: Shared, _admin: Admin, id: Path<String>) -> Reply {
    state.service.parts.tokens.revoke(Owner::Anyone, extract::id(&id, "token")?).await?;
    Ok(HttpResponse::NoContent().finish())
}
