//! The parts of a DTD that are checked and then forgotten. Each function passes one of them.

use super::cursor::{Cursor, Expected};
use super::declared::MOST_NESTING;
use crate::xml::names::SPACE;

const PUBLIC_ID_PUNCTUATION: &str = " \r\n-'()+,./:=?;!*#@$_%";

/// Whether a system identifier must follow a public one.
#[derive(Clone, Copy, PartialEq)]
enum SystemId {
    Required,
    Optional,
}

/// From after `<!DOCTYPE` to the internal subset.
pub fn doctype_head(cursor: &mut Cursor) -> Expected<()> {
    cursor.expect_space()?;
    cursor.name()?;
    if cursor.eat_space() && !cursor.rest.starts_with(['[', '>']) {
        external_id(cursor)?;
        cursor.eat_space();
    }
    Ok(())
}

/// What follows `<!ELEMENT`.
pub fn element(cursor: &mut Cursor) -> Expected<()> {
    cursor.expect_space()?;
    cursor.name()?;
    cursor.expect_space()?;
    content_model(cursor)
}

/// What follows `<!NOTATION`.
pub fn notation(cursor: &mut Cursor) -> Expected<()> {
    cursor.expect_space()?;
    cursor.local_name()?;
    cursor.expect_space()?;
    identifiers(cursor, SystemId::Optional)
}

/// `SYSTEM "…"` or `PUBLIC "…" "…"`.
pub fn external_id(cursor: &mut Cursor) -> Expected<()> {
    identifiers(cursor, SystemId::Required)
}

fn identifiers(cursor: &mut Cursor, system_id: SystemId) -> Expected<()> {
    if cursor.eat("PUBLIC") {
        public_id(cursor)?;
        let ends_here = cursor.rest.trim_start_matches(SPACE).starts_with('>');
        if ends_here && system_id == SystemId::Optional {
            return Ok(());
        }
    } else if !cursor.eat("SYSTEM") {
        return Err("SYSTEM or PUBLIC");
    }

    cursor.expect_space()?;
    cursor.literal()?;
    Ok(())
}

fn public_id(cursor: &mut Cursor) -> Expected<()> {
    cursor.expect_space()?;
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || PUBLIC_ID_PUNCTUATION.contains(c);
    if !cursor.literal()?.chars().all(is_allowed) {
        return Err("a public identifier of letters, digits and plain punctuation");
    }
    Ok(())
}

pub fn attribute_type(cursor: &mut Cursor) -> Expected<()> {
    match cursor.word() {
        "CDATA" | "ID" | "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" => Ok(()),
        "NOTATION" => {
            cursor.expect_space()?;
            enumeration(cursor, Cursor::local_name)
        }
        "" => enumeration(cursor, Cursor::name_token),
        _ => Err("an attribute type"),
    }
}

/// `(a | b | c)`.
fn enumeration<'a>(cursor: &mut Cursor<'a>, member: fn(&mut Cursor<'a>) -> Expected<&'a str>) -> Expected<()> {
    cursor.expect("(")?;
    loop {
        cursor.eat_space();
        member(cursor)?;
        cursor.eat_space();
        if !cursor.eat("|") {
            return cursor.expect(")");
        }
    }
}

fn content_model(cursor: &mut Cursor) -> Expected<()> {
    if cursor.eat("EMPTY") || cursor.eat("ANY") {
        return Ok(());
    }

    cursor.expect("(")?;
    cursor.eat_space();
    if cursor.eat("#PCDATA") { mixed_content(cursor) } else { group(cursor, 0) }
}

/// The rest of `(#PCDATA)` or `(#PCDATA | a | b)*`, after the keyword.
fn mixed_content(cursor: &mut Cursor) -> Expected<()> {
    let mut has_names = false;
    cursor.eat_space();
    while cursor.eat("|") {
        cursor.eat_space();
        cursor.name()?;
        cursor.eat_space();
        has_names = true;
    }

    let is_closed = cursor.eat(")*") || (!has_names && cursor.eat(")"));
    if is_closed { Ok(()) } else { Err(")*") }
}

/// The rest of a choice or a sequence, after its `(`.
fn group(cursor: &mut Cursor, depth: usize) -> Expected<()> {
    if depth == MOST_NESTING {
        return Err("a content model within the nesting limit");
    }

    let mut first_separator = None;
    loop {
        cursor.eat_space();
        if cursor.eat("(") {
            group(cursor, depth + 1)?;
        } else {
            cursor.name()?;
            repetition(cursor);
        }

        cursor.eat_space();
        if cursor.eat(")") {
            repetition(cursor);
            return Ok(());
        }

        // One group cannot mix the two.
        let separator = if cursor.rest.starts_with('|') { "|" } else { "," };
        cursor.expect(first_separator.get_or_insert(separator))?;
    }
}

fn repetition(cursor: &mut Cursor) {
    if cursor.rest.starts_with(['?', '*', '+']) {
        cursor.advance(1);
    }
}
