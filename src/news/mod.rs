//! From a logged document to inbox items. It never knows a channel.

mod progress;

pub use progress::Progress;
