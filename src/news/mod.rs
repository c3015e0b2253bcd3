//! From a logged document to inbox items: match it, take away what the version before gave, and record the rest.
//! It never knows a channel.

mod contents;
mod index;
mod indexer;
mod joins;
mod limits;
mod matching;
mod meaning;
mod pipeline;
mod preview;
mod progress;
mod recorder;
mod remembered;
mod result;
mod told;
mod watcher;

pub use index::ProfileIndex;
pub use indexer::Indexer;
pub use limits::ItemLimits;
pub use matching::Matching;
pub use pipeline::{BATCH, Pipeline};
pub use preview::{Preview, Previews};
pub use progress::Progress;
pub use recorder::Recorder;
pub use watcher::Watcher;
