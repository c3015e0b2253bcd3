//! The operator's own recipes.

use actix_web::web::{Data, Path};
use actix_web::{HttpResponse, delete, get, post, put};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use utoipa::ToSchema;

use crate::accounts::Drafts;
use crate::format::recipes::{Definition, Naming, Recipe};
use crate::http::extract::{Admin, JsonBody, PageParams, Paged};
use crate::http::parts::Site;
use crate::http::problem::{Problem, Reply};
use crate::http::views::{List, qr_rows};
use crate::ingest::{Recipes, Saved, Sources, StoredRecipe};
use crate::news::{Preview, Previews};

#[derive(Serialize, ToSchema)]
struct OwnRecipeView {
    id: String,
    #[serde(flatten)]
    definition: Definition,
    /// It opens the recipe in the app, also for someone who has yet to sign up.
    link: String,
    /// The link as a QR code: rows of `0` and `1`, without a margin.
    qr: Vec<String>,
}

impl OwnRecipeView {
    fn new(StoredRecipe { id, definition }: StoredRecipe<Definition>, source: &str, site: &Site) -> Self {
        let link = site.recipe_link(source, &id);
        Self { id, definition, qr: qr_rows(&link), link }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct RecipeTrial {
    recipe: Definition,
    /// By the names of its blanks.
    #[serde(default)]
    #[schema(value_type = Object)]
    values: Map<String, Value>,
}

#[derive(Serialize, ToSchema)]
struct TriedRecipe {
    /// The profile that these values make.
    xml: String,
    #[serde(flatten)]
    preview: Preview,
}

/// List a source's own recipes
#[utoipa::path(
    tag = "admin",
    params(PageParams),
    responses((status = 200, description = "By id", body = List<OwnRecipeView>))
)]
#[get("/v1/admin/sources/{name}/recipes")]
pub async fn list_own_recipes(
    _: Admin,
    name: Path<String>,
    paged: Paged<String>,
    sources: Data<Sources>,
    recipes: Data<Recipes>,
    site: Data<Site>,
) -> Reply {
    let mut found = recipes.definitions(&sources.get(&name).await?).await?;
    let after = paged.page().after.unwrap_or_default();
    found.retain(|stored| stored.id > after);
    let view = |stored| OwnRecipeView::new(stored, &name, &site);
    Ok(HttpResponse::Ok().json(paged.list(found, |stored| stored.id.clone(), view)))
}

/// Create a recipe, or replace it
///
/// Profiles that were made with it stay as they are.
#[utoipa::path(
    tag = "admin",
    request_body = Definition,
    responses(
        (status = 201, description = "It is new", body = OwnRecipeView),
        (status = 200, description = "It is replaced", body = OwnRecipeView)
    )
)]
#[put("/v1/admin/sources/{name}/recipes/{id}")]
pub async fn save_recipe(
    _: Admin,
    path: Path<(String, String)>,
    JsonBody(definition): JsonBody<Definition>,
    sources: Data<Sources>,
    recipes: Data<Recipes>,
    site: Data<Site>,
) -> Reply {
    let (name, id) = path.into_inner();
    let source = sources.get(&name).await?;
    Recipe::own(&id, &definition)?;
    let saved = recipes.save(&source, &id, &definition).await?;
    let mut response = if saved == Saved::New { HttpResponse::Created() } else { HttpResponse::Ok() };
    Ok(response.json(OwnRecipeView::new(StoredRecipe { id, definition }, &name, &site)))
}

/// Delete a recipe
///
/// Profiles that were made with it stay.
#[utoipa::path(tag = "admin", responses((status = 204, description = "It is deleted")))]
#[delete("/v1/admin/sources/{name}/recipes/{id}")]
pub async fn delete_recipe(
    _: Admin,
    path: Path<(String, String)>,
    sources: Data<Sources>,
    recipes: Data<Recipes>,
) -> Reply {
    let (name, id) = path.into_inner();
    recipes.delete(&sources.get(&name).await?, &id).await?;
    Ok(HttpResponse::NoContent().finish())
}

/// Try a recipe with some values, and store nothing
#[utoipa::path(
    tag = "admin",
    request_body = RecipeTrial,
    responses((status = 200, description = "Its profile, and what that matches now", body = TriedRecipe))
)]
#[post("/v1/admin/recipe-preview")]
pub async fn preview_recipe(
    _: Admin,
    JsonBody(trial): JsonBody<RecipeTrial>,
    drafts: Data<Drafts>,
    previews: Data<Previews>,
) -> Reply {
    let filled = Recipe::own("", &trial.recipe)?.fill(&Naming::default(), &trial.values);
    // A blank may be called `title` too.
    let xml = filled.map_err(|bad| Problem::invalid(bad.to_string()).in_field(&format!("values.{}", bad.blank)))?;
    let draft = drafts.read(xml.clone().into_bytes(), None).await?;
    Ok(HttpResponse::Ok()
        .json(TriedRecipe { xml, preview: previews.preview(draft.profile, None, draft.warnings).await? }))
}
