//! States and roles. Each is stored, and shown in the API, as its name in lower case.

use strum::{EnumString, IntoStaticStr};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString, IntoStaticStr, sqlx::Type)]
#[strum(serialize_all = "lowercase")]
#[sqlx(type_name = "text", rename_all = "lowercase")]
pub enum DeliveryState {
    Pending,
    Sent,
    /// It was not for sending after all, as to an address that is not confirmed.
    Skipped,
    Failed,
}

/// Of one address for one subscriber.
#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, sqlx::Type)]
#[strum(serialize_all = "lowercase")]
#[sqlx(type_name = "text", rename_all = "lowercase")]
pub enum EmailState {
    Pending,
    Confirmed,
    Unsubscribed,
    /// It was confirmed, and then the relay said that it does not exist.
    Bounced,
}

/// Of one phone number for one subscriber.
#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr, sqlx::Type)]
#[strum(serialize_all = "lowercase")]
#[sqlx(type_name = "text", rename_all = "lowercase")]
pub enum PhoneState {
    Pending,
    Confirmed,
    /// Its owner has opted out at the provider, or the provider says that it takes no SMS.
    Stopped,
}

#[derive(Clone, Copy, Debug, PartialEq, EnumString, IntoStaticStr, sqlx::Type)]
#[strum(serialize_all = "lowercase")]
#[sqlx(type_name = "text", rename_all = "lowercase")]
pub enum Role {
    Subscriber,
    Publisher,
    Admin,
}
