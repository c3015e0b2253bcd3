//! The ways in. Every text passes the limits first, and every fault leaves with its line, column and excerpt.

use super::envelope;
use super::error::ProfileError;
use super::limits::Limits;
use super::model::Profile;
use super::query::Query;
use super::setting::{ReadQuery, Setting};
use crate::xml::{self, Repairs};

impl Query {
    /// Reads a query in either syntax.
    pub fn parse(text: &str) -> Result<Self, ProfileError> {
        Self::parse_within(text, Limits::default())
    }

    pub(crate) fn parse_within(text: &str, limits: Limits) -> Result<Self, ProfileError> {
        Self::parse_with(text, limits, by_grammar(limits))
    }

    pub(super) fn parse_with(text: &str, limits: Limits, read: impl ReadQuery) -> Result<Self, ProfileError> {
        limits.check(text)?;
        read(Setting::of_bare(text), text).map_err(|fault| ProfileError::locate(fault, text))
    }
}

impl Profile {
    /// Reads a profile document, in UTF-8, UTF-16 or a legacy encoding.
    pub fn parse(bytes: impl AsRef<[u8]>) -> Result<Self, ProfileError> {
        let decoded = decode(bytes.as_ref().to_vec(), None)?;
        Self::parse_within(&decoded.text, Limits::default())
    }

    pub(crate) fn parse_within(text: &str, limits: Limits) -> Result<Self, ProfileError> {
        Self::parse_with(text, limits, by_grammar(limits))
    }

    pub(super) fn parse_with(text: &str, limits: Limits, read: impl ReadQuery) -> Result<Self, ProfileError> {
        limits.check(text)?;
        envelope::parse(text, read).map_err(|fault| ProfileError::locate(fault, text))
    }
}

fn by_grammar(limits: Limits) -> impl ReadQuery {
    move |setting: Setting, text: &str| setting.parse(text, limits)
}

/// A profile file as text, and what had to be guessed to read it.
pub struct Decoded {
    pub text: String,
    pub warnings: Vec<String>,
}

/// Reads a file of profiles or queries in any encoding.
pub fn decode(bytes: Vec<u8>, charset: Option<&str>) -> Result<Decoded, ProfileError> {
    let mut repairs = Repairs::allowed();
    let text = xml::decode(bytes, charset, &mut repairs).map_err(ProfileError::from_document)?;
    let warnings = repairs.into_warnings(&text);
    Ok(Decoded { text, warnings })
}
