//! The other sides of joins. They are fixed by a tick, so a document gives the same results whenever it is matched.

use std::sync::Arc;

use crate::engine::Arrival;
use crate::error::Result;
use crate::model::Tick;
use crate::store::{DocumentCache, Store};
use crate::xml::Document;

struct Version {
    source: String,
    document: Arc<Document>,
}

pub struct JoinedVersions(Vec<Version>);

impl JoinedVersions {
    /// The versions of these sources that were current just before `tick`.
    pub async fn load(store: &Store, documents: &DocumentCache, sources: &[String], tick: Tick) -> Result<Self> {
        let mut versions = Vec::new();
        if sources.is_empty() {
            return Ok(Self(versions));
        }
        let current = store.read().await?.versions_before(sources, tick).await?;
        for found in current {
            if let Some(id) = found.version
                && let Some(document) = documents.get(id).await?
            {
                versions.push(Version { source: found.source, document });
            }
        }
        Ok(Self(versions))
    }

    pub fn arrival<'d>(&'d self, document: &'d Document, source: &'d str) -> Arrival<'d> {
        let alone = Arrival::new(document).from_source(source);
        self.0.iter().fold(alone, |arrival, other| arrival.with(&other.source, &other.document))
    }
}
