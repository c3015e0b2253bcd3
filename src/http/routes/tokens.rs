//! A subscriber's own tokens, each of which lets another device in.

use actix_web::web::Data;
use actix_web::{HttpResponse, delete, get, post};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::accounts::{Holder, Token, Tokens};
use crate::http::extract::{JsonBody, Label, Me, PageParams, Paged, PathId};
use crate::http::parts::Site;
use crate::http::problem::Reply;
use crate::http::views::{List, TokenView, qr_rows};
use crate::model::{Grant, Owner, Session, TokenId};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct OwnTokenRequest {
    #[serde(default)]
    #[schema(value_type = Option<String>)]
    label: Label,
}

#[derive(Serialize, ToSchema)]
struct RecoveryLink {
    id: String,
    token: String,
    /// It opens the app as this subscriber.
    link: String,
    /// The link as a QR code: rows of `0` and `1`, without a margin.
    qr: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct NewToken {
    id: String,
    /// It is shown only this once.
    token: String,
}

/// Make a recovery link, which adds another device
#[utoipa::path(
    tag = "subscriber",
    request_body = OwnTokenRequest,
    responses((status = 201, description = "A further token of mine", body = RecoveryLink))
)]
#[post("/v1/me/tokens")]
pub async fn add_own_token(
    Me(me): Me,
    JsonBody(wanted): JsonBody<OwnTokenRequest>,
    tokens: Data<Tokens>,
    site: Data<Site>,
) -> Reply {
    let issued = tokens.issue(&Grant::Subscriber(me), &wanted.label.0).await?;
    let link = site.join_link(&issued.token);
    let qr = qr_rows(&link);
    Ok(HttpResponse::Created().json(RecoveryLink { id: issued.id.to_string(), token: issued.token, link, qr }))
}

/// List my tokens
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "The oldest first", body = List<TokenView>))
)]
#[get("/v1/me/tokens")]
pub async fn list_own_tokens(session: Session, paged: Paged<TokenId>, tokens: Data<Tokens>) -> Reply {
    let found = tokens.list(Holder::Subscriber(session.subscriber), paged.page()).await?;
    let view = |token: Token| {
        let is_current = token.id == session.token;
        TokenView::from(token).marked(is_current)
    };
    Ok(HttpResponse::Ok().json(paged.list(found, |token| token.id, view)))
}

/// Sign out everywhere
///
/// It revokes all my tokens, this one and the recovery links too, and removes all my devices.
#[utoipa::path(
    tag = "subscriber",
    request_body = OwnTokenRequest,
    responses((status = 201, description = "My only token", body = NewToken))
)]
#[post("/v1/me/tokens/reset")]
pub async fn reset_own_tokens(Me(me): Me, JsonBody(wanted): JsonBody<OwnTokenRequest>, tokens: Data<Tokens>) -> Reply {
    let issued = tokens.reset(me, &wanted.label.0).await?;
    Ok(HttpResponse::Created().json(NewToken { id: issued.id.to_string(), token: issued.token }))
}

/// Revoke one of my tokens
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is revoked")))]
#[delete("/v1/me/tokens/{id}")]
pub async fn revoke_own_token(Me(me): Me, PathId(id): PathId<TokenId>, tokens: Data<Tokens>) -> Reply {
    tokens.revoke(Owner::Subscriber(me), id).await?;
    Ok(HttpResponse::NoContent().finish())
}
