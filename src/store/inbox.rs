//! The inbox: one item for each profile and document, exactly once. Equal fragments are stored once, as contents.

use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};

use super::arg::Arg;
use super::dialect::Dialect;
use super::notes::Note;
use super::payload::ItemRef;
use super::sources::SourceSettings;
use super::subscribers::LanguageColumn;
use super::{Json, Reader, Result, Transaction, args, to_json};
use crate::locale::Locale;
use crate::model::{ContentId, DocumentId, Id, ItemId, Page, ProfileId, SubscriberId, Time};

#[derive(Clone, Debug, sqlx::FromRow)]
pub struct Content {
    pub id: ContentId,
    pub document: DocumentId,
    pub source: String,
    pub created: Time,
    /// How many more fragments there were than one item may hold.
    #[sqlx(try_from = "i64")]
    pub omitted: usize,
    #[sqlx(try_from = "Json<Vec<String>>")]
    pub fragments: Vec<String>,
    #[sqlx(rename = "notes", try_from = "Option<Json<Vec<Note>>>")]
    stored_notes: Notes,
}

/// None are stored if no fragment is of a record. Then each gets its own when they are first needed.
#[derive(Clone, Debug, Default)]
struct Notes {
    notes: OnceLock<Vec<Note>>,
    are_stored: bool,
}

impl From<Option<Json<Vec<Note>>>> for Notes {
    fn from(column: Option<Json<Vec<Note>>>) -> Self {
        column.map_or_else(Self::default, |Json(notes)| Self { notes: notes.into(), are_stored: true })
    }
}

impl Content {
    /// For a sample, which belongs to no logged document.
    pub fn unstored(source: &str, fragments: Vec<String>, omitted: usize) -> Self {
        Self {
            id: ContentId::default(),
            document: DocumentId::default(),
            source: source.to_owned(),
            created: Time::EPOCH,
            omitted,
            fragments,
            stored_notes: Notes::default(),
        }
    }

    pub fn stored_as(self, id: ContentId, document: DocumentId, created: Time) -> Self {
        Self { id, document, created, ..self }
    }

    pub fn with_notes(self, notes: Vec<Note>) -> Self {
        let are_stored = !notes.iter().all(|note| note.is_untraced);
        Self { stored_notes: Notes { notes: notes.into(), are_stored }, ..self }
    }

    pub fn notes(&self) -> &[Note] {
        self.stored_notes.notes.get_or_init(|| (0..self.fragments.len()).map(Note::untraced).collect())
    }
}

#[derive(sqlx::FromRow)]
pub struct Item {
    pub profile: ProfileId,
    /// The profile's, while it exists and has one.
    pub name: Option<String>,
    /// Of its source, while that exists.
    source_settings: Option<Json<SourceSettings>>,
    /// The subscriber's.
    time_zone: Option<String>,
    #[sqlx(try_from = "Option<String>")]
    language: LanguageColumn,
    #[sqlx(flatten)]
    pub content: Content,
}

impl Item {
    pub fn source_title(&self) -> Option<&str> {
        self.source_settings.as_ref()?.0.title.as_deref().filter(|title| !title.is_empty())
    }

    pub fn locale(&self) -> Locale {
        Locale::new(self.language.0.as_ref(), self.time_zone.as_deref())
    }

    pub fn id(&self) -> ItemId {
        ItemId { document: self.content.document, profile: self.profile }
    }
}

pub struct NewItem {
    pub item: ItemRef,
    pub subscriber: SubscriberId,
}

#[derive(sqlx::FromRow)]
pub struct ContentNotes {
    pub id: ContentId,
    #[sqlx(try_from = "Json<Vec<Note>>")]
    pub notes: Vec<Note>,
}

const SELECT: &str = "SELECT i.profile, p.name, o.settings AS source_settings, s.time_zone, s.language, c.* \
                      FROM inbox i \
                      JOIN subscribers s ON s.id = i.subscriber \
                      JOIN contents c ON c.id = i.content LEFT JOIN profiles p ON p.id = i.profile \
                      LEFT JOIN sources o ON o.name = c.source";

impl Reader {
    pub async fn contents(&mut self, ids: &[ContentId]) -> Result<Vec<Content>> {
        let among = self.dialect().among("$1");
        self.all(&format!("SELECT * FROM contents WHERE id {among}"), args![ids]).await
    }

    /// About how many bytes each has. Their fragments are not read for this.
    pub async fn content_sizes(&mut self, ids: &[ContentId]) -> Result<HashMap<ContentId, usize>> {
        let among = self.dialect().among("$1");
        let sql = format!("SELECT id, CAST(octet_length(fragments) AS BIGINT) FROM contents WHERE id {among}");
        let sizes: Vec<(ContentId, i64)> = self.all(&sql, args![ids]).await?;
        Ok(sizes.into_iter().map(|(id, bytes)| (id, bytes as usize)).collect())
    }

    /// The newest first, of one profile or of all.
    pub async fn inbox(
        &mut self,
        subscriber: SubscriberId,
        profile: Option<ProfileId>,
        page: Page<ItemId>,
    ) -> Result<Vec<Item>> {
        let document = page.after.map_or(i64::MAX, |after| after.document.number());
        let last_profile = page.after.map(|after| after.profile).unwrap_or_default();
        let sql = format!(
            "{SELECT} WHERE i.subscriber = $1 AND (i.document, i.profile) < ($2, $3) \
             AND ($5 IS NULL OR i.profile = $5) \
             ORDER BY i.document DESC, i.profile DESC LIMIT $4"
        );
        self.all(&sql, args![subscriber, document, last_profile, page.limit, profile]).await
    }

    pub async fn item(&mut self, subscriber: SubscriberId, id: ItemId) -> Result<Option<Item>> {
        let sql = format!("{SELECT} WHERE i.document = $2 AND i.profile = $3 AND i.subscriber = $1");
        self.optional(&sql, args![subscriber, id.document, id.profile]).await
    }

    pub async fn notes_of(&mut self, documents: &[DocumentId]) -> Result<Vec<ContentNotes>> {
        let among = self.dialect().among("$1");
        self.all(
            &format!("SELECT id, notes FROM contents WHERE document {among} AND notes IS NOT NULL"),
            args![documents],
        )
        .await
    }

    pub async fn notes_among(&mut self, ids: &[ContentId]) -> Result<Vec<ContentNotes>> {
        let among = self.dialect().among("$1");
        self.all(&format!("SELECT id, notes FROM contents WHERE id {among} AND notes IS NOT NULL"), args![ids]).await
    }

    /// The newest of these subscribers' items from documents after this one.
    pub async fn items_after(
        &mut self,
        owners: &[SubscriberId],
        after: DocumentId,
        limit: usize,
    ) -> Result<Vec<ItemRef>> {
        let among = self.dialect().among("$1");
        // `+ 0` keeps the planner on the index of subscribers.
        let sql = format!(
            "SELECT document, profile, content FROM inbox WHERE subscriber {among} AND document > $2 \
             ORDER BY document + 0 DESC LIMIT $3"
        );
        self.all(&sql, args![owners, after, limit]).await
    }

    pub async fn items_among(&mut self, documents: &[DocumentId], profiles: &[ProfileId]) -> Result<Vec<ItemRef>> {
        let (of_documents, of_profiles) = (self.dialect().among("$1"), self.dialect().among("$2"));
        let sql = format!(
            "SELECT document, profile, content FROM inbox WHERE document {of_documents} AND profile {of_profiles}"
        );
        self.all(&sql, args![documents, profiles]).await
    }

    /// How many profiles had news from a document.
    pub async fn item_count(&mut self, document: DocumentId) -> Result<usize> {
        self.count("SELECT COUNT(*) FROM inbox WHERE document = $1", args![document]).await
    }
}

impl Transaction {
    pub async fn add_contents(&mut self, contents: &[Content]) -> Result<()> {
        let mut rows = Vec::new();
        for content @ Content { id, document, source, created, omitted, fragments, stored_notes } in contents {
            let notes = Arg::Text(stored_notes.are_stored.then(|| to_json(&content.notes()).into()));
            rows.push(args![*id, *document, source, *created, *omitted, to_json(fragments), notes]);
        }
        self.insert("INSERT INTO contents", rows, "").await
    }

    /// Gives those that were there already, as they are after a crash.
    pub async fn add_items(&mut self, items: &[NewItem]) -> Result<HashSet<ItemId>> {
        let row = |&NewItem { item, subscriber }: &NewItem| {
            args![item.id.document, item.id.profile, subscriber, item.content]
        };
        let rows = items.iter().map(row).collect();
        let mut known = HashSet::default();
        match self.dialect() {
            // A replica may be adding the same.
            Dialect::Postgres => {
                known.extend(items.iter().map(|new| new.item.id));
                let tail = "ON CONFLICT DO NOTHING RETURNING document, profile";
                for added in self.insert_returning::<ItemId>("INSERT INTO inbox", rows, tail).await? {
                    known.remove(&added);
                }
            }
            // Nobody else writes, and looking costs far less than having each new row returned.
            Dialect::Sqlite => {
                for of_one in items.chunk_by(|a, b| a.item.id.document == b.item.id.document) {
                    let profiles: Vec<_> = of_one.iter().map(|new| new.item.id.profile).collect();
                    let there = self.items_among(&[of_one[0].item.id.document], &profiles).await?;
                    known.extend(there.into_iter().map(|item| item.id));
                }
                self.insert("INSERT OR IGNORE INTO inbox", rows, "").await?;
            }
        }
        Ok(known)
    }
}
