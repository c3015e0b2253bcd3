//! The name of a source.

use std::ops::Deref;

use crate::error::{Error, Result};
use crate::xml::text::normalize;

const LONGEST: usize = 128;

/// It can stand in a URL's path, and a query that names it spells it the same.
#[derive(Clone)]
pub struct SourceName(String);

impl SourceName {
    pub fn parse(name: &str) -> Result<Self> {
        let is_plain = normalize(name) == name && !name.contains(|c: char| c.is_control() || c == '/');
        if !is_plain || matches!(name, "" | "." | "..") || name.chars().count() > LONGEST {
            let rule = "in NFC, without `/`, controls or extra spaces";
            return Err(Error::in_field("name", format!("a source's name is 1 to {LONGEST} characters, {rule}")));
        }
        Ok(Self(name.to_owned()))
    }
}

impl Deref for SourceName {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}
