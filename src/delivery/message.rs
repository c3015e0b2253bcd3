//! What one delivery says, whatever its channel.

use std::borrow::Cow;
use std::sync::Arc;

use super::cards::as_told;
use super::entry::{Entry, SharedContent};
use super::notice_words::Words;
use super::selection::{Audience, Shown, select};
use crate::format::card::Card;
use crate::locale::{Locale, say};
use crate::model::{DeliveryId, Id, ItemId, Kind, ThreadId, Time};
use crate::store::inbox::Content;
use crate::store::notes::Note;
use crate::store::notices::Notice;
use crate::store::payload::Payload;
use crate::xml::text::shorten;

/// How many cards a notification's text shows.
const SHOWN: usize = 4;
const LONGEST_TITLE: usize = 100;

#[derive(Clone, Copy, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum MessageKind {
    News,
    Digest {
        /// Those of further items, which only the inbox shows.
        further_fragments: usize,
    },
    Confirmation,
    SignIn,
    Test,
    Notice,
}

impl MessageKind {
    pub fn of(payload: &Payload) -> Self {
        match payload {
            Payload::Item(_) => Self::News,
            Payload::Digest(digest) => Self::Digest { further_fragments: digest.further_fragments },
            Payload::Confirmation => Self::Confirmation,
            Payload::SignIn => Self::SignIn,
            Payload::Test => Self::Test,
            Payload::Notice(_) => Self::Notice,
        }
    }

    fn further_fragments(self) -> usize {
        match self {
            Self::Digest { further_fragments } => further_fragments,
            Self::News | Self::Confirmation | Self::SignIn | Self::Test | Self::Notice => 0,
        }
    }
}

/// How much a message may disturb.
#[derive(Clone, Copy, PartialEq)]
pub enum Loudness {
    Silent,
    Usual,
    Urgent,
}

pub struct Message {
    /// The same on every attempt.
    pub id: DeliveryId,
    pub kind: MessageKind,
    /// The oldest first. Only news and digests have any.
    pub entries: Vec<Entry>,
    pub shown: Vec<Shown>,
    pub notice: Option<Notice>,
    pub locale: Locale,
    pub urgent: bool,
    /// Where its links lead, without a closing slash.
    pub public_url: Arc<str>,
}

impl Message {
    /// What the news of one item would say, were it sent. It has no ids and no links of its own.
    pub fn sample(profile_name: Option<&str>, content: Content, locale: Locale) -> Self {
        let entries = vec![Entry {
            item: ItemId::default(),
            profile_name: profile_name.map(str::to_owned),
            content: SharedContent::new(content),
        }];
        let mut shown = select(&entries, Audience::People, Time::EPOCH);
        if shown.is_empty() {
            shown = select(&entries, Audience::Programs, Time::EPOCH);
        }
        let id = DeliveryId::default();
        Self {
            id,
            kind: MessageKind::News,
            entries,
            shown,
            notice: None,
            locale,
            urgent: false,
            public_url: Arc::default(),
        }
    }

    fn notes(&self) -> impl Iterator<Item = (&Entry, &Note)> {
        self.shown.iter().map(|shown| {
            let entry = &self.entries[shown.entry];
            (entry, &entry.content.notes()[shown.note])
        })
    }

    /// Whether it has items, but nothing of them is left to say.
    pub fn is_void(&self) -> bool {
        !self.entries.is_empty() && self.count() + self.omitted() == 0
    }

    /// Those of its cards.
    pub fn fragments(&self) -> impl Iterator<Item = &str> {
        self.notes().flat_map(|(entry, note)| {
            note.fragments.iter().filter_map(|&index| entry.content.fragments.get(index)).map(String::as_str)
        })
    }

    /// Those, and the fragments of further items.
    pub fn fragment_count(&self) -> usize {
        self.fragments().count() + self.kind.further_fragments()
    }

    /// How many cards it stands for.
    pub fn count(&self) -> usize {
        self.shown.len() + self.kind.further_fragments()
    }

    /// How many fragments were over the limit for one item, and are nowhere.
    pub fn omitted(&self) -> usize {
        self.entries.iter().map(|entry| entry.content.omitted).sum()
    }

    /// The kind that matters most.
    pub fn news_kind(&self) -> Option<Kind> {
        self.notes().max_by_key(|(_, note)| note.importance()).map(|(_, note)| note.kind)
    }

    /// The thread that it is wholly about.
    pub fn thread(&self) -> Option<ThreadId> {
        if let Some(notice) = &self.notice {
            return Some(ThreadId::from_number(notice.thread.number()));
        }
        let first = self.notes().next()?.1.thread?;
        self.notes().all(|(_, note)| note.thread == Some(first)).then_some(first)
    }

    /// Whether its person may have an earlier message of its thread.
    pub fn continues(&self) -> bool {
        self.notice.as_ref().map_or_else(|| self.news_kind() != Some(Kind::New), Notice::is_all_clear)
    }

    pub fn is_silent(&self) -> bool {
        !self.shown.is_empty() && !self.shown.iter().any(|shown| shown.is_loud)
    }

    pub fn loudness(&self) -> Loudness {
        match (self.is_silent(), self.urgent) {
            (true, _) => Loudness::Silent,
            (false, false) => Loudness::Usual,
            (false, true) => Loudness::Urgent,
        }
    }

    /// When nothing that it says will hold any more.
    pub fn expires(&self) -> Option<Time> {
        self.notes().map(|(_, note)| note.expires.unwrap_or(Time::NEVER)).max().filter(|&last| last != Time::NEVER)
    }

    pub fn embargo(&self) -> Option<Time> {
        self.notes().filter_map(|(_, note)| note.embargo).max()
    }

    /// What all its entries have in common, if they do.
    pub fn common<'a, T: PartialEq>(&'a self, of: impl Fn(&'a Entry) -> T) -> Option<T> {
        let first = of(self.entries.first()?);
        self.entries.iter().all(|entry| of(entry) == first).then_some(first)
    }

    /// One line, without controls.
    pub fn title(&self) -> String {
        let title = match (&self.notice, self.common(Entry::title)) {
            (Some(notice), _) => Words::of(notice, &self.locale).title,
            (None, Some(title)) => title.to_owned(),
            (None, None) if self.entries.is_empty() => "Tidings".to_owned(),
            (None, None) => say!(self.locale, "{count} updates", count = self.count()),
        };
        let breaks_line = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
        shorten(&title.replace(breaks_line, " "), LONGEST_TITLE).into_owned()
    }

    /// Each with its item, and as the subscriber reads it.
    pub fn cards(&self) -> impl Iterator<Item = (&Entry, Cow<'_, Card>)> {
        self.shown.iter().map(|shown| {
            let entry = &self.entries[shown.entry];
            (entry, as_told(entry.content.card(shown.note), &entry.content.notes()[shown.note], &self.locale))
        })
    }

    /// A few lines of plain text.
    pub fn body(&self) -> String {
        self.body_within(usize::MAX)
    }

    /// The same in about so many characters. The cards share them, so that a long one hides no other.
    pub fn body_within(&self, room: usize) -> String {
        self.body_by(Card::brief, room)
    }

    /// The same, with each card as `brief` puts it.
    pub fn body_by(&self, brief: impl Fn(&Card) -> String, room: usize) -> String {
        if let Some(notice) = &self.notice {
            return Words::of(notice, &self.locale).text;
        }
        if self.entries.is_empty() {
            return say!(self.locale, "This is a test. Notifications reach this device.");
        }
        let mut lines: Vec<_> = self.cards().take(SHOWN).map(|(_, card)| brief(&card)).collect();
        share_out(&mut lines, room);
        if let more @ 1.. = self.count() + self.omitted() - lines.len() {
            lines.push(say!(self.locale, "and {count} more", count = more));
        }
        lines.join("\n")
    }

    /// The first link of its first cards.
    pub fn link(&self) -> Option<&str> {
        self.shown
            .iter()
            .take(SHOWN)
            .find_map(|shown| self.entries[shown.entry].content.card(shown.note).link.as_deref())
    }

    /// Where the app shows it.
    pub fn page(&self) -> String {
        match &self.entries[..] {
            [only] => format!("{}/#/inbox/{}", self.public_url, only.item),
            _ => format!("{}/#/inbox", self.public_url),
        }
    }
}

/// What a short line leaves of its share goes to the longer ones.
fn share_out(lines: &mut [String], mut room: usize) {
    let mut shortest_first: Vec<_> = lines.iter_mut().collect();
    shortest_first.sort_by_cached_key(|line| line.chars().count());
    let count = shortest_first.len();
    for (done, line) in shortest_first.into_iter().enumerate() {
        *line = shorten(line, (room / (count - done)).max(1)).into_owned();
        room = room.saturating_sub(line.chars().count());
    }
}
