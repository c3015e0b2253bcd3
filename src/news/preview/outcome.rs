//! Trying a profile on the chosen documents, and what its author is told.

use std::collections::BTreeSet;

use foldhash::HashSet;
use serde::Serialize;

use super::hints::{Hint, Remarks};
use super::trials::Trial;
use crate::delivery::cards::cards_of_item;
use crate::delivery::message::Message;
use crate::engine::fragment::distinct;
use crate::engine::{Budget, Engine, Fragment, Matcher, explain, is_indexed};
use crate::format::card::Card;
use crate::format::records::records;
use crate::ingest::judge_alone;
use crate::model::Time;
use crate::news::joins::JoinedVersions;
use crate::news::limits::{ItemLimits, Limited};
use crate::news::meaning::{Reader, Standing, notes};
use crate::profile::Profile;
use crate::store::inbox::Content;
use crate::store::notes::{Note, Reason};
use crate::store::subscribers::Subscriber;
use crate::xml::tree::Tree;

/// Of the sources that give no result.
const MOST_EXPLAINED: usize = 3;
const MOST_CARDS: usize = 20;
const NOT_INDEXED: &str = "none of its tests can be indexed, so it is evaluated on every document, and may be late or \
                           stopped on a large one; add a test for a word, a value or a place that must be there";

#[derive(Default, Serialize, utoipa::ToSchema)]
pub struct Preview {
    /// The fragments that the current versions of its sources give now. They are not sent.
    pub current: Vec<String>,
    #[serde(flatten)]
    remarks: Remarks,
    /// What a notification would be, from the current version or else the latest event that matches.
    pub sample: Option<Sample>,
}

impl Preview {
    /// For a profile that could not be tried.
    pub fn of_warnings(warnings: Vec<String>) -> Self {
        Self { remarks: Remarks::new(warnings), ..Self::default() }
    }
}

#[derive(Serialize, utoipa::ToSchema)]
pub struct Sample {
    source: String,
    /// Whether it comes from an event, not from the current version.
    is_event: bool,
    title: String,
    body: String,
    /// The number of fragments, and the first of them as text.
    count: usize,
    cards: Vec<Card>,
    fragment_bytes: usize,
    document_bytes: usize,
}

pub struct TryOut {
    pub profile: Profile,
    pub trials: Vec<Trial>,
    pub joined: JoinedVersions,
    pub budget: Budget,
    pub limits: ItemLimits,
    pub author: Option<Subscriber>,
}

impl TryOut {
    pub fn run(&self, remarks: Remarks) -> Preview {
        let engine = Engine::new();
        engine.add(0, self.profile.query());
        let mut matcher = Matcher::with_budget(self.budget.clone());
        let mut preview = Preview { remarks, ..Preview::default() };
        if !is_indexed(self.profile.query()) {
            preview.remarks.add(Hint::NotIndexed, NOT_INDEXED);
        }
        let mut current = Vec::new();
        let mut has_result_now = false;

        for trial in &self.trials {
            // Earlier events serve only to find a sample.
            if preview.sample.is_some() && !trial.is_current() {
                continue;
            }
            let arrival = self.joined.arrival(&trial.document, &trial.source);
            let matches = matcher.run(&engine, &arrival).unwrap_or_default();
            if let Some((_, reason)) = matches.stopped().next() {
                preview.remarks.add(Hint::TooCostly, format!("on \"{}\" it is {reason}", trial.source));
                return preview;
            }

            let Some((_, fragments)) = matches.results().next() else { continue };
            has_result_now |= trial.is_current();
            if trial.is_version {
                current.extend_from_slice(fragments);
            }
            if trial.is_current()
                && let Some(warning) = self.hidden_by_key(&mut matcher, trial, fragments)
            {
                preview.remarks.add(Hint::KeyHidesResults, warning);
            }
            if preview.sample.is_none() {
                preview.sample = Some(self.sample(trial, fragments, &mut preview.remarks));
            }
        }

        // A join gives the same fragments from either side.
        let Limited { fragments, omitted } = self.limits.apply(&distinct(current.iter()));
        preview.current = fragments.iter().map(Fragment::to_string).collect();
        if omitted > 0 {
            let warning = format!("{omitted} more fragments match now than the limit for one inbox item");
            preview.remarks.add(Hint::TooMany, warning);
        }
        if !has_result_now {
            preview.remarks.warnings.extend(self.explanations());
        }
        preview
    }

    /// Each reason once.
    fn explanations(&self) -> Vec<String> {
        let mut reasons = Vec::new();
        let mut explanations = Vec::new();
        for trial in self.trials.iter().filter(|trial| trial.is_latest).take(MOST_EXPLAINED) {
            let arrival = self.joined.arrival(&trial.document, &trial.source);
            if let Ok(reason) = explain(self.profile.query(), &arrival)
                && !reasons.contains(&reason)
            {
                explanations.push(format!("no result on the latest document of \"{}\": {reason}", trial.source));
                reasons.push(reason);
            }
        }
        explanations
    }

    /// A warning, if the query's KEY makes it drop a result that differs from those that it keeps.
    fn hidden_by_key(&self, matcher: &mut Matcher, trial: &Trial, kept: &[Fragment]) -> Option<String> {
        let engine = Engine::new();
        engine.add(0, &self.profile.query().without_key()?);
        let matches = matcher.run(&engine, &self.joined.arrival(&trial.document, &trial.source)).ok()?;
        let kept: HashSet<_> = kept.iter().map(Fragment::digest).collect();
        let hidden = matches.results().next()?.1.iter().find(|fragment| !kept.contains(&fragment.digest()))?;
        Some(format!(
            "on \"{}\" its KEY hides a different result, \"{}\"; add to the KEY what tells them apart, or leave it out",
            trial.source,
            Card::of(hidden.as_str()).short_heading(),
        ))
    }

    /// What the fragments would be to someone who has been told nothing yet, if their document came now.
    fn notes(&self, trial: &Trial, fragments: &[Fragment]) -> Vec<Note> {
        let now = Time::now();
        let records = Tree::whole(&trial.document).map(|tree| records(&tree)).unwrap_or_default();
        let authors_language = self.author.as_ref().and_then(|author| author.language.0.as_ref());
        let reader = Reader {
            standing: Standing::default(),
            language: self.profile.preferences.language.as_ref().or(authors_language),
            asks_for: &|element| self.profile.query().tests_element(element),
            is_concerned_by: &|_| None,
        };
        notes(fragments, &judge_alone(&records, now), &reader, now)
    }

    fn sample(&self, trial: &Trial, all: &[Fragment], remarks: &mut Remarks) -> Sample {
        let Limited { fragments, omitted } = self.limits.apply(all);
        let notes = self.notes(trial, &fragments);
        let reasons: BTreeSet<_> =
            notes.iter().filter_map(Note::reason).filter(|&reason| reason != Reason::OtherLanguage).collect();
        for reason in reasons {
            let warning = format!("a match on \"{}\" would notify no person: {}", trial.source, reason.explain());
            remarks.add(Hint::WouldNotNotify, warning);
        }

        let content = Content::unstored(&trial.source, fragments.iter().map(Fragment::to_string).collect(), omitted)
            .with_notes(notes);
        let locale = self.author.as_ref().map(Subscriber::locale).unwrap_or_default();
        let cards = cards_of_item(&content, &locale).take(MOST_CARDS).map(|(card, _)| card).collect();
        let message = Message::sample(self.profile.name(), content, locale);
        Sample {
            source: trial.source.clone(),
            is_event: !trial.is_version,
            title: message.title(),
            body: message.body(),
            count: all.len(),
            cards,
            fragment_bytes: all.iter().map(|fragment| fragment.as_str().len()).sum(),
            document_bytes: trial.document.body().len(),
        }
    }
}
