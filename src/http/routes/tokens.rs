//! A subscriber's own tokens, each of which lets another device in.

use actix_web::web::Data;
use actix_web::{HttpResponse, delete, get, post};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::accounts::{Holder, Tokens};
use crate::http::extract::{JsonBody, Label, Me, PageParams, Paged, PathId};
use crate::http::parts::Site;
use crate::http::problem::Reply;
use crate::http::views::{List, TokenView};
use crate::model::{Grant, Owner, TokenId};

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

fn qr_rows(link: &str) -> Vec<String> {
    let Ok(code) = qrcode::QrCode::new(link) else { return Vec::new() };
    let modules = code.to_colors();
    modules.chunks(code.width()).map(|row| row.iter().map(|module| module.select('1', '0')).collect()).collect()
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
pub async fn list_own_tokens(Me(me): Me, paged: Paged<TokenId>, tokens: Data<Tokens>) -> Reply {
    let found = tokens.list(Holder::Subscriber(me), paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(found, |token| token.id, TokenView::from)))
}

/// Revoke one of my tokens
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is revoked")))]
#[delete("/v1/me/tokens/{id}")]
pub async fn revoke_own_token(Me(me): Me, PathId(id): PathId<TokenId>, tokens: Data<Tokens>) -> Reply {
    tokens.revoke(Owner::Subscriber(me), id).await?;
    Ok(HttpResponse::NoContent().finish())
}
