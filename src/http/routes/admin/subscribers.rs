//! Subscribers, for admins.

use actix_web::web::Data;
use actix_web::{HttpRequest, HttpResponse, delete, get, patch, post};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::accounts::{EmailAddress, Holdings, Subscribers, TermsChange};
use crate::error::Error;
use crate::http::extract::{Admin, Check, Checked, PageParams, Paged, PathId, extractor, params};
use crate::http::problem::{Problem, Reply};
use crate::http::views::{Credentials, List, SubscriberView};
use crate::model::{ShareFactor, SubscriberId};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewSubscriber {
    /// They count as confirmed.
    #[serde(default)]
    emails: Vec<String>,
}

impl Check for Vec<EmailAddress> {
    type Given = NewSubscriber;

    fn check(given: NewSubscriber) -> Result<Self, Problem> {
        given.emails.iter().map(|text| Ok(EmailAddress::parse(text)?)).collect()
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(as = Suspension)]
pub struct Terms {
    /// A suspended subscriber gets no results, and can only erase their data.
    #[schema(nullable = false)]
    suspended: Option<bool>,
    /// How many times the usual shares they get: of profiles, work, messages and all the others. It is 1 at first.
    share: Option<i64>,
}

impl Check for TermsChange {
    type Given = Terms;

    fn check(Terms { suspended, share }: Terms) -> Result<Self, Problem> {
        let out_of_range = || Error::Invalid(format!("a share is a whole number from 1 to {}", ShareFactor::GREATEST));
        let share = share.map(|share| ShareFactor::new(share).ok_or_else(out_of_range)).transpose()?;
        Ok(Self { suspended, share })
    }
}

#[derive(Serialize, ToSchema)]
struct SubscriberDetail {
    #[serde(flatten)]
    subscriber: SubscriberView,
    #[schema(format = Int64)]
    profiles: usize,
    devices: usize,
}

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
struct Search {
    /// Only those with this id, email address, phone number or support code, in any letter case.
    q: Option<String>,
}
extractor!(Search, params);

async fn detail(subscribers: &Subscribers, id: SubscriberId) -> Reply {
    let subscriber = subscribers.account(id).await?.into();
    let Holdings { profiles, devices } = subscribers.holdings(id).await?;
    Ok(HttpResponse::Ok().json(SubscriberDetail { subscriber, profiles, devices }))
}

/// Create a subscriber, with confirmed addresses
#[utoipa::path(
    tag = "admin",
    request_body = NewSubscriber,
    responses((status = 201, description = "The new subscriber", body = Credentials))
)]
#[post("/v1/admin/subscribers")]
pub async fn create_subscriber(
    _: Admin,
    Checked(emails): Checked<Vec<EmailAddress>>,
    subscribers: Data<Subscribers>,
) -> Reply {
    Ok(HttpResponse::Created().json(Credentials::from(subscribers.sign_up(&emails).await?)))
}

/// List the subscribers
#[utoipa::path(
    tag = "admin",
    params(PageParams, Search),
    responses((status = 200, description = "The oldest first", body = List<SubscriberView>))
)]
#[get("/v1/admin/subscribers")]
pub async fn list_subscribers(
    _: Admin,
    paged: Paged<SubscriberId>,
    search: Search,
    subscribers: Data<Subscribers>,
) -> Reply {
    let search = search.q.as_deref().map(str::trim).filter(|text| !text.is_empty());
    let accounts = subscribers.list(search, paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(accounts, |account| account.subscriber.id, SubscriberView::from)))
}

/// Read a subscriber
#[utoipa::path(tag = "admin", responses((status = 200, description = "The subscriber", body = SubscriberDetail)))]
#[get("/v1/admin/subscribers/{id}")]
pub async fn read_subscriber(_: Admin, PathId(id): PathId<SubscriberId>, subscribers: Data<Subscribers>) -> Reply {
    detail(&subscribers, id).await
}

/// Suspend a subscriber, end that, or raise their shares
#[utoipa::path(
    tag = "admin",
    request_body = Terms,
    responses((status = 200, description = "The subscriber", body = SubscriberDetail))
)]
#[patch("/v1/admin/subscribers/{id}")]
pub async fn suspend_subscriber(
    _: Admin,
    PathId(id): PathId<SubscriberId>,
    Checked(change): Checked<TermsChange>,
    subscribers: Data<Subscribers>,
) -> Reply {
    subscribers.change_terms(id, change).await?;
    detail(&subscribers, id).await
}

/// Erase a subscriber, with everything of theirs
#[utoipa::path(tag = "admin", responses((status = 204, description = "They are erased")))]
#[delete("/v1/admin/subscribers/{id}")]
pub async fn delete_subscriber(_: Admin, PathId(id): PathId<SubscriberId>, subscribers: Data<Subscribers>) -> Reply {
    subscribers.erase(id).await?;
    Ok(HttpResponse::NoContent().finish())
}
