//! All that matching one document reads. It is fixed by the document's id.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::index::ProfileIndex;
use super::joins::JoinedVersions;
use super::meaning::{Versions, edited_since, excerpts_of};
use crate::error::Result;
use crate::model::DocumentId;
use crate::store::documents::Logged;
use crate::store::verdicts::Verdicts;
use crate::store::{DocumentCache, Store};
use crate::xml::Document;

/// How many documents besides the version before are matched again, for items that come back edited.
const MOST_REMATCHED: usize = 8;

pub struct Inputs {
    pub logged: Logged,
    pub document: Arc<Document>,
    pub previous: Option<Arc<Document>>,
    pub joined: JoinedVersions,
    pub verdicts: Arc<Verdicts>,
    /// The other documents that the verdicts refer to, unless they are pruned.
    pub referred: HashMap<DocumentId, Referred>,
}

pub struct Referred {
    pub document: Arc<Document>,
    pub verdicts: Arc<Verdicts>,
}

#[derive(Clone)]
pub struct InputReader {
    pub index: Arc<ProfileIndex>,
    pub store: Store,
    pub documents: Arc<DocumentCache>,
}

impl InputReader {
    /// `None` if another node has finished the document meanwhile, and it is pruned.
    pub(super) async fn inputs(&self, logged: &Logged) -> Result<Option<Inputs>> {
        let Some(document) = self.documents.get(logged.id).await? else { return Ok(None) };
        let previous = match logged.previous {
            Some(id) => self.documents.get(id).await?,
            None => None,
        };
        let partners = self.index.engine.partners(&logged.source_name);
        let joined = JoinedVersions::load(&self.store, &self.documents, &partners, logged.id.tick()).await?;
        let verdicts = self.documents.verdicts(logged.id).await?;
        let referred = self.referred(logged, &verdicts).await?;
        Ok(Some(Inputs { logged: logged.clone(), document, previous, joined, verdicts, referred }))
    }

    async fn referred(&self, logged: &Logged, verdicts: &Verdicts) -> Result<HashMap<DocumentId, Referred>> {
        let mut edited: Vec<_> = edited_since(verdicts).into_keys().collect();
        edited.sort_unstable();
        let mut ids: HashSet<_> = edited.into_iter().rev().take(MOST_REMATCHED + 1).collect();
        ids.extend(excerpts_of(verdicts).iter().map(|excerpt| excerpt.document));
        ids.extend(logged.previous.filter(|_| Versions::may_differ(verdicts)));
        ids.remove(&logged.id);

        let mut referred = HashMap::default();
        for id in ids {
            if let Some(document) = self.documents.get(id).await? {
                let verdicts = self.documents.verdicts(id).await?;
                referred.insert(id, Referred { document, verdicts });
            }
        }
        Ok(referred)
    }
}
