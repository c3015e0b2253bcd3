//! What a request says, checked before a handler sees it. A handler names its caller's role first.

mod body;
mod caller;
mod define;
mod document;
mod draft;
mod import;
mod json;
mod paging;
mod params;

pub use caller::{Admin, Known, Me, MeEvenIfSuspended, Newcomer, Publisher, Returner, identify};
pub(super) use define::extractor;
pub use document::{DocumentBody, DocumentMemory, IdempotencyKey};
pub use draft::UnreadDraft;
pub use import::ImportLineBody;
pub use json::{Check, Checked, JsonBody, Label, given};
pub use paging::{PageParams, Paged};
pub use params::{NamedId, PathId, params};
