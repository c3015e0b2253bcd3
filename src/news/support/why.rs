//! Why a document did not reach a profile's person.
//!
//! What was stored is believed first: the inbox item, its notes and its deliveries. Only where there is no item is the
//! profile matched again.

use serde::Serialize;

use super::Support;
use crate::engine::{Arrival, Budget, Engine, Matcher, explain};
use crate::error::{Error, Result};
use crate::model::{DAY, DeliveryId, DeliveryState, DocumentId, ItemId, Kind, Owner, ProfileId, Time};
use crate::news::joins::JoinedVersions;
use crate::profile::{Limits, Profile, Query};
use crate::store::Reader;
use crate::store::documents::Logged;
use crate::store::held::{Held, HoldReason};
use crate::store::inbox::Content;
use crate::store::notes::Note;
use crate::store::outbox::Delivery;
use crate::store::payload::Payload;
use crate::store::profiles::StoredProfile;

const MOST_LATER_ITEMS: usize = 2000;

#[derive(Clone, Copy, Serialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Fate {
    /// The document is still to be matched.
    Waiting,
    /// The profile was made after it, or was paused.
    Inactive,
    OtherSource,
    NoMatch,
    /// The profile was stopped, or matching failed.
    Stopped,
    /// It matches, but so did an earlier version or item.
    NotNews,
    Test,
    Expired,
    /// Another rule on what reaches a person kept it in the inbox.
    NotTold,
    /// It waits for a digest.
    Held,
    NoMessage,
    Pending,
    Failed,
    Skipped,
    Sent,
}

pub struct Answer {
    pub fate: Fate,
    pub text: String,
    /// When what is held goes out.
    pub until: Option<Time>,
    /// Those that carry the item.
    pub deliveries: Vec<DeliveryId>,
}

impl Fate {
    fn since(self, text: impl Into<String>) -> Answer {
        Answer { fate: self, text: text.into(), until: None, deliveries: Vec::new() }
    }
}

impl Support {
    pub async fn why(&self, profile: ProfileId, document: DocumentId) -> Result<Answer> {
        let mut reader = self.store.read().await?;
        let stored = reader.profile(Owner::Anyone, profile).await?.ok_or(Error::NotFound("profile"))?;
        let logged = reader.document(document).await?.ok_or(Error::NotFound("document; it may be pruned"))?;
        let id = ItemId { document, profile };
        // In this order, since its items are there before it is finished.
        let is_finished = reader.is_finished(document).await?;
        if let Some(item) = reader.item(stored.subscriber, id).await? {
            return after_the_inbox(&mut reader, &stored, id, &item.content).await;
        }
        if document.tick() < profile.tick() {
            return Ok(Fate::Inactive.since("The profile was made after the document came."));
        }
        if !is_finished {
            return Ok(Fate::Waiting.since("The document is still waiting to be matched."));
        }

        // An ended revision is pruned after a day, so only until then does its absence mean anything.
        let is_unchanged = stored.updated < logged.created;
        let revision = reader.revision_seeing(id).await?;
        if revision.is_none() && (Time::now() < logged.created + DAY || (stored.paused && is_unchanged)) {
            return Ok(Fate::Inactive.since("The profile was paused when the document came, or its owner suspended."));
        }
        let fault = reader.fault_of(document).await?;
        drop(reader);

        let text_then = revision.map(|revision| revision.xml).filter(|xml| !xml.is_empty());
        let profile = Profile::parse_within(text_then.as_ref().unwrap_or(&stored.xml), Limits::WIDEST)?;
        let mut answer = self.match_again(profile.into_query(), logged, fault).await?;
        let may_have_differed = text_then.is_none() && !is_unchanged;
        if may_have_differed && matches!(answer.fate, Fate::NotNews) {
            answer = Fate::Inactive
                .since("It matches the profile of today, but that was changed or paused after the document came.");
        } else if may_have_differed {
            answer.text += " The profile has been changed or paused since, so this goes by its text of today.";
        }
        Ok(answer)
    }

    async fn match_again(&self, query: Query, logged: Logged, fault: Option<String>) -> Result<Answer> {
        let sources: Vec<_> = query.sources().into_iter().map(str::to_owned).collect();
        if !sources.is_empty() && !sources.contains(&logged.source_name) {
            let text = format!("The profile follows \"{}\", and not this source.", sources.join("\" and \""));
            return Ok(Fate::OtherSource.since(text));
        }

        let document = self.documents.get(logged.id).await?.ok_or(Error::NotFound("document; it may be pruned"))?;
        let joined = JoinedVersions::load(&self.store, &self.documents, &sources, logged.id.tick()).await?;
        let budget = self.budget.clone();
        let judge = move || {
            let arrival = joined.arrival(&document, &logged.source_name);
            Ok(without_a_result(&query, &arrival, budget)?.unwrap_or_else(|| without_an_item(&logged, fault)))
        };
        self.processors.compute(judge).await?
    }
}

/// `None` if it has one.
fn without_a_result(query: &Query, arrival: &Arrival, budget: Budget) -> Result<Option<Answer>> {
    let engine = Engine::new();
    engine.add(0, query);
    let matches = Matcher::with_budget(budget).run(&engine, arrival)?;
    if let Some((_, reason)) = matches.stopped().next() {
        return Ok(Some(Fate::Stopped.since(format!("On this document the profile is {reason}."))));
    }
    if matches.profiles().is_empty() {
        return Ok(Some(Fate::NoMatch.since(format!("It does not match: {}.", explain(query, arrival)?))));
    }
    Ok(None)
}

/// For a profile that matches.
fn without_an_item(logged: &Logged, fault: Option<String>) -> Answer {
    if let Some(reason) = fault {
        return Fate::Stopped.since(format!("It matches, but matching this document failed: {reason}."));
    }
    match (logged.is_version, logged.previous, logged.remember) {
        (true, None, _) => Fate::NotNews.since("It matches, but a source's first fetch is only what later ones are compared with."),
        (true, Some(_), _) => Fate::NotNews.since("It matches, but nothing in it is new: an earlier version gave the same."),
        (false, _, true) => Fate::NotNews.since("It matches, but the source has had these items before."),
        (false, _, false) => Fate::NotNews.since(
            "It matches, but the profile takes each item once and has had these, or its owner's share of work was used up.",
        ),
    }
}

async fn after_the_inbox(reader: &mut Reader, stored: &StoredProfile, id: ItemId, content: &Content) -> Result<Answer> {
    // In this order, since a held item becomes a delivery.
    let held = reader.held_item(id).await?;
    let deliveries = reader.deliveries_of_item(stored.subscriber, id).await?;
    let any_is = |state| deliveries.iter().any(|delivery| delivery.state == state);

    let unshown = match untold(content) {
        None => left_out(reader, id, content, &deliveries).await?,
        untold => untold,
    };

    let answer = match (unshown, held) {
        (Some(answer), _) => answer,
        (None, Some(held)) => while_held(&held, stored),
        _ if any_is(DeliveryState::Failed) && any_is(DeliveryState::Sent) => {
            Fate::Failed.since("It was sent to one of their destinations, but failed for another.")
        }
        // One that has not arrived is what the question is about.
        _ if any_is(DeliveryState::Failed) => Fate::Failed.since("It is in their inbox, but a message with it failed."),
        _ if any_is(DeliveryState::Pending) => {
            Fate::Pending.since("It is in their inbox, and a message with it is waiting or being tried again.")
        }
        _ if any_is(DeliveryState::Sent) => {
            Fate::Sent.since("It was sent and accepted. Whether a device showed it is not known.")
        }
        _ if any_is(DeliveryState::Skipped) => {
            Fate::Skipped.since("It is in their inbox, but its message was dropped before it was sent.")
        }
        _ => Fate::NoMessage.since(
            "It is in their inbox, but no message carries it: they had no device that takes notifications, or a long \
             digest only counted it.",
        ),
    };
    Ok(Answer { deliveries: deliveries.iter().map(|delivery| delivery.id).collect(), ..answer })
}

/// `None` if some of it is for a person.
fn untold(content: &Content) -> Option<Answer> {
    let chief = content.notes().iter().max_by_key(|note| note.importance())?;
    let fate = match chief.kind {
        Kind::Test => Fate::Test,
        Kind::Expired => Fate::Expired,
        Kind::New | Kind::Update | Kind::End => Fate::NotTold,
    };
    Some(fate.since(format!("It is in their inbox, but no person is notified, since {}.", chief.reason()?.explain())))
}

/// A digest goes out without what has expired or ended while it waited. `None` if it had some of this item.
async fn left_out(
    reader: &mut Reader,
    id: ItemId,
    content: &Content,
    deliveries: &[Delivery],
) -> Result<Option<Answer>> {
    let sent = deliveries.iter().filter(|delivery| delivery.state == DeliveryState::Sent);
    let Some(digest) = sent.filter(|delivery| matches!(delivery.payload, Payload::Digest(_))).min_by_key(|it| it.due)
    else {
        return Ok(None);
    };
    let is_unexpired = |note: &&Note| note.expires.is_none_or(|expires| digest.due < expires);
    let standing: Vec<_> = content.notes().iter().filter(|note| note.is_told()).filter(is_unexpired).collect();
    if standing.is_empty() {
        return Ok(Some(
            Fate::Expired.since("It is in their inbox, but expired while it was held, so no person was shown it."),
        ));
    }

    let later = reader.items_after(&[digest.subscriber], id.document, MOST_LATER_ITEMS).await?;
    let ids: Vec<_> = later.iter().filter(|item| item.id.profile == id.profile).map(|item| item.content).collect();
    let later = reader.contents(&ids).await?;
    let meanwhile = || later.iter().filter(|later| later.created <= digest.due).flat_map(Content::notes);
    let is_overtaken = |note: &&Note| meanwhile().any(|later| later.overtakes(note) || later.silences(note));
    let text = "It is in their inbox, but a later message ended it or took its place while it was held.";
    Ok(standing.iter().all(|note| note.thread.is_some() && is_overtaken(note)).then(|| Fate::NotTold.since(text)))
}

fn while_held(held: &Held, stored: &StoredProfile) -> Answer {
    let cause = match held.reason {
        _ if held.due == Time::NEVER => "while the profile is paused",
        HoldReason::Schedule if stored.routing.snooze_at(Time::now()).is_some() => "while the profile is snoozed",
        HoldReason::Schedule => "for the profile's next digest",
        HoldReason::Folded => "by their quiet hours, by the flood brake or by its embargo",
    };
    let until = Some(held.due).filter(|&due| due != Time::NEVER);
    Answer { until, ..Fate::Held.since(format!("It is in their inbox, and is held {cause}.")) }
}
