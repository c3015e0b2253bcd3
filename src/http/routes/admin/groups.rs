//! The index's query groups.

use actix_web::web::Data;
use actix_web::{HttpResponse, get};
use serde::Serialize;
use utoipa::ToSchema;

use crate::engine::{GroupState, QueryGroup};
use crate::http::extract::{Admin, PageParams, Paged};
use crate::http::problem::Reply;
use crate::http::views::List;
use crate::news::ProfileIndex;

/// Queries of one shape, with their FSM.
#[derive(Serialize, ToSchema)]
struct GroupView {
    /// It holds only while the group has members, and only on this node.
    id: String,
    /// `xml-ql` or `xpath`.
    syntax: &'static str,
    profiles: u32,
    /// Distinct sets of constants.
    rows: u32,
    /// Whether the index alone decides that a member matches.
    exact: bool,
    /// Each state comes after its parent.
    states: Vec<StateView>,
}

#[derive(Serialize, ToSchema)]
struct StateView {
    /// An index into `states`; a source's start state has none.
    parent: Option<usize>,
    /// An element's name or `*`; for a start state, the source.
    name: String,
    /// Whether it is reached at any depth below its parent.
    descendant: bool,
    /// What is looked up there, with `?` for a member's constant.
    tests: Vec<String>,
}

impl From<QueryGroup> for GroupView {
    fn from(QueryGroup { id, syntax, profiles, rows, exact, states }: QueryGroup) -> Self {
        Self { id, syntax, profiles, rows, exact, states: states.into_iter().map(StateView::from).collect() }
    }
}

impl From<GroupState> for StateView {
    fn from(GroupState { parent, name, descendant, tests }: GroupState) -> Self {
        Self { parent, name, descendant, tests }
    }
}

/// List the query groups, with their FSMs
///
/// They are those of the answering node's shard.
#[utoipa::path(
    tag = "admin",
    params(PageParams),
    responses((status = 200, description = "The largest first", body = List<GroupView>))
)]
#[get("/v1/admin/groups")]
pub async fn list_groups(_: Admin, paged: Paged<u32>, index: Data<ProfileIndex>) -> Reply {
    // Groups have no lasting order, so the cursor is how many have been shown.
    let page = paged.page();
    let shown = page.after.unwrap_or(0);
    let groups = index.into_inner().groups(shown as usize, page.limit).await?;
    let numbered: Vec<_> = (shown.saturating_add(1)..=u32::MAX).zip(groups).collect();
    Ok(HttpResponse::Ok().json(paged.list(numbered, |(number, _)| *number, |(_, group)| GroupView::from(group))))
}
