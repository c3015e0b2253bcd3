//! What is stored about subscribers' destinations, loaded for many subscribers at once.

use foldhash::HashMap;

use crate::model::SubscriberId;
use crate::store::devices::Device;
use crate::store::emails::Email;
use crate::store::phones::Phone;
use crate::store::{self, Reader};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum ContactKind {
    Devices,
    Emails,
    Phones,
    GoneWebhooks,
}

/// One subscriber's. A kind that was not asked for is empty.
#[derive(Default)]
pub struct Contacts {
    pub devices: Vec<Device>,
    pub emails: Vec<Email>,
    pub phones: Vec<Phone>,
    pub gone_webhooks: Vec<String>,
}

impl Contacts {
    /// For the URL of a webhook or an ntfy topic.
    pub fn is_turned_off(&self, url: &str) -> bool {
        self.gone_webhooks.iter().any(|gone| gone == url)
    }
}

/// Whose contacts to load, of each kind.
#[derive(Default)]
pub struct Wanted(HashMap<ContactKind, Vec<SubscriberId>>);

impl Wanted {
    pub fn add(&mut self, subscriber: SubscriberId, kind: Option<ContactKind>) {
        if let Some(kind) = kind {
            self.0.entry(kind).or_default().push(subscriber);
        }
    }

    /// One query for each kind.
    pub async fn load(self, reader: &mut Reader) -> store::Result<AddressBook> {
        let mut book = AddressBook::default();
        for (kind, subscribers) in self.0 {
            match kind {
                ContactKind::Devices => {
                    for device in reader.devices_of(&subscribers).await? {
                        book.entry(device.subscriber).devices.push(device);
                    }
                }
                ContactKind::Emails => {
                    for email in reader.emails_of(&subscribers).await? {
                        book.entry(email.subscriber).emails.push(email);
                    }
                }
                ContactKind::Phones => {
                    for phone in reader.phones_of(&subscribers).await? {
                        book.entry(phone.subscriber).phones.push(phone);
                    }
                }
                ContactKind::GoneWebhooks => {
                    for gone in reader.gone_webhooks(&subscribers).await? {
                        book.entry(gone.subscriber).gone_webhooks.push(gone.url);
                    }
                }
            }
        }
        Ok(book)
    }
}

#[derive(Default)]
pub struct AddressBook {
    by_subscriber: HashMap<SubscriberId, Contacts>,
    none: Contacts,
}

impl AddressBook {
    pub fn of(&self, subscriber: SubscriberId) -> &Contacts {
        self.by_subscriber.get(&subscriber).unwrap_or(&self.none)
    }

    fn entry(&mut self, subscriber: SubscriberId) -> &mut Contacts {
        self.by_subscriber.entry(subscriber).or_default()
    }
}
