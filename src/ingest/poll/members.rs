//! Logs the new members of a polled archive, as events.
//!
//! Each is logged under its key, and the poll is saved last. So one that is cut short goes on where it was.

use super::lease::Stop;
use super::source::{Poll, Polled};
use crate::error::Error;
use crate::ingest::archive::{Archive, Member};
use crate::ingest::intake::describe_refusal;
use crate::model::Time;
use crate::store::documents::DocumentKind;

impl Poll<'_> {
    /// A bad member is only noted, unless none is good.
    pub async fn save_members(&self, archive: Archive, polled: &Polled) -> Result<(), Stop> {
        let mut has_a_good_one = archive.has_known;
        let mut refusal = None;
        for member in archive.members {
            match self.save_member(member, polled).await {
                Ok(()) => has_a_good_one = true,
                Err(Stop::Failed(Error::Document(error))) => _ = refusal.get_or_insert(error),
                Err(stop) => return Err(stop),
            }
        }
        if let Some(error) = refusal.take_if(|_| !has_a_good_one) {
            return Err(Error::from(error).into());
        }

        self.count("changed");
        let source = self.source.id;
        let mut renewal = self.lease.renew().await?;
        renewal.transaction.note_success(source, Time::now()).await?;
        if let Some(error) = refusal {
            tracing::warn!(source = self.source.name, %error, "a member of an archive was refused");
            renewal.transaction.note_error(source, &describe_refusal(&error), Time::now()).await?;
        }
        renewal.transaction.save_poll(source, &polled.state, Some(polled.next_poll)).await?;
        renewal.commit().await
    }

    async fn save_member(&self, Member { name, key, document }: Member, polled: &Polled) -> Result<(), Stop> {
        if self.store.read().await?.document_by_key(self.source.id, &key).await?.is_some() {
            return Ok(());
        }
        self.intake.check_room().await?;
        let checked = self.intake.check_member(name, document).await?;

        let kind = match self.is_first() {
            true => DocumentKind::PastEvent { key },
            false => DocumentKind::Event { idempotency_key: Some(key) },
        };
        let (renewal, appended) = self.log(&kind, &checked, polled).await?;
        renewal.commit().await?;
        self.intake.logged(&appended, &checked);
        Ok(())
    }
}
