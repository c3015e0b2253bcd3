//! Confirming phone numbers for SMS.

use actix_web::http::StatusCode;
use actix_web::web::{Data, Path};
use actix_web::{HttpResponse, delete, post};
use serde::Deserialize;
use utoipa::ToSchema;

use crate::accounts::{Code, PhoneNumber, Phones};
use crate::http::extract::{JsonBody, Me};
use crate::http::problem::{Problem, Reply};
use crate::model::DAY;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CodeRequest {
    /// With `+` and its country code.
    number: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct PhoneConfirmation {
    number: String,
    code: String,
}

/// Send a phone number a code, again if need be
#[utoipa::path(tag = "subscriber", request_body = CodeRequest, responses((status = 202, description = "The SMS is queued")))]
#[post("/v1/me/phones")]
pub async fn send_code(Me(me): Me, JsonBody(given): JsonBody<CodeRequest>, phones: Data<Phones>) -> Reply {
    match phones.send_code(me, &PhoneNumber::parse(&given.number)?).await? {
        Code::Queued => Ok(HttpResponse::Accepted().finish()),
        Code::OverDailyLimit(limit) => {
            Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, limit).retry_after(DAY.as_secs()))
        }
    }
}

/// Confirm a phone number
///
/// A wrong code gets 422. After five of those, or 15 minutes, the answer is 409.
#[utoipa::path(tag = "subscriber", request_body = PhoneConfirmation, responses((status = 204, description = "It is confirmed")))]
#[post("/v1/me/phones/confirm")]
pub async fn confirm_phone(Me(me): Me, JsonBody(given): JsonBody<PhoneConfirmation>, phones: Data<Phones>) -> Reply {
    phones.confirm(me, &PhoneNumber::parse(&given.number)?, &given.code).await?;
    Ok(HttpResponse::NoContent().finish())
}

/// Remove a phone number
///
/// It gets no more SMS until it is confirmed again.
#[utoipa::path(tag = "subscriber", responses((status = 204, description = "It is removed")))]
#[delete("/v1/me/phones/{number}")]
pub async fn remove_phone(Me(me): Me, number: Path<String>, phones: Data<Phones>) -> Reply {
    let number = PhoneNumber::parse(&number).map_err(|_| Problem::not_found("number"))?;
    phones.remove(me, &number).await?;
    Ok(HttpResponse::NoContent().finish())
}
