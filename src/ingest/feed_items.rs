//! Which of a feed's entries are items that it has had before.

use foldhash::HashMap;

use crate::format::records::Record;
use crate::model::{DocumentId, SourceId, Time, new_id};
use crate::store::feed_items::FeedItem;
use crate::store::verdicts::{Novelty, RecordVerdict, Verdicts};
use crate::store::{self, Transaction};

pub struct Memory<'a> {
    pub source: SourceId,
    pub document: DocumentId,
    pub is_version: bool,
    /// The source's version until now, and its verdicts if this document replaces it.
    pub current_version: Option<DocumentId>,
    pub previous: &'a Verdicts,
    /// Nothing older is remembered.
    pub horizon: Time,
}

impl Memory<'_> {
    /// Gives each entry its item and its novelty. An unchanged one has them already, and costs nothing.
    pub async fn identify(
        &self,
        transaction: &mut Transaction,
        records: &[Record],
        verdicts: &mut [RecordVerdict],
    ) -> store::Result<()> {
        let mut unknown = Vec::new();
        for (record, verdict) in records.iter().zip(verdicts.iter_mut()) {
            if let (Some(entry), Some(verdict)) = (&record.entry, &mut verdict.entry)
                && verdict.item.is_none()
            {
                unknown.push((entry, verdict));
            }
        }
        let marks: Vec<_> =
            unknown.iter().flat_map(|(entry, _)| &entry.identities).map(|mark| mark.cast_signed()).collect();
        let known = if marks.is_empty() { Vec::new() } else { transaction.feed_items(self.source, &marks).await? };
        let known: HashMap<_, _> = known.into_iter().map(|item| (item.mark, item)).collect();

        let stale_before = self.stale_before();
        let mut saved = HashMap::<i64, FeedItem>::default();
        for (entry, verdict) in unknown {
            let content = entry.content.cast_signed();
            let marks = || entry.identities.iter().map(|mark| mark.cast_signed());
            let twin = marks().find_map(|mark| saved.get(&mark)).filter(|twin| twin.content == content).copied();
            let earlier = twin.or_else(|| marks().find_map(|mark| known.get(&mark)).copied());
            verdict.novelty = match earlier {
                Some(earlier) if earlier.content == content => Novelty::Known,
                Some(earlier) => earlier.document.or(self.current_version).map_or(Novelty::New, Novelty::EditedSince),
                None if verdict.date.zip(stale_before).is_some_and(|(date, limit)| date < limit) => Novelty::Known,
                None => Novelty::New,
            };

            let item = earlier.map_or_else(new_id, |earlier| earlier.item);
            verdict.item = Some(item);
            let document = (!self.is_version).then_some(self.document);
            saved.extend(marks().map(|mark| (mark, FeedItem { mark, item, content, document })));
        }
        transaction.save_feed_items(self.source, &saved.into_values().collect::<Vec<_>>()).await?;

        if self.is_version
            && let Some(replaced) = self.current_version
        {
            let listed: Vec<_> = verdicts.iter().filter_map(|verdict| verdict.entry?.item).collect();
            transaction.drop_out_feed_items(self.source, &listed, replaced).await?;
        }
        Ok(())
    }

    /// An entry from before this may have been announced and forgotten.
    fn stale_before(&self) -> Option<Time> {
        let oldest = self.previous.records.iter().filter_map(|record| record.entry?.date).min();
        let has_previous = self.is_version && self.current_version.is_some();
        has_previous.then(|| oldest.map_or(self.horizon, |oldest| oldest.min(self.horizon)))
    }
}
