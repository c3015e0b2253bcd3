//! What a channel must say and do.

use async_trait::async_trait;

use crate::delivery::contacts::{ContactKind, Contacts};
use crate::delivery::hosts::HostRules;
use crate::delivery::message::Message;
use crate::delivery::outcome::Outcome;
use crate::delivery::selection::Audience;
use crate::error::Result;
use crate::store::notices::Trouble;
use crate::store::outbox::Route;
use crate::store::payload::Payload;
use crate::store::subscribers::Subscriber;
use crate::store::{self, Transaction};

/// What holds for all of a channel's addresses.
pub struct Channel {
    /// In the API, the metrics and the log.
    pub name: &'static str,
    pub audience: Audience,
    pub long_digest: LongDigest,
    /// The contacts that [`Destination::routes`] reads. They are loaded for every result, so most name none.
    pub routed_by: Option<ContactKind>,
    /// The contacts that [`Destination::standing`] and [`Destination::sender`] read.
    pub judged_by: Option<ContactKind>,
}

/// What becomes of a digest with more items than one message holds.
#[derive(Clone, Copy)]
pub enum LongDigest {
    /// A program gets the rest in further messages.
    Split,
    /// A person is pointed to the inbox.
    Cut,
}

/// What stands between a profile's results and one of its addresses.
pub enum Standing {
    Ready,
    /// Its owner should know this, and saving the profile does not change it.
    Hindered(String),
    /// Saving the profile asks this address to confirm.
    NeverAsked(String),
    /// Saving the profile sends this phone number a code.
    NeverTexted(String),
    /// Saving the profile turns this webhook or ntfy topic on again.
    TurnedOff(String),
}

/// An address of a profile, with its channel's rules. `contacts` are always those of the profile's owner.
pub trait Destination: Send + Sync {
    fn channel(&self) -> &'static Channel;

    fn host_rules(&self, _host: &str) -> HostRules {
        HostRules::USUAL
    }

    /// Refuses an address that nobody may use.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// It fails for an address that this subscriber may not use.
    fn standing(&self, _contacts: &Contacts) -> Result<Standing> {
        Ok(Standing::Ready)
    }

    /// What anyone should know who names this address.
    fn caution(&self) -> Option<String> {
        None
    }

    /// What an admin should know who imports profiles, since an import asks nobody to confirm.
    fn import_warning(&self) -> Option<&'static str> {
        None
    }

    /// The places that it stands for.
    fn routes(&self, contacts: &Contacts) -> Vec<Route>;

    /// For the address of a route: the means to send there now, or why the delivery is skipped.
    fn sender(
        &self,
        owner: &Subscriber,
        contacts: &Contacts,
        payload: &Payload,
    ) -> std::result::Result<Box<dyn Sender>, &'static str>;
}

/// It holds all that it needs, so sending never waits for the database.
#[async_trait]
pub trait Sender: Send + Sync {
    async fn send(&self, message: &Message) -> Outcome;

    /// Stops further deliveries to a destination whose outcome was [`Outcome::Gone`]. Gives its owner's trouble.
    async fn retire(&self, _transaction: &mut Transaction) -> store::Result<Option<Trouble>> {
        Ok(None)
    }

    /// The same for one that has long failed every attempt. A device or a mailbox stays on: its service would say if
    /// it were gone, so the fault is more likely ours.
    async fn turn_off_dead(&self, _transaction: &mut Transaction) -> store::Result<Option<Trouble>> {
        Ok(None)
    }
}
