//! Whose things a request may touch.

use super::ids::SubscriberId;

#[derive(Clone, Copy)]
pub enum Owner {
    /// For an admin.
    Anyone,
    Subscriber(SubscriberId),
}

impl Owner {
    pub fn subscriber(self) -> Option<SubscriberId> {
        match self {
            Self::Anyone => None,
            Self::Subscriber(id) => Some(id),
        }
    }
}
