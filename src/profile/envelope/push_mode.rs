//! `<PushMode>`: when and where a profile's results go, and which of them are urgent.

use super::element::Element;
use super::every;
use crate::profile::address::Address;
use crate::profile::preferences::{Language, Preferences, Severity};
use crate::profile::schedule::Schedule;
use crate::xml::Fault;
use crate::xml::text::shown;

const MOST_DESTINATIONS: usize = 20;

#[derive(Default)]
pub struct PushMode {
    pub schedule: Option<Schedule>,
    pub push_to: Option<Vec<Address>>,
    /// Whatever the result.
    pub urgent: bool,
    pub preferences: Preferences,
}

pub fn push_mode(element: &Element) -> Result<PushMode, Fault> {
    element.refuse_attributes()?;
    let [every, push_to, urgent, language, once, each_time] =
        element.unique_children(["Every", "PushTo", "Urgent", "Language", "OncePerItem", "EachTime"])?;

    let urgent_from = urgent.as_ref().map(least_severity).transpose()?;
    Ok(PushMode {
        schedule: every.as_ref().map(every::schedule).transpose()?,
        push_to: push_to.as_ref().map(destinations).transpose()?,
        urgent: urgent_from == Some(None),
        preferences: Preferences {
            urgent_from: urgent_from.flatten(),
            language: language.as_ref().map(preferred_language).transpose()?,
            once_per_item: is_set(once.as_ref(), "OncePerItem")?,
            each_time: is_set(each_time.as_ref(), "EachTime")?,
        },
    })
}

fn is_set(flag: Option<&Element>, name: &str) -> Result<bool, Fault> {
    let Some(flag) = flag else { return Ok(false) };
    flag.refuse_attributes()?;
    if !flag.text()?.is_empty() {
        return Err(flag.fault(format!("write <{name}/> with nothing in it, or leave it out")));
    }
    Ok(true)
}

fn least_severity(urgent: &Element) -> Result<Option<Severity>, Fault> {
    let [severity] = urgent.attributes(["severity"])?;
    if !urgent.text()?.is_empty() {
        return Err(urgent.fault("write <Urgent/> with nothing in it, or leave it out"));
    }
    let Some(written) = severity else { return Ok(None) };
    let unknown =
        || urgent.fault(format!("`{}` is no severity; write Minor, Moderate, Severe or Extreme", shown(&written)));
    Severity::parse(&written).map(Some).ok_or_else(unknown)
}

fn preferred_language(element: &Element) -> Result<Language, Fault> {
    Language::parse(&element.plain_text()?).ok_or_else(|| element.fault(Language::EXPECTED))
}

/// Each address once, in the order written.
fn destinations(push_to: &Element) -> Result<Vec<Address>, Fault> {
    push_to.refuse_attributes()?;

    let mut addresses = Vec::new();
    for child in push_to.children(&["address"])? {
        let address = address(&child.element)?;
        if !addresses.contains(&address) {
            addresses.push(address);
        }
        if addresses.len() > MOST_DESTINATIONS {
            let message = format!("there are more addresses than the limit of {MOST_DESTINATIONS}");
            return Err(child.element.fault(message));
        }
    }

    if addresses.is_empty() {
        return Err(push_to.fault("<PushTo> needs at least one <address>"));
    }
    Ok(addresses)
}

pub fn address(element: &Element) -> Result<Address, Fault> {
    let [token] = element.attributes(["token"])?;
    Address::parse(&element.text()?, token).map_err(|cause| element.fault(cause))
}
