//! Issuing and revoking tokens.

use actix_web::web::Data;
use actix_web::{HttpResponse, delete, get, post};
use serde::Deserialize;
use utoipa::ToSchema;

use crate::accounts::{Holder, Tokens};
use crate::http::extract::{Admin, Check, Checked, Label, NamedId, PageParams, Paged, PathId};
use crate::http::problem::{Problem, Reply};
use crate::http::views::{Credentials, List, TokenView};
use crate::ingest::SourceName;
use crate::model::{Grant, Owner, Role, SubscriberId, TokenId};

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
    #[serde(default)]
    #[schema(value_type = Option<String>)]
    label: Label,
}

struct WantedToken {
    grant: Grant,
    label: Label,
}

impl Check for WantedToken {
    type Given = NewToken;

    fn check(NewToken { role, sources, subscriber, label }: NewToken) -> Result<Self, Problem> {
        for name in &sources {
            SourceName::parse(name)?;
        }
        let grant = match (role.parse(), sources.is_empty(), subscriber) {
            (Ok(Role::Admin), true, None) => Grant::Admin,
            (Ok(Role::Publisher), false, None) => Grant::Publisher { sources },
            (Ok(Role::Subscriber), true, Some(id)) => Grant::Subscriber(SubscriberId::named(&id)?),
            _ => {
                return Err(Problem::invalid(
                    "role is `admin`, `publisher` with a list of `sources`, or `subscriber` with a `subscriber` id",
                ));
            }
        };
        Ok(Self { grant, label })
    }
}

/// Issue a token
#[utoipa::path(
    tag = "admin",
    request_body = NewToken,
    responses((status = 201, description = "The token", body = Credentials))
)]
#[post("/v1/admin/tokens")]
pub async fn issue_token(_: Admin, Checked(wanted): Checked<WantedToken>, tokens: Data<Tokens>) -> Reply {
    let issued = tokens.issue(&wanted.grant, &wanted.label.0).await?;
    Ok(HttpResponse::Created().json(Credentials { id: issued.id.to_string(), token: issued.token }))
}

/// List the tokens of admins and publishers
#[utoipa::path(
    tag = "admin",
    params(PageParams),
    responses((status = 200, description = "The oldest first", body = List<TokenView>))
)]
#[get("/v1/admin/tokens")]
pub async fn list_tokens(_: Admin, paged: Paged<TokenId>, tokens: Data<Tokens>) -> Reply {
    let found = tokens.list(Holder::Staff, paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(found, |token| token.id, TokenView::from)))
}

/// Revoke a token
#[utoipa::path(tag = "admin", responses((status = 204, description = "It is revoked")))]
#[delete("/v1/admin/tokens/{id}")]
pub async fn revoke_token(_: Admin, PathId(id): PathId<TokenId>, tokens: Data<Tokens>) -> Reply {
    tokens.revoke(Owner::Anyone, id).await?;
    Ok(HttpResponse::NoContent().finish())
}
