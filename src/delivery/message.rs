//! What one delivery says, whatever its channel.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use crate::format::card::Card;
use crate::model::{DeliveryId, ItemId};
use crate::store::inbox::Content;
use crate::store::payload::Payload;
use crate::xml::text::shorten;

/// How many fragments a notification's text shows.
const SHOWN: usize = 4;
const LONGEST_TITLE: usize = 100;

/// Fragments, shared by all the messages of a batch that carry them, so that their cards are made once.
pub struct SharedContent {
    content: Content,
    first_cards: OnceLock<Vec<Card>>,
}

impl SharedContent {
    pub fn new(content: Content) -> Arc<Self> {
        Arc::new(Self { content, first_cards: OnceLock::new() })
    }

    fn first_cards(&self) -> &[Card] {
        self.first_cards.get_or_init(|| self.fragments.iter().take(SHOWN).map(|fragment| Card::of(fragment)).collect())
    }
}

impl Deref for SharedContent {
    type Target = Content;

    fn deref(&self) -> &Content {
        &self.content
    }
}

/// One inbox item in a message.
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

#[derive(Clone, Copy, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum MessageKind {
    News,
    Digest {
        /// Those of further items, which only the inbox shows.
        further_fragments: usize,
    },
    Confirmation,
    Test,
}

impl MessageKind {
    pub fn of(payload: &Payload) -> Self {
        match payload {
            Payload::Item(_) => Self::News,
            Payload::Digest(digest) => Self::Digest { further_fragments: digest.further_fragments },
            Payload::Confirmation => Self::Confirmation,
            Payload::Test => Self::Test,
        }
    }
}

pub struct Message {
    /// The same on every attempt.
    pub id: DeliveryId,
    pub kind: MessageKind,
    /// The oldest first. A test or a confirmation has none.
    pub entries: Vec<Entry>,
    pub urgent: bool,
    /// Where its links lead, without a closing slash.
    pub public_url: Arc<str>,
}

impl Message {
    /// What the news of one item would say. It has no ids and no links of its own, and is never sent.
    pub fn sample(profile_name: Option<&str>, content: Content) -> Self {
        let entry = Entry {
            item: ItemId::default(),
            profile_name: profile_name.map(str::to_owned),
            content: SharedContent::new(content),
        };
        let id = DeliveryId::default();
        Self { id, kind: MessageKind::News, entries: vec![entry], urgent: false, public_url: Arc::default() }
    }

    pub fn fragments(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().flat_map(|entry| entry.content.fragments.iter().map(String::as_str))
    }

    /// How many of its fragments the inbox has.
    pub fn count(&self) -> usize {
        let own: usize = self.entries.iter().map(|entry| entry.content.fragments.len()).sum();
        match self.kind {
            MessageKind::Digest { further_fragments } => own + further_fragments,
            MessageKind::News | MessageKind::Confirmation | MessageKind::Test => own,
        }
    }

    /// How many were over the limit for one item, and are nowhere.
    pub fn omitted(&self) -> usize {
        self.entries.iter().map(|entry| entry.content.omitted).sum()
    }

    /// What all its entries have in common, if they do.
    pub fn common<'a, T: PartialEq>(&'a self, of: impl Fn(&'a Entry) -> T) -> Option<T> {
        let first = of(self.entries.first()?);
        self.entries.iter().all(|entry| of(entry) == first).then_some(first)
    }

    /// One line, without controls.
    pub fn title(&self) -> String {
        if self.entries.is_empty() {
            return "Tidings".into();
        }
        let Some(title) = self.common(Entry::title) else {
            return format!("{} updates", self.count());
        };
        let breaks_line = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
        shorten(&title.replace(breaks_line, " "), LONGEST_TITLE).into_owned()
    }

    pub fn first_cards(&self) -> impl Iterator<Item = &Card> {
        self.entries.iter().flat_map(|entry| entry.content.first_cards()).take(SHOWN)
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

    /// The first link in its fragments.
    pub fn link(&self) -> Option<&str> {
        self.first_cards().find_map(|card| card.link.as_deref())
    }

    /// Where the app shows it.
    pub fn page(&self) -> String {
        match &self.entries[..] {
            [only] => format!("{}/#/inbox/{}", self.public_url, only.item),
            _ => format!("{}/#/inbox", self.public_url),
        }
    }
}
