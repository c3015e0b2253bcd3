//! A subscriber's saved places. A profile holds its own coordinates, so whoever moves a place saves its profiles again.

use super::shares::Allowance;
use crate::error::{Error, Result};
use crate::model::{Page, PlaceId, Shares, SubscriberId};
use crate::store::Store;
use crate::store::places::{Place, SavedPlace};

pub struct Places {
    pub store: Store,
    pub shares: Shares,
}

impl Places {
    pub async fn list(&self, subscriber: SubscriberId, page: Page<PlaceId>) -> Result<Vec<SavedPlace>> {
        Ok(self.store.read().await?.places(subscriber, page).await?)
    }

    pub async fn add(&self, subscriber: SubscriberId, place: Place) -> Result<SavedPlace> {
        let mut transaction = self.store.write().await?;
        let allowance = Allowance::of(&mut transaction, subscriber, self.shares).await?;
        allowance.check_places(transaction.places(subscriber, Page::ALL).await?.len() + 1)?;
        let id = transaction.add_place(subscriber, &place).await?;
        transaction.commit().await?;
        Ok(SavedPlace { id, place })
    }

    pub async fn replace(&self, subscriber: SubscriberId, id: PlaceId, place: Place) -> Result<SavedPlace> {
        let mut transaction = self.store.write().await?;
        if !transaction.replace_place(subscriber, id, &place).await? {
            return Err(Error::NotFound("place"));
        }
        transaction.commit().await?;
        Ok(SavedPlace { id, place })
    }

    pub async fn delete(&self, subscriber: SubscriberId, id: PlaceId) -> Result<()> {
        let mut transaction = self.store.write().await?;
        if !transaction.delete_place(subscriber, id).await? {
            return Err(Error::NotFound("place"));
        }
        Ok(transaction.commit().await?)
    }
}
