//! Signing in by email.

use actix_web::web::Data;
use actix_web::{HttpResponse, post};
use serde::Deserialize;
use utoipa::ToSchema;

use super::email::EmailRequest;
use crate::accounts::{EmailAddress, SignIns};
use crate::http::extract::{Checked, JsonBody, Label, Returner};
use crate::http::problem::Reply;
use crate::http::views::Credentials;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct SignInCode {
    /// The last part of the mail's link.
    code: String,
    /// What the new token is called.
    #[serde(default)]
    #[schema(value_type = Option<String>)]
    label: Label,
}

/// Ask for a sign-in mail
///
/// Only a confirmed address gets one, but the answer is the same for any.
#[utoipa::path(
    tag = "anyone",
    request_body = EmailRequest,
    responses((status = 202, description = "If the address is known, a mail is queued"))
)]
#[post("/v1/sign-in")]
pub async fn ask_to_sign_in(_: Returner, Checked(address): Checked<EmailAddress>, sign_ins: Data<SignIns>) -> Reply {
    sign_ins.ask(&address).await?;
    Ok(HttpResponse::Accepted().finish())
}

/// Sign in with the code of such a mail
#[utoipa::path(
    tag = "anyone",
    request_body = SignInCode,
    responses((status = 201, description = "The subscriber, with a new token", body = Credentials))
)]
#[post("/v1/sign-in/token")]
pub async fn sign_in(_: Returner, JsonBody(given): JsonBody<SignInCode>, sign_ins: Data<SignIns>) -> Reply {
    Ok(HttpResponse::Created().json(Credentials::from(sign_ins.finish(&given.code, &given.label.0).await?)))
}
