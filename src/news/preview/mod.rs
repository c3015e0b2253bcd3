//! What a profile matches now, and if nothing, why not. It runs the same engine, with that one profile in it, on a
//! bounded choice of the latest documents.

mod hints;
mod outcome;
mod trials;

use std::sync::Arc;

use hints::{Hint, Remarks};
pub use outcome::Preview;
use outcome::TryOut;

use super::joins::JoinedVersions;
use super::limits::ItemLimits;
use crate::engine::Budget;
use crate::error::Result;
use crate::ingest::Coverages;
use crate::model::{SubscriberId, Tick};
use crate::profile::Profile;
use crate::store::{DocumentCache, Store};
use crate::tasks::Processors;

pub struct Previews {
    pub store: Store,
    pub documents: Arc<DocumentCache>,
    pub coverages: Arc<Coverages>,
    pub budget: Budget,
    pub limits: ItemLimits,
    /// Its own, so that costly previews keep no publisher waiting.
    pub processors: Processors,
}

impl Previews {
    /// The preview's warnings follow those given. Its sample is as that subscriber would get it.
    pub async fn preview(
        &self,
        profile: Profile,
        author: Option<SubscriberId>,
        warnings: Vec<String>,
    ) -> Result<Preview> {
        let mut remarks = Remarks::new(warnings);
        let names: Vec<_> = profile.query().sources().into_iter().map(str::to_owned).collect();
        let sources = trials::sources(&self.store, &names, &mut remarks).await?;
        if profile.query().tests_a_place() {
            for source in &sources.sources {
                if let Some(text) = self.coverages.of(source).await?.and_then(|coverage| coverage.shortfall()) {
                    let warning = format!("in the latest documents of \"{}\", {text}", source.name);
                    remarks.add(Hint::AreasWithoutShape, warning);
                }
            }
        }

        let author = match author {
            Some(id) => self.store.read().await?.subscriber(id).await?,
            None => None,
        };

        // It is held while the documents are read too, which bounds the memory.
        let _permit = self.processors.reserve().await?;
        let try_out = TryOut {
            trials: trials::load(&self.store, &self.documents, &sources).await?,
            joined: JoinedVersions::load(&self.store, &self.documents, &names, Tick::LAST).await?,
            budget: self.budget.clone(),
            limits: self.limits,
            profile,
            author,
        };
        Ok(tokio::task::spawn_blocking(move || try_out.run(remarks)).await?)
    }
}
