//! A subscriber's notices, and closing those that their own changes have made moot.

use crate::delivery::Words;
use crate::error::{Error, Result};
use crate::model::{NoticeId, Page, SubscriberId};
use crate::profile::address::Address;
use crate::store::notices::{Notice, Trouble};
use crate::store::{Store, Transaction};

pub struct Notices {
    pub store: Store,
}

pub struct NoticeReport {
    pub notice: Notice,
    pub words: Words,
}

impl Notices {
    /// The newest first.
    pub async fn list(&self, subscriber: SubscriberId, page: Page<NoticeId>) -> Result<Vec<NoticeReport>> {
        let mut reader = self.store.read().await?;
        let owner = reader.subscriber(subscriber).await?.ok_or(Error::NotFound("subscriber"))?;
        let locale = owner.locale();
        let report = |notice| NoticeReport { words: Words::of(&notice, &locale), notice };
        Ok(reader.notices(subscriber, page).await?.into_iter().map(report).collect())
    }
}

/// For after a change to their profiles. Whoever has mended or dropped a profile needs no word of that.
pub(super) async fn close_moot(transaction: &mut Transaction, subscriber: SubscriberId) -> Result<()> {
    let open = transaction.open_notices(subscriber).await?;
    if open.is_empty() {
        return Ok(());
    }

    let profiles = transaction.profiles_of(&[subscriber]).await?;
    for Notice { trouble, .. } in open {
        let topic = trouble.topic();
        let still_matters = match &trouble {
            Trouble::Source { source, .. } | Trouble::Format { source, .. } => {
                let watch = transaction.watch(source).await?;
                // The round that is under way will tell them if it is over.
                let mut troubles = profiles.iter().flat_map(|profile| watch.troubles_of(source, profile));
                watch.round.is_some() || troubles.any(|trouble| trouble.topic() == topic)
            }
            Trouble::Paused { profile, .. } => profiles.iter().any(|own| own.id == *profile && own.paused),
            Trouble::Webhook { url } | Trouble::DeadWebhook { url } | Trouble::DeadTopic { url } => {
                let is_off = transaction.gone_webhooks(&[subscriber]).await?.iter().any(|gone| gone.url == *url);
                is_off && profiles.iter().any(|own| own.routing.has_url(url))
            }
            Trouble::Email { address } => {
                profiles.iter().any(|own| own.routing.to.contains(&Address::Email(address.clone())))
            }
            Trouble::Phone { number } => {
                profiles.iter().any(|own| own.routing.to.contains(&Address::Sms(number.clone())))
            }
            Trouble::LastDevice { .. } => true,
            Trouble::NamedDevice { id, .. } => transaction.named_devices(subscriber).await?.contains(id),
        };
        if !still_matters {
            transaction.close_notices(&topic, &[subscriber]).await?;
        }
    }
    Ok(())
}
