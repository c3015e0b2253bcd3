//! Text to a checked profile: a query, a schedule and destinations. Nothing here does I/O or reads a clock.

pub(crate) mod address;
mod envelope;
mod error;
pub(crate) mod geo;
mod query_text;
pub(crate) mod regex;
pub(crate) mod scalar;
pub(crate) mod schedule;
pub(crate) mod shape;
mod syntax;
#[cfg(test)]
mod tests;
pub(crate) mod walk;
mod xmlql;
mod xpath;

use std::ops::Range;

pub use error::ProfileError;

use crate::xml::{self, Fault, Repairs};
use address::Address;
use schedule::Schedule;
use shape::{Constant, Form, Shape};

/// The bounds on one profile or query.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub bytes: usize,
    pub nesting: usize,
}

impl Limits {
    /// What no setting can exceed. Stored profiles are read with it, so that lowering a setting loses none.
    pub const WIDEST: Self = Self { bytes: 16 << 20, nesting: 64 };

    fn check(self, text: &str) -> Result<(), ProfileError> {
        if text.len() > self.bytes {
            let fault = Fault::new(0, format!("the profile is over the size limit of {} bytes", self.bytes));
            return Err(ProfileError { too_large: true, ..ProfileError::locate(fault, "") });
        }
        let Some((at, c)) = xml::names::first_illegal(text) else { return Ok(()) };
        Err(ProfileError::locate(
            Fault::new(at, format!("the control character U+{:04X} is not allowed in a profile", c as u32)),
            text,
        ))
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { bytes: 64 << 10, nesting: 32 }
    }
}

/// A checked XML-QL or XPath query.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) shape: Shape,
    pub(crate) constants: Vec<Constant>,
    pub(crate) wording: Wording,
}

/// What the author wrote, for explanations. It is no part of the shape.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wording {
    pub text: String,
    /// By slot.
    pub variables: Vec<Range<usize>>,
    /// The outermost WHERE's conditions, or the predicates of an XPath's own steps.
    pub conditions: Vec<Range<usize>>,
}

impl Query {
    /// Reads a query in either syntax.
    pub fn parse(text: &str) -> Result<Self, ProfileError> {
        Self::parse_within(text, Limits::default())
    }

    pub(crate) fn parse_within(text: &str, limits: Limits) -> Result<Self, ProfileError> {
        limits.check(text)?;
        let builder = syntax::Builder::new(&[], limits);
        let query = if xmlql::is_meant(text) { xmlql::parse(text, builder) } else { xpath::parse(text, None, builder) };
        query.map_err(|fault| ProfileError::locate(fault, text))
    }

    /// The sources that the query names, each once. A query that names none follows them all.
    pub fn sources(&self) -> Vec<&str> {
        let mut sources = Vec::new();
        match &self.shape.form {
            Form::XmlQl(select) => select.visit(&mut |select| sources.extend(select.named_sources())),
            Form::XPath(xpath) => sources.extend(xpath.source.as_deref()),
        }
        let mut seen = foldhash::HashSet::default();
        sources.retain(|&source| seen.insert(source));
        sources
    }
}

/// A checked profile document.
#[derive(Clone, Debug)]
pub struct Profile {
    name: Option<String>,
    query: Query,
    pub(crate) schedule: Option<Schedule>,
    /// Never empty: without any address, results go to all devices.
    pub(crate) destinations: Vec<Address>,
    pub(crate) urgent: bool,
}

/// A profile file as text, and what had to be guessed to read it.
pub(crate) struct Decoded {
    pub text: String,
    pub warnings: Vec<String>,
}

/// Reads a file of profiles or queries in any encoding.
pub(crate) fn decode(bytes: Vec<u8>, charset: Option<&str>) -> Result<Decoded, ProfileError> {
    let mut repairs = Repairs::allowed();
    let text = xml::decode(bytes, charset, &mut repairs).map_err(ProfileError::from_document)?;
    Ok(Decoded { warnings: repairs.into_warnings(&text), text })
}

impl Profile {
    /// Reads a profile document, in UTF-8, UTF-16 or a legacy encoding.
    pub fn parse(bytes: impl AsRef<[u8]>) -> Result<Self, ProfileError> {
        Self::parse_within(&decode(bytes.as_ref().to_vec(), None)?.text, Limits::default())
    }

    pub(crate) fn parse_within(text: &str, limits: Limits) -> Result<Self, ProfileError> {
        limits.check(text)?;
        envelope::parse(text, limits).map_err(|fault| ProfileError::locate(fault, text))
    }

    /// The title of its notifications.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// What it asks for.
    pub fn query(&self) -> &Query {
        &self.query
    }

    pub(crate) fn into_query(self) -> Query {
        self.query
    }
}
