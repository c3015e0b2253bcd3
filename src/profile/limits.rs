//! The bounds that a profile's text must keep before any grammar sees it.

use super::error::ProfileError;
use crate::xml::Fault;
use crate::xml::names::first_illegal;

/// The bounds on one profile or query.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub bytes: usize,
    pub nesting: usize,
}

impl Limits {
    /// What no setting can exceed. Stored profiles are read with it, so that lowering a setting loses none.
    pub const WIDEST: Self = Self { bytes: 16 << 20, nesting: 64 };

    /// Checks the size and the characters. Nesting is checked while the query is read.
    pub(super) fn check(self, text: &str) -> Result<(), ProfileError> {
        if text.len() > self.bytes {
            return Err(ProfileError::too_large(self.bytes));
        }
        if let Some((at, character)) = first_illegal(text) {
            let message = format!("the control character U+{:04X} is not allowed in a profile", character as u32);
            return Err(ProfileError::locate(Fault::new(at, message), text));
        }
        Ok(())
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { bytes: 64 << 10, nesting: 32 }
    }
}
