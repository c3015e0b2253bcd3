//! What a result is to the person who gets it.

use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

/// From what matters least to what matters most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Expired,
    Test,
    End,
    Update,
    #[default]
    New,
}
