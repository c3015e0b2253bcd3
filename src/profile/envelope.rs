//! The profile document around the query.

use jiff::civil::Weekday;
use pest::Parser;

use super::address::Address;
use super::builder::{Builder, Namespace};
use super::hint::{list, suggestion};
use super::limits::Limits;
use super::model::Profile;
use super::query::Query;
use super::query_text::{QueryText, Stretch};
use super::schedule::{Schedule, Unit, time_of_day};
use super::syntax::{fault, from_pest, next};
use super::{xmlql, xpath};
use crate::xml::Fault;
use crate::xml::text::{attribute_value, normalize, shorten, trim, unescape};

const MOST_DESTINATIONS: usize = 20;
const LONGEST_NAME: usize = 200;
const LONGEST_PERIOD: u32 = 1_000_000;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/common.pest"]
#[grammar = "../grammar/profile.pest"]
struct Grammar;

type Pair<'i> = pest::iterators::Pair<'i, Rule>;

pub fn parse(text: &str, limits: Limits) -> Result<Profile, Fault> {
    if !text.trim_start().starts_with('<') {
        let what = if trim(text).is_empty() { "the profile is empty" } else { "this is not a profile" };
        return Err(Fault::new(0, format!("{what}: write <Profile><XML-QL>WHERE … CONSTRUCT …</XML-QL></Profile>")));
    }
    let mut parts = Grammar::parse(Rule::profile, text).map_err(|error| from_pest(&error, text, describe))?;
    let root = Element::read(next(&mut parts.by_ref().filter(|part| part.as_rule() == Rule::element))?)?;
    if !root.is("Profile") {
        return Err(root.fault(format!("a profile starts with <Profile>, not <{}>", shorten(root.name.as_str(), 60))));
    }
    let [name] = root.attributes(["name"])?;
    if name.as_ref().is_some_and(|name| name.chars().count() > LONGEST_NAME) {
        return Err(root.fault(format!("the name is longer than the limit of {LONGEST_NAME} characters")));
    }
    let [own_address, xmlql, xpath, push_mode] = root.unique_children(["address", "XML-QL", "XPath", "PushMode"])?;
    let query = match (xmlql, xpath) {
        (Some(element), None) | (None, Some(element)) => query(&element, &root.prefixes(), limits)?,
        (None, None) => return Err(root.fault("the profile has no query; add <XML-QL> or <XPath>")),
        (Some(_), Some(second)) => return Err(second.fault("a profile has one query: <XML-QL> or <XPath>, not both")),
    };
    let own_address = own_address.as_ref().map(address).transpose()?;
    let [every, push_to, urgent] = match push_mode {
        Some(mode) => mode.attributes([]).and_then(|_| mode.unique_children(["Every", "PushTo", "Urgent"]))?,
        None => [None, None, None],
    };
    if let Some(urgent) = &urgent
        && !urgent.plain_text()?.is_empty()
    {
        return Err(urgent.fault("write <Urgent/> with nothing in it, or leave it out"));
    }
    Ok(Profile {
        name: name.filter(|name| !name.is_empty()),
        query,
        schedule: every.as_ref().map(schedule).transpose()?,
        destinations: match push_to {
            Some(push_to) => destinations(&push_to)?,
            None => vec![own_address.unwrap_or(Address::AllDevices)],
        },
        urgent: urgent.is_some(),
    })
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::element => "an element",
        Rule::name => "a name",
        Rule::attribute => "an attribute",
        Rule::attribute_value => "a value in quotes",
        Rule::end_tag => "an end tag",
        Rule::query_end => "the query's end tag, `</XML-QL>` or `</XPath>`",
        Rule::tag_end => "`>`",
        Rule::equals_sign => "`=`",
        Rule::EOI => "nothing after `</Profile>`",
        _ => return None,
    })
}

fn query(element: &Element, prefixes: &[Namespace], limits: Limits) -> Result<Query, Fault> {
    let stretches: Vec<_> = element
        .content
        .iter()
        .filter_map(|part| match (part.as_rule(), part.as_str(), part.as_span().start()) {
            (Rule::query_text, text, start) => Some(Stretch::Text(text, start)),
            (Rule::cdata, text, start) => Some(Stretch::CData(&text[9..text.len() - 3], start + 9)),
            _ => None,
        })
        .collect();
    let query = QueryText::join(&stretches, element.name.as_span().end());
    let builder = Builder::new(prefixes, limits);
    let parsed = if element.is("XPath") {
        let [source] = element.attributes(["source"])?;
        xpath::parse(&query.text, source.filter(|source| !source.is_empty()), builder)
    } else {
        element.attributes([])?;
        xmlql::parse(&query.text, builder)
    };
    parsed.map_err(|fault| Fault::new(query.offset_in_profile(fault.offset), fault.message))
}

fn address(element: &Element) -> Result<Address, Fault> {
    let [token] = element.attributes(["token"])?;
    Address::parse(&element.text()?, token).map_err(|cause| element.fault(cause))
}

fn destinations(push_to: &Element) -> Result<Vec<Address>, Fault> {
    push_to.attributes([])?;
    let mut addresses = Vec::new();
    for (_, element) in push_to.children(&["address"])? {
        let address = address(&element)?;
        if !addresses.contains(&address) {
            addresses.push(address);
        }
        if addresses.len() > MOST_DESTINATIONS {
            return Err(element.fault(format!("there are more addresses than the limit of {MOST_DESTINATIONS}")));
        }
    }
    if addresses.is_empty() { Err(push_to.fault("<PushTo> needs at least one <address>")) } else { Ok(addresses) }
}

fn schedule(every: &Element) -> Result<Schedule, Fault> {
    every.attributes([])?;
    let [size, unit, at, on, zone] = every.unique_children(["PeriodSize", "PeriodType", "At", "On", "TimeZone"])?;
    let unit = unit.ok_or_else(|| every.fault("<Every> needs a <PeriodType>, such as day"))?;
    let unit = unit.parsed("a period: second, minute, hour, day, week or month", Unit::parse)?;
    let most = if unit.seconds().is_some() { LONGEST_PERIOD } else { 1000 };
    let whole = |most| move |text: &str| text.parse().ok().filter(|number| (1..=most).contains(number));
    let size = size.map(|size| size.parsed(&format!("a whole number from 1 to {most}"), whole(most))).transpose()?;
    let on = on.map(|on| match unit {
        Unit::Week => on.parsed("a weekday, such as Monday", weekday),
        Unit::Month => on.parsed("a day of the month, from 1 to 31", whole(31)).map(|day| day as i8),
        _ => Err(on.fault("<On> goes only with a period of weeks or months")),
    });
    let zone_name = |text: &str| jiff::tz::TimeZone::get(text).ok()?.iana_name().map(str::to_owned);
    Ok(Schedule {
        size: size.unwrap_or(1),
        unit,
        at: at.map(|at| at.parsed("a time of day, such as 07:30", time_of_day)).transpose()?,
        on: on.transpose()?,
        zone: zone.map(|zone| zone.parsed("an IANA time zone, such as Asia/Yangon", zone_name)).transpose()?,
    })
}

fn weekday(text: &str) -> Option<i8> {
    let text = text.to_ascii_lowercase();
    let is_named = |day: &Weekday| text.len() >= 3 && format!("{day:?}s").to_ascii_lowercase().starts_with(&text);
    Weekday::Monday.cycle_forward().take(7).find(is_named).map(Weekday::to_monday_one_offset)
}

fn is_unclosed(element: &Pair) -> bool {
    element.clone().into_inner().next_back().is_some_and(|last| last.as_rule() == Rule::unclosed)
}

struct Element<'i> {
    name: Pair<'i>,
    attributes: Vec<(Pair<'i>, String)>,
    content: Vec<Pair<'i>>,
}

impl<'i> Element<'i> {
    fn read(pair: Pair<'i>) -> Result<Self, Fault> {
        let mut parts = pair.into_inner();
        let mut element = Self { name: next(&mut parts)?, attributes: Vec::new(), content: Vec::new() };
        for part in parts {
            match part.as_rule() {
                Rule::attribute => {
                    let mut parts = part.into_inner();
                    let (name, value) = (next(&mut parts)?, next(&mut parts)?.as_str());
                    element.attributes.push((name, attribute_value(&value[1..value.len() - 1]).into_owned()));
                }
                Rule::end_tag | Rule::query_end => {
                    let closed = trim(&part.as_str()[2..part.as_str().len() - 1]);
                    if !closed.is_empty() && !element.is(closed) {
                        return Err(fault(
                            &part,
                            format!("`</{}>` does not close `<{}>`", shorten(closed, 60), element.name.as_str()),
                        ));
                    }
                }
                Rule::unclosed => {
                    // The likely cause is an element further in, which took this one's end tag.
                    let inner =
                        element.content.iter().flat_map(|part| pest::iterators::Pairs::single(part.clone()).flatten());
                    let mut elements: Vec<_> =
                        inner.filter(|part| part.as_rule() == Rule::element && !is_unclosed(part)).collect();
                    elements.sort_by_key(|element| element.as_span().end());
                    elements.into_iter().try_for_each(|inner| Self::read(inner).map(drop))?;
                    return Err(fault(
                        &part,
                        format!("expected the end tag `</{}>`, but found the end", element.name.as_str()),
                    ));
                }
                Rule::comment | Rule::instruction => {}
                _ => element.content.push(part),
            }
        }
        Ok(element)
    }

    fn is(&self, name: &str) -> bool {
        self.name.as_str().eq_ignore_ascii_case(name)
    }

    fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.name.as_span().start() - 1, message)
    }

    fn prefixes(&self) -> Vec<Namespace> {
        self.attributes
            .iter()
            .filter_map(|(name, uri)| Some((name.as_str().strip_prefix("xmlns:")?.to_owned(), uri.clone())))
            .filter(|(_, uri)| !uri.is_empty())
            .map(|(prefix, uri)| Namespace { prefix, uri })
            .collect()
    }

    fn attributes<const N: usize>(&self, known: [&str; N]) -> Result<[Option<String>; N], Fault> {
        let mut values = [const { None }; N];
        for (name, value) in &self.attributes {
            let written = name.as_str();
            match known.iter().position(|known| known.eq_ignore_ascii_case(written)) {
                Some(index) if values[index].is_some() => {
                    return Err(fault(name, format!("the attribute `{written}` is given twice")));
                }
                Some(index) => values[index] = Some(value.clone()),
                None if self.is("Profile")
                    && (written == "xmlns" || written.starts_with("xmlns:") || written.starts_with("xsi:")) => {}
                None => {
                    return Err(fault(
                        name,
                        format!(
                            "<{}> has no attribute `{}`{}",
                            self.name.as_str(),
                            shorten(written, 60),
                            suggestion(written, known)
                        ),
                    ));
                }
            }
        }
        Ok(values)
    }

    /// Each child, with the index of its name in `known`.
    fn children(&self, known: &[&str]) -> Result<Vec<(usize, Element<'i>)>, Fault> {
        let mut children = Vec::new();
        let refuse = |what: String, hint: String| {
            format!("{what} does not belong in <{}>, which holds {}{hint}", self.name.as_str(), list(known))
        };
        for part in &self.content {
            if part.as_rule() == Rule::element {
                let child = Element::read(part.clone())?;
                let name = shorten(child.name.as_str(), 60);
                let index = known.iter().position(|known| child.is(known));
                children.push((
                    index.ok_or_else(|| {
                        child.fault(refuse(format!("<{name}>"), suggestion(&name, known.iter().copied())))
                    })?,
                    child,
                ));
            } else if let Some(at) = part.as_str().find(|c: char| !c.is_whitespace()) {
                return Err(Fault::new(part.as_span().start() + at, refuse("text".into(), String::new())));
            }
        }
        Ok(children)
    }

    fn unique_children<const N: usize>(&self, known: [&str; N]) -> Result<[Option<Element<'i>>; N], Fault> {
        let mut found = [const { None }; N];
        for (index, child) in self.children(&known)? {
            if found[index].is_some() {
                let hint = if child.is("address") { "; list several in <PushMode><PushTo>" } else { "" };
                return Err(child.fault(format!(
                    "<{}> may stand only once in <{}>{hint}",
                    known[index],
                    self.name.as_str()
                )));
            }
            found[index] = Some(child);
        }
        Ok(found)
    }

    fn text(&self) -> Result<String, Fault> {
        let mut text = String::new();
        for part in &self.content {
            match (part.as_rule(), part.as_str()) {
                (Rule::text, raw) => text.push_str(&unescape(raw)),
                (Rule::cdata, raw) => text.push_str(&raw[9..raw.len() - 3]),
                _ => {
                    return Err(fault(
                        part,
                        format!("<{}> holds only text; is its end tag missing?", self.name.as_str()),
                    ));
                }
            }
        }
        Ok(normalize(&text).into_owned())
    }

    fn plain_text(&self) -> Result<String, Fault> {
        self.attributes([]).and_then(|_| self.text())
    }

    fn parsed<T>(&self, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, Fault> {
        let text = self.plain_text()?;
        parse(&text).ok_or_else(|| self.fault(format!("`{}` is not {expected}", shorten(&text, 60))))
    }
}
