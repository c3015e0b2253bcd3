//! One inbox item in a message.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::cards::card;
use crate::format::card::Card;
use crate::model::ItemId;
use crate::store::inbox::Content;

/// Fragments, shared by all the messages of a batch that carry them, so that their cards are made once.
pub struct SharedContent {
    content: Content,
    /// Beside its notes.
    cards: Vec<OnceLock<Card>>,
}

impl SharedContent {
    pub fn new(content: Content) -> Arc<Self> {
        Arc::new(Self { cards: vec![OnceLock::new(); content.notes().len()], content })
    }

    pub fn card(&self, note: usize) -> &Card {
        let own = &self.notes()[note];
        self.cards[note].get_or_init(|| card(&self.content, own, &own.fragments))
    }
}

impl Deref for SharedContent {
    type Target = Content;

    fn deref(&self) -> &Content {
        &self.content
    }
}

pub struct Entry {
    pub item: ItemId,
    pub profile_name: Option<String>,
    pub content: Arc<SharedContent>,
}

impl Entry {
    pub fn title(&self) -> &str {
        self.profile_name.as_deref().unwrap_or(&self.content.source)
    }
}
