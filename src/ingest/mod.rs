//! From bytes to a logged document, with one file or folder for each way in. It never knows profiles.
//!
//! Every way in ends at the [`Intake`], and a document is acknowledged only once it is in the log.

mod archive;
mod charset;
mod coverages;
mod feed_items;
mod intake;
mod judge;
mod keys;
mod kind;
mod log;
mod name;
mod opml;
mod outlines;
mod poll;
mod publish;
mod recipes;
mod sources;
mod threads;
mod websub;

pub use charset::charset_of;
pub use coverages::Coverages;
pub use intake::{Intake, Received};
pub use judge::judge_alone;
pub use keys::without_keys;
pub use kind::SourceKind;
pub use name::SourceName;
pub use opml::{FeedOutcome, ImportedFeed};
pub use outlines::Outlines;
pub use poll::{Fetcher, Poller, TriedUrl, UrlTrials};
pub use publish::{Accepted, Publishing};
pub use recipes::{Offer, Recipes, Saved};
pub use sources::{Declared, Sources, check_declared, parse_sources_file};
pub use websub::WebSub;

pub use crate::store::documents::DocumentKind;
pub use crate::store::event_urls::EventUrlState;
pub use crate::store::hubs::HubState;
pub use crate::store::recipes::StoredRecipe;
pub use crate::store::sources::{Source, SourceSettings};
pub use threads::Replaced;
