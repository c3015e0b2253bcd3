//! What a token allows.

use super::ids::SubscriberId;
use super::states::Role;

#[derive(Clone, Debug, PartialEq)]
pub enum Grant {
    Subscriber(SubscriberId),
    Publisher { sources: Vec<String> },
    Admin,
}

impl Grant {
    pub fn role(&self) -> Role {
        match self {
            Self::Subscriber(_) => Role::Subscriber,
            Self::Publisher { .. } => Role::Publisher,
            Self::Admin => Role::Admin,
        }
    }

    pub fn subscriber(&self) -> Option<SubscriberId> {
        match self {
            Self::Subscriber(id) => Some(*id),
            Self::Publisher { .. } | Self::Admin => None,
        }
    }

    /// Those that a publisher is bound to.
    pub fn sources(&self) -> &[String] {
        match self {
            Self::Publisher { sources } => sources,
            Self::Subscriber(_) | Self::Admin => &[],
        }
    }

    pub fn may_publish_to(&self, source: &str) -> bool {
        *self == Self::Admin || self.sources().iter().any(|own| own == source)
    }
}
