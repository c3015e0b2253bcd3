//! How much one subscriber may have. Sign-up is open, so everything that a subscriber can add has a limit here.

use crate::error::{Error, Result};

#[derive(Clone, Copy)]
pub struct Shares {
    pub profiles: usize,
    pub devices: usize,
    pub tokens: usize,
    pub unconfirmed_addresses: usize,
    /// To one mailbox, from all subscribers together.
    pub confirmations_a_day: usize,
    /// From one subscriber, to all mailboxes together.
    pub confirmations_asked_a_day: usize,
}

impl Shares {
    pub const DEFAULT: Self = Self {
        profiles: 100,
        devices: 50,
        tokens: 50,
        unconfirmed_addresses: 20,
        confirmations_a_day: 3,
        confirmations_asked_a_day: 25,
    };

    /// Each check takes the count with the new one in it.
    pub fn check_profiles(&self, count: usize) -> Result<()> {
        check(count, self.profiles, "profiles; delete one first")
    }

    pub fn check_devices(&self, count: usize) -> Result<()> {
        check(count, self.devices, "devices; remove one first")
    }

    pub fn check_tokens(&self, count: usize) -> Result<()> {
        check(count, self.tokens, "tokens; revoke one first")
    }

    pub fn check_confirmations_asked(&self, count: usize) -> Result<()> {
        check(count, self.confirmations_asked_a_day, "confirmation mails sent in a day; try again tomorrow")
    }

    pub fn check_unconfirmed_addresses(&self, count: usize) -> Result<()> {
        let limit = self.unconfirmed_addresses;
        if count > limit {
            return Err(Error::Conflict(format!(
                "a subscriber's profiles may name no more than the limit of {limit} unconfirmed addresses"
            )));
        }
        Ok(())
    }
}

fn check(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(Error::Conflict(format!("a subscriber may have no more than the limit of {limit} {what}")));
    }
    Ok(())
}
