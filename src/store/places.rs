//! The places that subscribers have named.

use serde::{Deserialize, Serialize};

use super::{Json, Reader, Result, Transaction, args, stored_as_json, to_json};
use crate::model::{Page, PlaceId, SubscriberId, new_id};

/// Stored as JSON.
#[derive(Serialize, Deserialize, utoipa::ToSchema)]
#[schema(as = NamedPlace)]
pub struct Place {
    pub name: String,
    /// In degrees.
    pub lat: f64,
    pub lon: f64,
}

stored_as_json!(Place);

#[derive(sqlx::FromRow)]
pub struct SavedPlace {
    pub id: PlaceId,
    #[sqlx(try_from = "Json<Place>")]
    pub place: Place,
}

impl Reader {
    /// The oldest first.
    pub async fn places(&mut self, subscriber: SubscriberId, page: Page<PlaceId>) -> Result<Vec<SavedPlace>> {
        let sql = "SELECT id, place FROM places WHERE subscriber = $1 AND id > $2 ORDER BY id LIMIT $3";
        self.all(sql, args![subscriber, page.above(), page.limit]).await
    }
}

impl Transaction {
    pub async fn add_place(&mut self, subscriber: SubscriberId, place: &Place) -> Result<PlaceId> {
        let id: PlaceId = new_id();
        self.run("INSERT INTO places VALUES ($1, $2, $3)", args![id, subscriber, to_json(place)]).await?;
        Ok(id)
    }

    /// Says whether there was one, as does the next.
    pub async fn replace_place(&mut self, subscriber: SubscriberId, id: PlaceId, place: &Place) -> Result<bool> {
        let sql = "UPDATE places SET place = $3 WHERE id = $1 AND subscriber = $2";
        self.changes(sql, args![id, subscriber, to_json(place)]).await
    }

    pub async fn delete_place(&mut self, subscriber: SubscriberId, id: PlaceId) -> Result<bool> {
        self.changes("DELETE FROM places WHERE id = $1 AND subscriber = $2", args![id, subscriber]).await
    }
}
