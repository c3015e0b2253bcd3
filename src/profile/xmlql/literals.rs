//! From a literal to its constant. A bad one is refused with its place.

use super::Reader;
use super::grammar::{self, Pair, Rule, unquote};
use crate::profile::builder::compared_text;
use crate::profile::geo::{MOST_LATITUDE, MOST_LONGITUDE};
use crate::profile::literal::{Filling, Literal};
use crate::profile::search::Search;
use crate::profile::shape::{Constant, ConstantId, Conversion};
use crate::profile::syntax::{fault, number};
use crate::profile::{regex, scalar};
use crate::xml::Fault;
use crate::xml::text::{compose, shown, unescape};

const QUOTES: [char; 2] = ['"', '\''];
const VARIABLE_IN_TEXT: &str = "a pattern holds one text, one variable, or patterns, and then `</>`; \
                                put a text with `$` in quotes, or use CONTENT_AS";

impl Reader<'_, '_> {
    pub(super) fn literal(&mut self, literal: Literal, pair: &Pair) -> Result<ConstantId, Fault> {
        // The grammar has tried it as a text in quotes, wherever those might close.
        if literal == Literal::BareText && pair.as_str().starts_with(QUOTES) {
            self.builder.end_blanks(pair);
        }
        Ok(self.builder.lift_blank(constant(literal, pair)?, literal, pair))
    }
}

/// `None` unless the text starts with a good literal of this kind.
pub fn filling(literal: Literal, text: &str) -> Option<Filling> {
    let first = text.chars().next()?;
    let is_quoted = QUOTES.contains(&first);
    let rule = match literal {
        Literal::Text | Literal::Date | Literal::Regex | Literal::Search if is_quoted => Rule::string,
        Literal::BareText if !is_quoted && first > ' ' => Rule::text,
        Literal::Number | Literal::Latitude | Literal::Longitude => Rule::number,
        Literal::Set => Rule::set,
        Literal::Text | Literal::Date | Literal::Regex | Literal::Search | Literal::BareText => return None,
    };
    let pair = grammar::parse_start(rule, text)?;
    Some(Filling { constant: constant(literal, &pair).ok()?, length: pair.as_str().len() })
}

fn constant(literal: Literal, pair: &Pair) -> Result<Constant, Fault> {
    Ok(match literal {
        Literal::Text => compared_text(&unquote(pair)),
        Literal::BareText => compared_text(&unescape(bare_text(pair)?)),
        Literal::Date => Constant::Number(date(pair).ok_or_else(|| fault(pair, "this is not a date"))?),
        Literal::Number => Constant::Number(number(pair)?),
        Literal::Latitude => degrees(pair, "latitude", MOST_LATITUDE)?,
        Literal::Longitude => degrees(pair, "longitude", MOST_LONGITUDE)?,
        Literal::Set => Constant::Set(pair.clone().into_inner().map(|member| set_member(&member)).collect()),
        Literal::Regex => checked_regex(pair)?,
        Literal::Search => search(pair)?,
    })
}

/// What looks like a variable in it is refused, since it would bind nothing.
fn bare_text<'i>(pair: &Pair<'i>) -> Result<&'i str, Fault> {
    let text = pair.as_str();
    for (at, _) in text.match_indices('$') {
        if text[at + 1..].starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(Fault::new(pair.as_span().start() + at, VARIABLE_IN_TEXT));
        }
    }
    Ok(text)
}

pub(super) fn date(pair: &Pair) -> Option<f64> {
    Conversion::Date.to_number(compared_text(&unquote(pair)).text())
}

fn degrees(pair: &Pair, what: &str, most: f64) -> Result<Constant, Fault> {
    let degrees = number(pair)?;
    if degrees.abs() > most {
        let message = format!("a {what} lies between -{most} and {most}; the order is latitude, longitude");
        return Err(fault(pair, message));
    }
    Ok(Constant::Number(degrees))
}

/// A word without quotes is a number if it reads as one.
fn set_member(member: &Pair) -> Constant {
    if member.as_rule() == Rule::string {
        return compared_text(&unquote(member));
    }
    scalar::number(member.as_str()).map_or_else(|| compared_text(member.as_str()), Constant::Number)
}

fn checked_regex(pair: &Pair) -> Result<Constant, Fault> {
    let source = compose(unquote(pair)).into_owned();
    if let Err(cause) = regex::check(&source) {
        return Err(fault(pair, format!("the regular expression {} is not valid: {cause}", shown(pair.as_str()))));
    }
    Ok(Constant::Text(source))
}

fn search(pair: &Pair) -> Result<Constant, Fault> {
    match Search::parse(&unquote(pair)) {
        Ok(search) => Ok(Constant::Search(Box::new(search))),
        Err(cause) => Err(fault(pair, format!("the search {} has nothing to find: {cause}", shown(pair.as_str())))),
    }
}
