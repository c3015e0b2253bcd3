//! What one delivery says, whatever its channel.

use std::sync::{Arc, OnceLock};

use crate::format::card::Card;
use crate::store::inbox::{Content, ItemId};
use crate::xml::text::shorten;

/// How many fragments a notification's text shows.
const SHOWN: usize = 4;
const LONGEST_TITLE: usize = 100;

/// Fragments, shared by all the messages of a batch that carry them.
pub struct Shared {
    pub content: Content,
    first_cards: OnceLock<Vec<Card>>,
}

impl Shared {
    pub fn new(content: Content) -> Arc<Self> {
        Arc::new(Self { content, first_cards: OnceLock::new() })
    }

    fn first_cards(&self) -> &[Card] {
        self.first_cards
            .get_or_init(|| self.content.fragments.iter().take(SHOWN).map(|fragment| Card::of(fragment)).collect())
    }
}

pub struct Entry {
    pub item: ItemId,
    pub name: Option<String>,
    pub shared: Arc<Shared>,
}

impl Entry {
    pub fn title(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.shared.content.source)
    }
}

pub struct Message {
    /// The same on every attempt.
    pub id: i64,
    /// The oldest first. A test has none.
    pub entries: Vec<Entry>,
    /// The fragments of a digest's further items.
    pub further: usize,
    pub is_digest: bool,
    pub urgent: bool,
}

impl Message {
    pub fn fragments(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().flat_map(|entry| entry.shared.content.fragments.iter().map(String::as_str))
    }

    /// How many of its fragments the inbox has.
    pub fn count(&self) -> usize {
        self.further + self.entries.iter().map(|entry| entry.shared.content.fragments.len()).sum::<usize>()
    }

    /// How many were over the limit for one item, and are nowhere.
    pub fn omitted(&self) -> usize {
        self.entries.iter().map(|entry| entry.shared.content.omitted as usize).sum()
    }

    /// What all its entries have in common, if they do.
    pub fn common<'a, T: PartialEq>(&'a self, of: impl Fn(&'a Entry) -> T) -> Option<T> {
        let first = of(self.entries.first()?);
        self.entries.iter().all(|entry| of(entry) == first).then_some(first)
    }

    /// One line, without controls.
    pub fn title(&self) -> String {
        match self.common(Entry::title) {
            _ if self.entries.is_empty() => "Tidings".into(),
            Some(title) => shorten(
                &title.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " "),
                LONGEST_TITLE,
            )
            .into_owned(),
            None => format!("{} updates", self.count()),
        }
    }

    fn first_cards(&self) -> impl Iterator<Item = &Card> {
        self.entries.iter().flat_map(|entry| entry.shared.first_cards()).take(SHOWN)
    }

    /// A few lines of plain text.
    pub fn body(&self) -> String {
        if self.entries.is_empty() {
            return "This is a test. Notifications reach this device.".into();
        }
        let mut lines: Vec<_> = self.first_cards().map(Card::brief).collect();
        if let more @ 1.. = self.count() + self.omitted() - lines.len() {
            lines.push(format!("and {more} more"));
        }
        lines.join("\n")
    }

    pub fn link(&self) -> Option<&str> {
        self.first_cards().find_map(|card| card.link.as_deref())
    }

    /// Where the app shows it.
    pub fn page(&self, public_url: &str) -> String {
        match &self.entries[..] {
            [only] => format!("{public_url}/#/inbox/{}", only.item),
            _ => format!("{public_url}/#/inbox"),
        }
    }
}
