//! Profiles with blanks, which the service fills.

use actix_web::web::{Data, Path};
use actix_web::{HttpResponse, get, post};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::error::Error;
use crate::format::recipes::Recipe;
use crate::http::extract::{JsonBody, Known, Label, PageParams, Paged};
use crate::http::problem::{Problem, Reply};
use crate::http::views::List;
use crate::ingest::{Outlines, Sources};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Filling {
    /// By the names of the blanks. Null or an empty text counts as left out.
    #[serde(default)]
    #[schema(value_type = Object)]
    values: Map<String, Value>,
    /// The title of the profile's notifications. The default is the source's title.
    #[serde(default)]
    #[schema(value_type = Option<String>)]
    name: Label,
}

#[derive(Serialize, ToSchema)]
struct Filled {
    /// An ordinary profile, to preview or save.
    xml: String,
}

/// List a source's recipes
///
/// They follow from the format of its latest documents.
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "The recipes; without documents, there are none", body = List<Recipe>))
)]
#[get("/v1/sources/{name}/recipes")]
pub async fn list_recipes(_: Known, name: Path<String>, paged: Paged<usize>, outlines: Data<Outlines>) -> Reply {
    let outline = outlines.of(&name).await?;
    let page = paged.page();
    let is_on_the_page = |(place, _): &(usize, _)| page.after.is_none_or(|after| *place > after);
    let found = outline.recipes.iter().enumerate().filter(is_on_the_page).collect();
    Ok(HttpResponse::Ok().json(paged.list(found, |(place, _)| *place, |(_, recipe)| recipe)))
}

/// Fill a recipe
///
/// Nothing is stored. A value that does not fit its blank gets 422.
#[utoipa::path(
    tag = "subscriber",
    request_body = Filling,
    responses((status = 200, description = "The profile", body = Filled))
)]
#[post("/v1/sources/{name}/recipes/{id}")]
pub async fn fill_recipe(
    _: Known,
    path: Path<(String, String)>,
    JsonBody(filling): JsonBody<Filling>,
    sources: Data<Sources>,
    outlines: Data<Outlines>,
) -> Reply {
    let (name, id) = path.into_inner();
    let source = sources.get(&name).await?;
    let outline = outlines.of(&name).await?;
    let recipe = outline.recipes.iter().find(|recipe| recipe.id == id);
    let recipe = recipe.ok_or(Error::NotFound("recipe for this source's documents"))?;

    let titles = [Some(&filling.name.0), source.settings.title.as_ref()];
    let title = titles.into_iter().flatten().find(|title| !title.is_empty()).unwrap_or(&source.name);
    let xml = recipe.fill(&source.name, title, &filling.values).map_err(|bad| Problem::invalid(bad.to_string()))?;
    Ok(HttpResponse::Ok().json(Filled { xml }))
}
