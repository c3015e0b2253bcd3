//! Subscribers, their tokens, devices, addresses, places, profiles and inboxes, and each subscriber's share.
//! It never knows a document's format.

mod destinations;
mod devices;
mod drafts;
mod emails;
mod import;
mod inboxes;
mod notices;
mod phones;
mod places;
mod profiles;
mod shares;
mod sign_ins;
mod subscribers;
mod tokens;

pub use devices::Devices;
pub use drafts::{Draft, Drafts};
pub use emails::{Addressee, Confirmation, EmailAddress, Emails};
pub use import::{BadLine, CheckedImport, ImportLine, Importer};
pub use inboxes::{InboxPage, Inboxes};
pub use notices::{NoticeReport, Notices};
pub use phones::{Code, PhoneNumber, Phones};
pub use places::Places;
pub use profiles::{ProfileReport, Profiles};
pub use sign_ins::SignIns;
pub use subscribers::{Account, AccountChange, Holdings, SignedUp, Subscribers, TermsChange};
pub use tokens::Tokens;

pub use crate::store::devices::{Device, NativeService, Subscription};
pub use crate::store::emails::{Email, EmailLink};
pub use crate::store::inbox::Item;
pub use crate::store::phones::Phone;
pub use crate::store::places::{Place, SavedPlace};
pub use crate::store::tokens::{Holder, Token};
