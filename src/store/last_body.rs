//! What the poller keeps of the last good body from a URL, to tell whether the next is new.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LastBody {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
    /// Without one, the next fetch is the baseline.
    #[serde(rename = "body_hash")]
    pub hash: Option<String>,
}
