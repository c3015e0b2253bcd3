//! Where a notice goes: by whichever of its subscriber's channels still works.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::delivery::channel::{Channels, Standing};
use crate::delivery::contacts::{ContactKind, Contacts, Wanted};
use crate::delivery::selection::Audience;
use crate::model::SubscriberId;
use crate::profile::address::Address;
use crate::store::outbox::Route;
use crate::store::{self, Reader};

pub async fn working(
    reader: &mut Reader,
    channels: &Channels,
    subscribers: &[SubscriberId],
) -> store::Result<HashMap<SubscriberId, BTreeSet<Route>>> {
    let mut wanted = Wanted::default();
    let mut addresses = HashMap::default();
    for &subscriber in subscribers {
        addresses.insert(subscriber, vec![Address::AllDevices]);
        for kind in [ContactKind::Devices, ContactKind::Emails, ContactKind::Phones, ContactKind::GoneWebhooks] {
            wanted.add(subscriber, Some(kind));
        }
    }
    let book = wanted.load(reader).await?;
    for profile in reader.profiles_of(subscribers).await? {
        addresses.entry(profile.subscriber).or_default().extend(profile.routing.to);
    }

    let choose = |(subscriber, in_use): (_, Vec<_>)| (subscriber, choose(channels, &in_use, book.of(subscriber)));
    Ok(addresses.into_iter().map(choose).collect())
}

/// Where the person gets their news; failing that their other email addresses, and last of all their programs.
fn choose(channels: &Channels, in_use: &[Address], contacts: &Contacts) -> BTreeSet<Route> {
    let spare: Vec<_> = contacts.emails.iter().map(|email| Address::Email(email.address.clone())).collect();
    let routes = |(addresses, audience): (&[Address], Audience)| {
        let mut routes = BTreeSet::new();
        for destination in addresses.iter().map(|address| channels.at(address)) {
            if destination.channel().audience == audience
                && matches!(destination.standing(contacts), Ok(Standing::Ready))
            {
                routes.extend(destination.routes(contacts));
            }
        }
        routes
    };
    let choices = [(in_use, Audience::People), (&spare, Audience::People), (in_use, Audience::Programs)];
    choices.into_iter().map(routes).find(|routes| !routes.is_empty()).unwrap_or_default()
}
