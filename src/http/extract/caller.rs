//! Who is asking. A handler receives only callers of the role that it names.
//!
//! actix runs a handler's extractors side by side, and stops at the first that fails. So [`identify`] looks the
//! token up beforehand, and a role, named first, refuses a stranger before any of their body is read.

use actix_web::body::MessageBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::{StatusCode, header};
use actix_web::middleware::Next;
use actix_web::web::Path;
use actix_web::{HttpMessage, HttpRequest};

use super::define::{extractor, part};
use crate::accounts::Tokens;
use crate::http::access::Access;
use crate::http::problem::Problem;
use crate::ingest::SourceName;
use crate::model::{Grant, Session, SubscriberId, TokenId};

struct Caller {
    grant: Grant,
    is_suspended: bool,
    /// `None` for the admin token of the command line.
    token: Option<TokenId>,
}

pub async fn identify(
    request: ServiceRequest,
    next: Next<impl MessageBody>,
) -> actix_web::Result<ServiceResponse<impl MessageBody>> {
    let caller: Result<Caller, Problem> = look_up(request.request()).await;
    request.extensions_mut().insert(caller);
    next.call(request).await
}

async fn look_up(request: &HttpRequest) -> Result<Caller, Problem> {
    let token = bearer_token(request).ok_or_else(no_token)?;
    if part::<Access>(request).is_admin_token(token) {
        return Ok(Caller { grant: Grant::Admin, is_suspended: false, token: None });
    }
    match part::<Tokens>(request).find(token).await? {
        Some(token) => Ok(Caller { grant: token.grant, is_suspended: token.is_suspended, token: Some(token.id) }),
        None => Err(Problem::new(StatusCode::UNAUTHORIZED, "this token is unknown, or was revoked")),
    }
}

fn bearer_token(request: &HttpRequest) -> Option<&str> {
    let (scheme, token) = request.headers().get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

fn no_token() -> Problem {
    Problem::new(StatusCode::UNAUTHORIZED, "send a token as `Authorization: Bearer TOKEN`")
}

#[derive(PartialEq)]
enum Suspended {
    Refused,
    Admitted,
}

/// It counts the request against its subscriber's rate.
fn grant(request: &HttpRequest, suspended: Suspended) -> Result<Grant, Problem> {
    let caller = request.extensions_mut().remove::<Result<Caller, Problem>>().ok_or_else(no_token)??;
    if caller.is_suspended && suspended == Suspended::Refused {
        return Err(Problem::new(StatusCode::FORBIDDEN, "this subscriber is suspended"));
    }
    if let Some(subscriber) = caller.grant.subscriber() {
        part::<Access>(request).admit_request(subscriber)?;
    }
    Ok(caller.grant)
}

fn wrong_role(grant: &Grant, needed: &str) -> Problem {
    let role: &str = grant.role().into();
    Problem::new(StatusCode::FORBIDDEN, format!("this takes the token of {needed}, which this {role} token is not"))
}

fn subscriber(request: &HttpRequest, suspended: Suspended) -> Result<SubscriberId, Problem> {
    let grant = grant(request, suspended)?;
    grant.subscriber().ok_or_else(|| wrong_role(&grant, "a subscriber"))
}

/// A subscriber.
pub struct Me(pub SubscriberId);
extractor!(Me, |request| subscriber(request, Suspended::Refused).map(Me));

// A subscriber, with the token that they have sent.
extractor!(Session, |request| {
    let token = request.extensions().get::<Result<Caller, Problem>>().and_then(|caller| caller.as_ref().ok()?.token);
    Ok(Session { subscriber: subscriber(request, Suspended::Refused)?, token: token.ok_or_else(no_token)? })
});

/// A subscriber who may be suspended, since those too may erase their data.
pub struct MeEvenIfSuspended(pub SubscriberId);
extractor!(MeEvenIfSuspended, |request| subscriber(request, Suspended::Admitted).map(MeEvenIfSuspended));

pub struct Admin;
extractor!(Admin, |request| {
    let grant = grant(request, Suspended::Refused)?;
    if grant == Grant::Admin { Ok(Admin) } else { Err(wrong_role(&grant, "an admin")) }
});

/// Anyone with a token.
pub struct Known;
extractor!(Known, |request| grant(request, Suspended::Refused).map(|_| Known));

/// Whoever may publish to the source that the path names.
pub struct Publisher {
    pub source: SourceName,
}
extractor!(Publisher, |request| {
    let grant = grant(request, Suspended::Refused)?;
    match Path::<String>::extract(request).into_inner() {
        Ok(source) if grant.may_publish_to(&source) => Ok(Publisher { source: SourceName::parse(&source)? }),
        _ => Err(wrong_role(&grant, "an admin or a publisher of this source")),
    }
});

/// Someone without a token, who may sign up now.
pub struct Newcomer;
extractor!(Newcomer, |request| part::<Access>(request).admit_signup(request).map(|()| Newcomer));

/// Someone without a token, who may try to sign in now.
pub struct Returner;
extractor!(Returner, |request| part::<Access>(request).admit_sign_in(request).map(|()| Returner));
