//! Where a profile's name and query stand in its text, for writing others in their places.

use std::ops::Range;

use super::element::Element;
use super::grammar::Rule;
use super::query_text::QueryText;
use super::root::root_element;
use crate::profile::error::ProfileError;
use crate::profile::syntax::range;
use crate::xml::Fault;

pub struct Parts {
    pub name: Option<String>,
    /// Of the whole attribute, or else the empty place after `<Profile`.
    pub name_place: Range<usize>,
    /// However it was written: raw, in CDATA or escaped.
    pub query: String,
    pub query_place: Range<usize>,
    pub is_xpath: bool,
}

impl Parts {
    /// The query itself is not read.
    pub fn of(text: &str) -> Result<Self, ProfileError> {
        Self::find(text).map_err(|fault| ProfileError::locate(fault, text))
    }

    fn find(text: &str) -> Result<Self, Fault> {
        let root = root_element(text)?;
        let [name] = root.attributes(["name"])?;
        let children = root.content().iter().filter(|part| part.as_rule() == Rule::element);
        let children: Vec<_> = children.map(|child| Element::read(child.clone())).collect::<Result<_, _>>()?;
        let query = children.iter().find(|child| child.is("XML-QL") || child.is("XPath"));
        let query = query.ok_or_else(|| root.fault("the profile has no query; add <XML-QL> or <XPath>"))?;
        let (first, last) =
            query.content().first().zip(query.content().last()).ok_or_else(|| query.fault("the query is empty"))?;

        Ok(Self {
            name,
            name_place: root.place_of_attribute("name"),
            query: QueryText::of(query).text,
            query_place: range(first).start..range(last).end,
            is_xpath: query.is("XPath"),
        })
    }
}
