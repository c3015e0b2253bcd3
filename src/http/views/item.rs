//! Inbox items.

use serde::Serialize;
use utoipa::ToSchema;

use super::common::Moment;
use crate::accounts::Item;
use crate::delivery::Facts;
use crate::delivery::cards::cards_of_item;
use crate::format::card::Card;

#[derive(Serialize, ToSchema)]
pub struct ItemView {
    id: String,
    profile: String,
    /// The profile's name, while it exists and has one.
    name: Option<String>,
    source: String,
    document: String,
    created: Moment,
    fragments: Vec<String>,
    /// How many more fragments the document gave than the limit for one item.
    #[schema(format = Int64)]
    omitted: usize,
    /// The fragments as text, and then any ends that have no fragment; in a list, only the first five.
    cards: Vec<CardView>,
    #[serde(flatten)]
    facts: Facts,
}

#[derive(Serialize, ToSchema)]
struct CardView {
    #[serde(flatten)]
    card: Card,
    #[serde(flatten)]
    facts: Facts,
}

impl ItemView {
    pub fn whole(item: Item) -> Self {
        Self::new(item, usize::MAX)
    }

    pub fn in_a_list(item: Item) -> Self {
        Self::new(item, 5)
    }

    pub fn without_cards(item: Item) -> Self {
        Self::new(item, 0)
    }

    fn new(item: Item, most_cards: usize) -> Self {
        let id = item.id();
        let locale = item.locale();
        let Item { profile, name, content, .. } = item;
        let cards = cards_of_item(&content, &locale).take(most_cards);
        let cards = cards.map(|(card, note)| CardView { card, facts: Facts::of_note(note) }).collect();
        Self {
            facts: Facts::of_item(&content),
            id: id.to_string(),
            profile: profile.to_string(),
            name,
            source: content.source,
            document: content.document.to_string(),
            created: content.created.into(),
            cards,
            fragments: content.fragments,
            omitted: content.omitted,
        }
    }
}
