//! What a subscriber has been told of things that stopped.

use actix_web::web::Data;
use actix_web::{HttpResponse, get};

use crate::accounts::Notices;
use crate::http::extract::{Me, PageParams, Paged};
use crate::http::problem::Reply;
use crate::http::views::{List, NoticeView};
use crate::model::NoticeId;

/// List my notices
///
/// There is one when a source, a profile or a destination stops, and one when it is back.
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "The newest first", body = List<NoticeView>))
)]
#[get("/v1/me/notices")]
pub async fn list_notices(Me(me): Me, paged: Paged<NoticeId>, notices: Data<Notices>) -> Reply {
    let reports = notices.list(me, paged.page()).await?;
    Ok(HttpResponse::Ok().json(paged.list(reports, |report| report.notice.id, NoticeView::from)))
}
