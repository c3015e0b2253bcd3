//! Decides what each record of a document means, given all that its source has sent before.

use std::collections::BTreeMap;

use foldhash::HashMap;
use url::Url;

use super::keys;
use super::threads::{Arrival, Ledger, is_test};
use crate::format::records::{Alert, Claim, Part, Record, Span};
use crate::model::{DocumentId, Time};
use crate::store::notes::Reason;
use crate::store::verdicts::{EntryVerdict, Life, Novelty, PartVerdict, RecordVerdict, Verdicts};

const LONGEST_LINK: usize = 2000;

pub struct Judge<'a> {
    pub document: DocumentId,
    pub records: &'a [Record],
    /// The verdicts on the version before, by fingerprint.
    pub previous: HashMap<u64, &'a RecordVerdict>,
    /// What relative links are relative to.
    pub base: Option<Url>,
    pub now: Time,
}

/// The verdicts that a document would get from a source that has sent nothing else.
pub fn judge_alone(records: &[Record], now: Time) -> Verdicts {
    let judge = Judge { document: DocumentId::default(), records, previous: HashMap::default(), base: None, now };
    judge.judge(&mut Ledger::default())
}

/// One sentence for each reason for which records that are new in a document will reach no person.
pub fn not_sent(verdicts: &Verdicts) -> Vec<String> {
    let ends_something = |record: &RecordVerdict| {
        verdicts.threads.iter().any(|thread| Some(thread.id) == record.thread && !thread.endings.is_empty())
    };
    let mut counts = BTreeMap::<_, usize>::new();
    for record in verdicts.records.iter().filter(|record| !record.is_unchanged) {
        let is_known = verdicts.is_remembered && record.entry.is_some_and(|entry| entry.novelty == Novelty::Known);
        let liveliest = record.parts.iter().map(|part| &part.life).max();
        let reason = if is_known {
            Some("the source has had it before, or it is too old")
        } else if liveliest == Some(&Life::End) && !ends_something(record) {
            Some("it ends nothing that the source still warns of")
        } else {
            liveliest.and_then(Life::reason).map(Reason::explain)
        };
        if let Some(reason) = reason {
            *counts.entry(reason).or_default() += 1;
        }
    }

    let sentence = |(reason, count)| match verdicts.records.len() {
        1 => format!("no person is notified: {reason}"),
        all => format!("no person is notified of {count} of its {all} records: {reason}"),
    };
    counts.into_iter().map(sentence).collect()
}

impl<'a> Judge<'a> {
    /// Those that may change a thread, each with its place. A version repeats most of the one before.
    fn new_messages(&self) -> impl Iterator<Item = (usize, &'a Record, &'a Alert)> {
        let is_new = |(_, record): &(usize, &Record)| !self.previous.contains_key(&record.fingerprint);
        let records = self.records.iter().enumerate().filter(is_new);
        records.filter_map(|(position, record)| {
            Some((position, record, record.alert.as_ref().filter(|alert| !is_test(alert))?))
        })
    }

    pub fn new_alerts(&self) -> Vec<&'a Alert> {
        self.new_messages().map(|(_, _, alert)| alert).collect()
    }

    pub fn judge(&self, ledger: &mut Ledger) -> Verdicts {
        let mut messages: Vec<_> = self.new_messages().collect();
        // Indexes list the newest first.
        messages.sort_by_key(|(_, _, alert)| (alert.sequence.sent, alert.sequence.version));
        let mut arrivals = vec![None; self.records.len()];
        for (position, (index, record, alert)) in messages.into_iter().enumerate() {
            let arrival = Arrival { document: self.document, position };
            ledger.take(arrival, record, alert);
            arrivals[index] = Some(arrival);
        }
        ledger.apply_ends();

        let records: Vec<_> =
            self.records.iter().zip(arrivals).map(|(record, arrival)| self.record(record, arrival, ledger)).collect();
        let threads = ledger.threads().map(|(id, thread)| thread.verdict(id, self.document, self.now)).collect();
        Verdicts { records, threads, is_remembered: false }
    }

    fn record(&self, record: &Record, arrival: Option<Arrival>, ledger: &Ledger) -> RecordVerdict {
        let previous = self.previous.get(&record.fingerprint);
        if let Some(previous) = previous.filter(|_| record.is_unread) {
            return self.carried_over(previous, &record.span);
        }
        let item = previous.and_then(|previous| previous.entry?.item);
        let entry = record.entry.as_ref().map(|entry| EntryVerdict {
            item,
            novelty: Novelty::New,
            date: entry.date.map(Time::from),
        });
        let mut verdict = RecordVerdict {
            span: record.span.clone(),
            fingerprint: record.fingerprint,
            is_unchanged: previous.is_some(),
            link: self.resolve(&record.link),
            plain_texts: record.plain_texts.clone(),
            language: record.language.clone(),
            entry,
            thread: previous.and_then(|previous| previous.thread),
            ..RecordVerdict::default()
        };
        let Some(alert) = &record.alert else { return verdict };

        let threaded = arrival.zip(ledger.thread_of(alert));
        if let Some((arrival, (id, thread))) = threaded {
            verdict.thread = Some(id);
            let written = alert.parts.iter().filter(|part| !part.span.is_empty()).count();
            verdict.live_share = thread.live_share(arrival, written, self.now);
        }
        for (index, part) in alert.parts.iter().enumerate() {
            let in_its_thread = match threaded {
                Some((arrival, (_, thread))) => thread.life_of(arrival, &part.span),
                None => {
                    previous.and_then(|previous| previous.parts.get(index)).map_or(Life::Live, |part| part.life.clone())
                }
            };
            verdict.parts.push(self.part(part, in_its_thread));
        }
        verdict
    }

    /// The verdict on a record of the version before, for the same text at this place.
    fn carried_over(&self, previous: &RecordVerdict, span: &Span) -> RecordVerdict {
        let moved = |offset: u32| span.start + offset.saturating_sub(previous.span.start);
        let mut verdict =
            RecordVerdict { span: span.clone(), is_unchanged: true, live_share: None, ..previous.clone() };
        if let Some(entry) = &mut verdict.entry {
            entry.novelty = Novelty::New;
        }
        for part in &mut verdict.parts {
            part.span = moved(part.span.start)..moved(part.span.end);
            part.withdraws = false;
            part.embargo = part.embargo.filter(|&until| until > self.now);
            if part.life.warns() && part.expires.is_some_and(|expires| expires <= self.now) {
                part.life = Life::Expired;
            }
        }
        verdict
    }

    fn part(&self, part: &Part, in_its_thread: Life) -> PartVerdict {
        let expires = part.expires.map(Time::from);
        let is_latest = in_its_thread == Life::Live;
        let life = match part.claim {
            Claim::Test(element) => Life::Test(element.to_owned()),
            Claim::Ended | Claim::Cancelled => Life::End,
            Claim::Suspended => Life::Suspended,
            Claim::Live if expires.is_some_and(|expires| expires <= self.now) => Life::Expired,
            Claim::Live => in_its_thread,
        };
        PartVerdict {
            span: part.span.clone(),
            withdraws: is_latest && life == Life::Expired,
            life,
            hazard: part.hazard.unwrap_or_default(),
            place: part.place(),
            translates: part.translates,
            severity: part.severity,
            expires,
            embargo: part.embargo.map(Time::from).filter(|&until| until > self.now),
            language: part.language.clone(),
            // CAP wants it absolute, and some leave out the scheme instead.
            link: part.link.as_deref().and_then(|link| web_link(Url::parse(link).ok()?)),
        }
    }

    /// `None` too if it would take from the source's URL what may be a key.
    fn resolve(&self, steps: &[String]) -> Option<String> {
        let join = |base: Option<Url>, step: &String| Url::options().base_url(base.as_ref()).parse(step).ok();
        let against = |base: Option<Url>| steps.iter().fold(base, join);
        let link = against(self.base.clone()).filter(|_| !steps.is_empty())?;

        if let Some(base) = &self.base
            && keys::in_path(base).any(|key| keys::in_path(&link).any(|segment| segment == key))
            // A link that spells it out shows no more than the document does.
            && against(base.join("/").ok()).as_ref() != Some(&link)
        {
            return None;
        }
        web_link(link)
    }
}

fn web_link(url: Url) -> Option<String> {
    (matches!(url.scheme(), "http" | "https") && url.as_str().len() <= LONGEST_LINK).then(|| url.into())
}
