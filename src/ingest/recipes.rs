//! What each source offers: the operator's own recipes, and those that its format brings.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::{Duration, Instant};

use lru::LruCache;
use parking_lot::Mutex;

use super::outlines::Outlines;
use crate::error::{Error, Result};
use crate::format::recipes::{Definition, Recipe};
use crate::model::{DocumentId, SourceId};
use crate::store::Store;
use crate::store::recipes::StoredRecipe;
use crate::store::sources::Source;

const LONGEST_ID: usize = 64;
const MOST_KEPT: NonZeroUsize = NonZeroUsize::new(10_000).unwrap();
/// A source seldom changes its format, and outlining all of them for each visitor would take seconds.
const KEPT_FOR: Duration = Duration::from_mins(10);

pub struct Recipes {
    store: Store,
    outlines: Arc<Outlines>,
    glances: Mutex<LruCache<SourceId, Arc<Glance>>>,
}

/// What an outline had for a list of all sources.
struct Glance {
    document: Option<DocumentId>,
    taken: Instant,
    title: Option<String>,
    recipes: Vec<Recipe>,
}

pub struct Offer {
    /// The operator's for the source, or else what a feed calls itself.
    pub title: Option<String>,
    pub recipes: Vec<Recipe>,
}

#[derive(PartialEq)]
pub enum Saved {
    New,
    Replaced,
}

impl Recipes {
    pub fn new(store: Store, outlines: Arc<Outlines>) -> Self {
        Self { store, outlines, glances: Mutex::new(LruCache::new(MOST_KEPT)) }
    }

    /// The operator's come first, and take the places of built-in ones with their ids.
    pub async fn of(&self, source: &Source) -> Result<Offer> {
        self.offer(source, &*self.glance(source).await?).await
    }

    /// The same, but the built-in ones may be those of some minutes ago.
    pub async fn lately_of(&self, source: &Source) -> Result<Offer> {
        let still_serves = |glance: &Arc<Glance>| {
            glance.document == source.latest || (!glance.recipes.is_empty() && glance.taken.elapsed() < KEPT_FOR)
        };
        let kept = self.glances.lock().get(&source.id).cloned();
        match kept.filter(still_serves) {
            Some(glance) => self.offer(source, &glance).await,
            None => self.of(source).await,
        }
    }

    async fn glance(&self, source: &Source) -> Result<Arc<Glance>> {
        let outline = self.outlines.of(&source.name).await?;
        let (title, recipes) = (outline.title.clone(), outline.recipes.clone());
        let glance = Arc::new(Glance { document: source.latest, taken: Instant::now(), title, recipes });
        self.glances.lock().put(source.id, Arc::clone(&glance));
        Ok(glance)
    }

    async fn offer(&self, source: &Source, glance: &Glance) -> Result<Offer> {
        let own = self.definitions(source).await?;
        let mut recipes = Vec::new();
        for StoredRecipe { id, definition } in &own {
            match Recipe::own(id, definition) {
                Ok(recipe) => recipes.push(recipe),
                Err(error) => tracing::error!(source = source.name, id, %error, "a stored recipe cannot be read"),
            }
        }
        let is_replaced = |recipe: &&Recipe| own.iter().any(|stored| stored.id == recipe.id);
        recipes.extend(glance.recipes.iter().filter(|recipe| !is_replaced(recipe)).cloned());

        let given_title = source.settings.title.clone().filter(|title| !title.is_empty());
        Ok(Offer { title: given_title.or_else(|| glance.title.clone()), recipes })
    }

    /// The operator's own, by id.
    pub async fn definitions(&self, source: &Source) -> Result<Vec<StoredRecipe<Definition>>> {
        Ok(self.store.read().await?.recipes(source.id).await?)
    }

    /// For a definition that [`Recipe::own`] has taken.
    pub async fn save(&self, source: &Source, id: &str, definition: &Definition) -> Result<Saved> {
        let is_plain = id.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_'));
        if !is_plain || id.len() > LONGEST_ID {
            let rule = format!("a recipe's id is up to {LONGEST_ID} ASCII letters, digits, `-` and `_`");
            return Err(Error::in_field("id", rule));
        }
        let mut transaction = self.store.write().await?;
        let was_there = transaction.delete_recipe(source.id, id).await?;
        transaction.add_recipe(source.id, id, definition).await?;
        transaction.commit().await?;
        Ok(if was_there { Saved::Replaced } else { Saved::New })
    }

    /// Profiles that were made with it stay.
    pub async fn delete(&self, source: &Source, id: &str) -> Result<()> {
        let mut transaction = self.store.write().await?;
        if !transaction.delete_recipe(source.id, id).await? {
            return Err(Error::NotFound("recipe of the operator's"));
        }
        Ok(transaction.commit().await?)
    }
}
