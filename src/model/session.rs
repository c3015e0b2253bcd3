//! A subscriber, and the token that they have come with.

use super::ids::{SubscriberId, TokenId};

#[derive(Clone, Copy)]
pub struct Session {
    pub subscriber: SubscriberId,
    pub token: TokenId,
}
