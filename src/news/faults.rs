//! The documents that could not be matched for every profile, as admins see them.

use crate::error::{Error, Result};
use crate::model::{DocumentId, Page};
use crate::store::Store;
use crate::store::faults::Fault;
use crate::tasks::Signal;

pub struct Faults {
    pub store: Store,
    pub to_match: Signal,
}

impl Faults {
    /// The oldest first.
    pub async fn list(&self, page: Page<DocumentId>) -> Result<Vec<Fault>> {
        Ok(self.store.read().await?.faults(page).await?)
    }

    /// Whoever has an item from it already gets nothing more.
    pub async fn replay(&self, document: DocumentId) -> Result<()> {
        let mut transaction = self.store.write().await?;
        if !transaction.remove_fault(document).await? {
            return Err(Error::NotFound("fault"));
        }
        if !transaction.is_finished(document).await? {
            return Err(Error::Conflict("this document is still being matched".into()));
        }
        transaction.add_work(document).await?;
        transaction.commit().await?;
        self.to_match.raise();
        Ok(())
    }
}
