//! `<Profile>` and what it holds: the name, the query, the addresses and the push mode.

use super::element::Element;
use super::grammar;
use super::push_mode::{PushMode, address, push_mode};
use super::query_text::QueryText;
use crate::profile::address::Address;
use crate::profile::builder::Namespace;
use crate::profile::model::Profile;
use crate::profile::query::Query;
use crate::profile::setting::{ReadQuery, Setting, Syntax};
use crate::xml::Fault;
use crate::xml::text::{shown, trim};

const LONGEST_NAME: usize = 200;

pub fn parse(text: &str, read_query: impl ReadQuery) -> Result<Profile, Fault> {
    let root = root_element(text)?;
    let name = name(&root)?;
    let [own_address, xmlql, xpath, mode] = root.unique_children(["address", "XML-QL", "XPath", "PushMode"])?;

    let query = match (xmlql, xpath) {
        (Some(element), None) | (None, Some(element)) => query(&element, root.namespaces(), read_query)?,
        (None, None) => return Err(root.fault("the profile has no query; add <XML-QL> or <XPath>")),
        (Some(_), Some(second)) => return Err(second.fault("a profile has one query: <XML-QL> or <XPath>, not both")),
    };
    let own_address = match own_address {
        Some(element) => address(&element)?,
        None => Address::AllDevices,
    };
    let PushMode { schedule, push_to, urgent, preferences } = match mode {
        Some(element) => push_mode(&element)?,
        None => PushMode::default(),
    };

    let destinations = push_to.unwrap_or_else(|| vec![own_address]);
    Ok(Profile { name, query, schedule, destinations, urgent, preferences })
}

pub(super) fn root_element(text: &str) -> Result<Element<'_>, Fault> {
    if !text.trim_start().starts_with('<') {
        let what = if trim(text).is_empty() { "the profile is empty" } else { "this is not a profile" };
        return Err(Fault::new(0, format!("{what}: write <Profile><XML-QL>WHERE … CONSTRUCT …</XML-QL></Profile>")));
    }

    let root = Element::read(grammar::parse(text)?)?;
    if !root.is("Profile") {
        return Err(root.fault(format!("a profile starts with <Profile>, not <{}>", shown(root.name()))));
    }
    Ok(root)
}

fn name(root: &Element) -> Result<Option<String>, Fault> {
    let [Some(name)] = root.attributes(["name"])? else { return Ok(None) };
    match name.chars().count() {
        0 => Ok(None),
        1..=LONGEST_NAME => Ok(Some(name)),
        _ => Err(root.fault(format!("the name is longer than the limit of {LONGEST_NAME} characters"))),
    }
}

fn query(element: &Element, namespaces: Vec<Namespace>, read: impl ReadQuery) -> Result<Query, Fault> {
    let syntax = if element.is("XPath") {
        let [source] = element.attributes(["source"])?;
        Syntax::XPath { source: source.filter(|source| !source.is_empty()) }
    } else {
        element.refuse_attributes()?;
        Syntax::XmlQl
    };

    let query = QueryText::of(element);
    let parsed = read(Setting { syntax, namespaces }, &query.text);
    parsed.map_err(|fault| Fault::new(query.offset_in_profile(fault.offset), fault.message))
}
