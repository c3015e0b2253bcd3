//! The operator's own recipes. What a definition holds is up to its reader.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::model::SourceId;

pub struct StoredRecipe<D> {
    pub id: String,
    pub definition: D,
}

impl Reader {
    /// By id.
    pub async fn recipes<D>(&mut self, source: SourceId) -> Result<Vec<StoredRecipe<D>>>
    where
        D: DeserializeOwned + Send + Unpin,
    {
        let sql = "SELECT id, definition FROM recipes WHERE source = $1";
        let mut rows: Vec<(String, Json<D>)> = self.all(sql, args![source]).await?;
        // The databases sort texts differently.
        rows.sort_by(|(a, _), (b, _)| a.cmp(b));
        Ok(rows.into_iter().map(|(id, Json(definition))| StoredRecipe { id, definition }).collect())
    }
}

impl Transaction {
    pub async fn add_recipe(&mut self, source: SourceId, id: &str, definition: &impl Serialize) -> Result<()> {
        let sql = "INSERT INTO recipes VALUES ($1, $2, $3) ON CONFLICT (source, id) DO UPDATE SET definition = $3";
        self.run(sql, args![source, id, to_json(definition)]).await
    }

    /// Says whether there was one.
    pub async fn delete_recipe(&mut self, source: SourceId, id: &str) -> Result<bool> {
        self.changes("DELETE FROM recipes WHERE source = $1 AND id = $2", args![source, id]).await
    }
}
