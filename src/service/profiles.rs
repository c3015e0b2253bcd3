//! Creating, changing and importing profiles.

use foldhash::HashSet;

use super::{Error, Result, Service};
use crate::Profile;
use crate::accounts::emails::{Confirmation, ask_to_confirm};
use crate::delivery::channel::Standing;
use crate::delivery::contacts::Wanted;
use crate::delivery::timing::next_digest;
use crate::model::{Owner, ProfileId, SubscriberId, Time};
use crate::parallel::{cores, map_shares};
use crate::profile::address::Address;
use crate::profile::{self, Decoded};
use crate::store::held::HoldReason;
use crate::store::profiles::{NewProfile, StoredProfile};
use crate::store::routing::Routing;
use crate::store::{Reader, Transaction};

/// A profile that was read and checked, and is not yet stored.
pub struct Draft {
    pub profile: Profile,
    pub xml: String,
    pub warnings: Vec<String>,
}

impl Service {
    pub async fn draft(&self, bytes: Vec<u8>, charset: Option<String>) -> Result<Draft> {
        let limits = self.settings.profile_limits;
        let read = move || {
            profile::decode(bytes, charset.as_deref())
                .and_then(|decoded| Ok((Profile::parse_within(&decoded.text, limits)?, decoded)))
        };
        let (profile, Decoded { text, warnings }) = self.processors.compute(read).await??;
        self.check_targets(&profile)?;
        Ok(Draft { profile, xml: text, warnings })
    }

    fn check_targets(&self, profile: &Profile) -> Result<()> {
        profile.destinations.iter().try_for_each(|address| self.channels.at(address).check())
    }

    async fn standings(
        &self,
        reader: &mut Reader,
        subscriber: SubscriberId,
        addresses: &[Address],
    ) -> Result<Vec<Standing>> {
        let mut wanted = Wanted::default();
        for address in addresses {
            wanted.add(subscriber, self.channels.at(address).channel().judged_by);
        }
        let book = wanted.load(reader).await?;
        addresses.iter().map(|address| self.channels.at(address).standing(book.of(subscriber))).collect()
    }

    /// What stands between a profile's results and its destinations.
    pub(super) async fn review_destinations(
        &self,
        reader: &mut Reader,
        subscriber: SubscriberId,
        addresses: &[Address],
    ) -> Result<Vec<String>> {
        let warning = |standing| match standing {
            Standing::Ready | Standing::TurnedOff(_) => None,
            Standing::Hindered(hindrance) => Some(hindrance),
            Standing::NeverAsked(address) => Some(format!("{address} gets results only once it is confirmed")),
        };
        Ok(self.standings(reader, subscriber, addresses).await?.into_iter().filter_map(warning).collect())
    }

    /// The same for a profile that is being saved. It also asks new addresses to confirm, and turns gone webhooks on.
    async fn adopt_destinations(
        &self,
        conn: &mut Transaction,
        subscriber: SubscriberId,
        addresses: &[Address],
    ) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for standing in self.standings(conn, subscriber, addresses).await? {
            match standing {
                Standing::Ready => {}
                Standing::Hindered(hindrance) => warnings.push(hindrance),
                Standing::TurnedOff(url) => conn.enable_webhook(subscriber, &url).await?,
                Standing::NeverAsked(email) => {
                    warnings.push(match ask_to_confirm(conn, &self.settings.shares, subscriber, &email).await? {
                        Confirmation::Queued => format!("a mail asks {email} to confirm; until then it gets no results"),
                        Confirmation::OverDailyLimit => format!("{email} is not confirmed, and has had today's limit of confirmation mails; ask for another tomorrow"),
                    });
                }
            }
        }
        Ok(warnings)
    }

    /// Gives the id, and adds to the draft's warnings.
    pub async fn create_profile(&self, subscriber: SubscriberId, draft: &mut Draft) -> Result<ProfileId> {
        let mut conn = self.store.write().await?;
        let new = NewProfile {
            subscriber,
            name: draft.profile.name().map(str::to_owned),
            routing: Routing::of(&draft.profile, Time::now()),
            xml: draft.xml.clone(),
        };
        // This takes the clock's lock, so the count that follows cannot race with another creation.
        let id = conn.add_profiles(&[new], Time::now()).await?[0];
        if conn.profile_count(Owner::Subscriber(subscriber)).await? > self.settings.shares.profiles {
            return Err(Error::Conflict(format!(
                "a subscriber may have no more than the limit of {} profiles; delete one first",
                self.settings.shares.profiles
            )));
        }
        draft.warnings.extend(self.adopt_destinations(&mut conn, subscriber, &draft.profile.destinations).await?);
        conn.commit().await?;
        self.signals.to_send.raise();
        Ok(id)
    }

    pub async fn replace_profile(&self, id: ProfileId, subscriber: SubscriberId, draft: &mut Draft) -> Result<()> {
        let mut conn = self.store.write().await?;
        revise(&mut conn, id, Owner::Subscriber(subscriber), |stored| {
            (stored.name, stored.problem) = (draft.profile.name().map(str::to_owned), None);
            (stored.routing, stored.xml) = (Routing::of(&draft.profile, stored.created), draft.xml.clone());
        })
        .await?;
        draft.warnings.extend(self.adopt_destinations(&mut conn, subscriber, &draft.profile.destinations).await?);
        conn.commit().await?;
        self.signals.to_send.raise();
        Ok(())
    }

    pub async fn pause_profile(&self, id: ProfileId, owner: Owner, paused: bool) -> Result<StoredProfile> {
        let mut conn = self.store.write().await?;
        if let Some(unchanged) = conn.profile(owner, id).await?.filter(|stored| stored.paused == paused) {
            return Ok(unchanged);
        }
        let stored = revise(&mut conn, id, owner, |stored| stored.paused = paused).await?;
        conn.commit().await?;
        Ok(stored)
    }

    pub async fn delete_profile(&self, id: ProfileId, owner: Owner) -> Result<()> {
        let mut conn = self.store.write().await?;
        conn.delete_profile(owner, id, Time::now()).await?.then_some(()).ok_or(Error::NotFound("profile"))?;
        Ok(conn.commit().await?)
    }

    /// Checks a batch of an import. An error comes with the index of the first profile at fault.
    pub async fn check_import(
        self: &std::sync::Arc<Self>,
        batch: Vec<(SubscriberId, String)>,
    ) -> Result<std::result::Result<Vec<NewProfile>, (usize, Error)>> {
        let subscribers: Vec<_> = batch.iter().map(|(subscriber, _)| *subscriber).collect();
        let known: HashSet<_> = self
            .store
            .read()
            .await?
            .subscribers_among(&subscribers)
            .await?
            .into_iter()
            .map(|subscriber| subscriber.id)
            .collect();
        let (service, created) = (std::sync::Arc::clone(self), Time::now());
        let check = move |(subscriber, xml): &(SubscriberId, String)| {
            if !known.contains(subscriber) {
                return Err(Error::Invalid("there is no such subscriber".into()));
            }
            let xml = xml.trim_start_matches('\u{FEFF}');
            let profile = Profile::parse_within(xml, service.settings.profile_limits)?;
            service.check_targets(&profile)?;
            Ok(NewProfile {
                subscriber: *subscriber,
                name: profile.name().map(str::to_owned),
                routing: Routing::of(&profile, created),
                xml: xml.to_owned(),
            })
        };
        self.processors
            .compute(move || {
                let checked = map_shares(&batch, cores(), |share| share.iter().map(&check).collect::<Vec<_>>());
                checked
                    .into_iter()
                    .flatten()
                    .enumerate()
                    .map(|(index, checked)| checked.map_err(|error| (index, error)))
                    .collect()
            })
            .await
    }

    /// Stores checked profiles, all or none, without the limit for one subscriber.
    pub async fn import(&self, profiles: &[NewProfile]) -> Result<Vec<ProfileId>> {
        let (mut conn, mut ids) = (self.store.write().await?, Vec::new());
        for batch in profiles.chunks(4096) {
            ids.extend(conn.add_profiles(batch, Time::now()).await?);
        }
        conn.commit().await?;
        self.signals.to_match.raise();
        Ok(ids)
    }
}

async fn revise(
    conn: &mut Transaction,
    id: ProfileId,
    owner: Owner,
    change: impl FnOnce(&mut StoredProfile),
) -> Result<StoredProfile> {
    let tick = conn.take_tick().await?;
    let mut stored = conn.profile(owner, id).await?.ok_or(Error::NotFound("profile"))?;
    let before = (stored.paused, stored.routing.every.clone());
    change(&mut stored);
    stored.updated = Time::now();
    conn.revise_profile(&stored, tick).await?;
    if before != (stored.paused, stored.routing.every.clone()) {
        let hours = conn.subscriber(stored.subscriber).await?.map(|subscriber| subscriber.hours).unwrap_or_default();
        let next = next_digest(&stored.routing, &hours, Time::now());
        conn.reschedule_profile(
            id,
            if stored.paused { Time::NEVER } else { next.unwrap_or_else(Time::now) },
            HoldReason::from(next.is_some()),
        )
        .await?;
    }
    Ok(stored)
}
