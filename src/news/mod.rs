//! From a logged document to inbox items: match it, take away what the version before gave, and record the rest.
//! It never knows a channel.

mod contents;
mod details;
mod faults;
mod index;
mod indexer;
mod inputs;
mod joins;
mod lanes;
mod limits;
mod matchers;
mod matching;
mod meaning;
mod pipeline;
mod preview;
mod progress;
mod recorder;
mod remembered;
mod result;
mod stops;
mod support;
mod told;
mod watcher;

pub use details::AlertDetails;
pub use faults::Faults;
pub use index::ProfileIndex;
pub use indexer::Indexer;
pub use inputs::InputReader;
pub use lanes::{QuickLanes, SlowLanes};
pub use limits::ItemLimits;
pub use matchers::Matchers;
pub use pipeline::Pipeline;
pub use preview::{Preview, Previews};
pub use progress::Progress;
pub use recorder::Recording;
pub use stops::Stops;
pub use support::{Answer, DocumentReport, Fate, LastNews, Reach, Support};
pub use watcher::Watcher;

pub use crate::store::faults::Fault;
