//! The JSON that more than one group of routes answers with. Its fields are a promise to programs.

mod account;
mod common;
mod delivery;
mod item;
mod news;
mod notice;
mod place;
mod profile;
mod qr;
mod source;

pub use account::{Credentials, DeviceView, MeView, QuietHoursView, SubscriberView, TokenView};
pub use common::{Created, List, Moment};
pub use delivery::DeliveryView;
pub use item::ItemView;
pub use news::NewsView;
pub use notice::NoticeView;
pub use place::PlaceView;
pub use profile::ProfileView;
pub use qr::qr_rows;
pub use source::SourceView;
