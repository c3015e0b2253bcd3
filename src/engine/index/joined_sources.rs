//! Which sources some query reads together. A question costs a walk over the distinct sets, which are few.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use crate::engine::twig::{Edge, Twig};

/// The sources that one query reads. `None` stands for any source.
type Sources = Vec<Option<String>>;

#[derive(Default)]
pub struct JoinedSources {
    /// How many groups read each set of several sources.
    group_counts: HashMap<Sources, u32>,
}

impl JoinedSources {
    pub fn is_empty(&self) -> bool {
        self.group_counts.is_empty()
    }

    pub fn add(&mut self, twig: &Twig) {
        if let Some(sources) = several_sources(twig) {
            *self.group_counts.entry(sources).or_default() += 1;
        }
    }

    pub fn remove(&mut self, twig: &Twig) {
        let Some(sources) = several_sources(twig) else { return };
        let Entry::Occupied(mut count) = self.group_counts.entry(sources) else { return };

        *count.get_mut() -= 1;
        if *count.get() == 0 {
            count.remove();
        }
    }

    /// The other sources that some query reads when this one gets a document, sorted.
    pub fn partners(&self, source: &str) -> Vec<String> {
        let stands_for_source = |name: &Option<String>| name.as_deref().is_none_or(|name| name == source);

        let mut partners = Vec::new();
        for sources in self.group_counts.keys() {
            if sources.iter().any(stands_for_source) {
                let others = sources.iter().flatten().filter(|name| *name != source);
                partners.extend(others.cloned());
            }
        }
        partners.sort_unstable();
        partners.dedup();
        partners
    }
}

/// `None` if the twig reads only one.
fn several_sources(twig: &Twig) -> Option<Sources> {
    let sources = twig.steps.iter().filter_map(|step| match &step.edge {
        Edge::Root(source) => Some(source),
        Edge::Child(_) | Edge::Descendant(_) => None,
    });
    let has_second = sources.clone().nth(1).is_some();
    has_second.then(|| sources.cloned().collect())
}
