//! From a profile's addresses to the places that they stand for.

use foldhash::HashSet;

use super::channel::Channels;
use super::contacts::{AddressBook, Wanted};
use crate::store::outbox::Route;
use crate::store::revisions::Recipient;
use crate::store::{self, Reader};

/// It knows the routes of one batch of recipients.
pub struct Router<'a> {
    channels: &'a Channels,
    book: AddressBook,
}

impl<'a> Router<'a> {
    pub async fn load(
        reader: &mut Reader,
        channels: &'a Channels,
        recipients: impl IntoIterator<Item = &Recipient>,
    ) -> store::Result<Self> {
        let mut wanted = Wanted::default();
        for recipient in recipients {
            for address in &recipient.routing.to {
                wanted.add(recipient.subscriber, channels.at(address).channel().routed_by);
            }
        }
        Ok(Self { channels, book: wanted.load(reader).await? })
    }

    /// Each place that a recipient's news goes to, once: devices first, and then the addresses as they were written.
    pub fn routes(&self, recipient: &Recipient) -> Vec<Route> {
        let contacts = self.book.of(recipient.subscriber);
        let addresses = recipient.routing.to.iter();
        let mut routes: Vec<_> = addresses.flat_map(|address| self.channels.at(address).routes(contacts)).collect();
        if routes.len() > 1 {
            let mut seen = HashSet::default();
            routes.retain(|route| seen.insert(route.address.clone()));
            routes.sort_by_key(|route| self.channels.at(&route.address).channel().routed_by.is_none());
        }
        routes
    }
}
