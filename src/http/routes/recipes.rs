//! Profiles with blanks, which the service fills.

use actix_web::web::{Data, Path};
use actix_web::{HttpResponse, get, post};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::error::Error;
use crate::format::recipes::{Naming, Recipe};
use crate::http::extract::{JsonBody, Known, Label, PageParams, Paged};
use crate::http::problem::Reply;
use crate::http::views::List;
use crate::ingest::{Offer, Recipes, Sources};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Filling {
    /// By the names of the blanks. Null or an empty text counts as left out.
    #[serde(default)]
    #[schema(value_type = Object)]
    values: Map<String, Value>,
    /// The title of the profile's notifications. The default is the source's title, or the name in an operator's recipe.
    #[serde(default)]
    #[schema(value_type = Option<String>)]
    name: Label,
}

#[derive(Serialize, ToSchema)]
struct Filled {
    /// An ordinary profile, to preview or save.
    xml: String,
}

#[derive(Serialize, ToSchema)]
struct OfferView {
    source: String,
    /// The operator's for the source, or else what a feed calls itself.
    title: Option<String>,
    recipes: Vec<RecipeName>,
}

#[derive(Serialize, ToSchema)]
struct RecipeName {
    id: String,
    title: String,
    /// Whether the operator has written it.
    own: bool,
}

/// List the recipes of all sources
///
/// A change of a source's format may take ten minutes to show here.
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "By the source's name", body = List<OfferView>))
)]
#[get("/v1/recipes")]
pub async fn list_offers(_: Known, paged: Paged<String>, sources: Data<Sources>, recipes: Data<Recipes>) -> Reply {
    let mut found = Vec::new();
    for source in sources.list(paged.page()).await? {
        let Offer { title, recipes } = recipes.lately_of(&source).await?;
        let recipes = recipes.into_iter().map(|Recipe { id, title, own, .. }| RecipeName { id, title, own }).collect();
        found.push(OfferView { source: source.name, title, recipes });
    }
    Ok(HttpResponse::Ok().json(paged.list(found, |offer| offer.source.clone(), |offer| offer)))
}

/// List a source's recipes
///
/// The operator's own come first. The others follow from the format of its latest documents.
#[utoipa::path(
    tag = "subscriber",
    params(PageParams),
    responses((status = 200, description = "The recipes", body = List<Recipe>))
)]
#[get("/v1/sources/{name}/recipes")]
pub async fn list_recipes(
    _: Known,
    name: Path<String>,
    paged: Paged<usize>,
    sources: Data<Sources>,
    recipes: Data<Recipes>,
) -> Reply {
    let offer = recipes.of(&sources.get(&name).await?).await?;
    let page = paged.page();
    let is_on_the_page = |(place, _): &(usize, _)| page.after.is_none_or(|after| *place > after);
    let found = offer.recipes.iter().enumerate().filter(is_on_the_page).collect();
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
    recipes: Data<Recipes>,
) -> Reply {
    let (name, id) = path.into_inner();
    let source = sources.get(&name).await?;
    let offer = recipes.of(&source).await?;
    let recipe = offer.recipes.iter().find(|recipe| recipe.id == id);
    let recipe = recipe.ok_or(Error::NotFound("recipe for this source's documents"))?;

    let name = Some(&*filling.name.0).filter(|name| !name.is_empty());
    let naming = Naming { source: &source.name, source_title: source.title(), name };
    Ok(HttpResponse::Ok().json(Filled { xml: recipe.fill(&naming, &filling.values)? }))
}
