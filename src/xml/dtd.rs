//! The DOCTYPE and its internal subset: entities and default attributes. Nothing external is ever read.

use std::rc::Rc;

use foldhash::HashMap;

use super::error::{Fault, Measured};
use super::names::{SPACE, checked_split, is_local_name, leading_name_token};
use super::prolog;
use super::repairs::Repairs;
use super::text::{Reference, Token, reference, shorten, tag_length, tokens};

/// How deep entities, and the groups of a content model, may nest.
pub const MOST_NESTING: usize = 32;
const MOST_DEFAULTS: usize = 256;

pub enum Entity {
    /// The replacement text, with character references already resolved.
    Internal(Rc<str>),
    External,
}

#[derive(Default)]
pub struct Dtd {
    pub entities: HashMap<String, Entity>,
    /// By element: each declared attribute, with its default as written.
    pub attributes: HashMap<String, Vec<(String, Option<String>)>>,
    parameters: HashMap<String, Entity>,
}

/// Reads the DOCTYPE at `start`, and gives the offset of its end.
pub fn read(
    text: &str,
    start: usize,
    is_standalone: bool,
    repairs: &mut Repairs,
    limit: usize,
) -> Result<(Dtd, usize), Fault> {
    let mut reader =
        SubsetReader { dtd: Dtd::default(), repairs, allowance: limit, limit, text_length: text.len(), is_standalone };
    let mut cursor = Cursor(&text[start..]);
    let malformed = |cursor: &Cursor, expected| {
        Fault::new(text.len() - cursor.0.len(), format!("the DOCTYPE is malformed or truncated: expected {expected}"))
    };
    if !cursor.eat("<!DOCTYPE") {
        reader.repairs.make(start, "it is read as one", || "`<!DOCTYPE` must be in capitals".into())?;
        cursor.0 = &cursor.0[9..];
    }
    cursor.doctype_head().map_err(|expected| malformed(&cursor, expected))?;
    if cursor.eat("[") {
        reader.declarations(&mut cursor, None, 0)?;
        cursor.expect("]").map_err(|expected| malformed(&cursor, expected))?;
    }
    cursor.close().map_err(|expected| malformed(&cursor, expected))?;
    Ok((reader.dtd, text.len() - cursor.0.len()))
}

struct SubsetReader<'a> {
    dtd: Dtd,
    repairs: &'a mut Repairs,
    /// How many more bytes of entities may be read.
    allowance: usize,
    limit: usize,
    text_length: usize,
    /// Otherwise an external subset, which is never read, may declare what this one lacks.
    is_standalone: bool,
}

impl SubsetReader<'_> {
    /// Inside a parameter entity, `blame` is the offset of the outermost reference.
    fn declarations(&mut self, cursor: &mut Cursor, blame: Option<usize>, depth: usize) -> Result<(), Fault> {
        loop {
            cursor.space();
            if cursor.0.is_empty() || (cursor.0.starts_with(']') && depth == 0) {
                return Ok(());
            }
            let whole = cursor.0;
            let at = blame.unwrap_or_else(|| self.text_length - whole.len());
            if cursor.eat("%") {
                let name = cursor.local_name().and_then(|name| cursor.expect(";").map(|()| name));
                self.include(
                    name.map_err(|expected| Fault::new(at, format!("in the DTD, expected {expected}")))?,
                    at,
                    depth,
                )?;
            } else if let Some(Token::Aside(aside)) = whole.starts_with('<').then(|| tokens(whole).next()).flatten() {
                prolog::check_aside(aside).map_err(|cause| Fault::new(at, cause))?;
                cursor.0 = &whole[aside.len()..];
            } else if let Err(expected) = self.declaration(cursor) {
                let cause = || {
                    let start = shorten(&whole[..whole.floor_char_boundary(200)], 40);
                    format!(
                        "in the DTD, {:?} is malformed: expected {expected}",
                        start.lines().next().unwrap_or_default()
                    )
                };
                let length = tag_length(whole.as_bytes())
                    .filter(|_| whole.starts_with("<!"))
                    .ok_or_else(|| Fault::new(at, cause()))?;
                self.repairs.make(at, "that declaration is skipped", cause)?;
                cursor.0 = &whole[length..];
            }
        }
    }

    fn include(&mut self, name: &str, at: usize, depth: usize) -> Result<(), Fault> {
        let text = match self.dtd.parameters.get(name) {
            Some(Entity::Internal(text)) => Rc::clone(text),
            None if self.is_standalone => {
                let cause = || format!("the entity `%{};` is not declared", shorten(name, 40));
                return self.repairs.make(at, "it is skipped", cause);
            }
            _ => return Ok(()),
        };
        if depth == MOST_NESTING {
            return Err(Fault::new(
                at,
                format!("the entity `%{name};` refers to itself, or nests past the limit of {MOST_NESTING}"),
            ));
        }
        self.allowance = self
            .allowance
            .checked_sub(text.len() + 1)
            .ok_or_else(|| Fault::too_large(at, Measured::AfterExpansion, self.limit))?;
        self.declarations(&mut Cursor(&text), Some(at), depth + 1)
    }

    fn declaration(&mut self, cursor: &mut Cursor) -> Expected<()> {
        if cursor.eat("<!ENTITY") {
            self.entity(cursor)?;
        } else if cursor.eat("<!ATTLIST") {
            self.attribute_list(cursor)?;
        } else if cursor.eat("<!ELEMENT") {
            cursor.need_space()?;
            cursor.name()?;
            cursor.need_space()?;
            cursor.content_model()?;
        } else if cursor.eat("<!NOTATION") {
            cursor.need_space()?;
            cursor.local_name()?;
            cursor.need_space()?;
            cursor.external_id(true)?;
        } else {
            return Err("ENTITY, ATTLIST, ELEMENT or NOTATION");
        }
        cursor.close()
    }

    fn entity(&mut self, cursor: &mut Cursor) -> Expected<()> {
        cursor.need_space()?;
        let is_parameter = cursor.eat("%");
        if is_parameter {
            cursor.need_space()?;
        }
        let name = cursor.local_name()?;
        cursor.need_space()?;
        let entity = if cursor.0.starts_with(['"', '\'']) {
            Entity::Internal(replacement_text(cursor.literal()?)?.into())
        } else {
            cursor.external_id(false)?;
            if cursor.space() && !is_parameter && cursor.eat("NDATA") {
                cursor.need_space()?;
                cursor.local_name()?;
            }
            Entity::External
        };
        let table = if is_parameter { &mut self.dtd.parameters } else { &mut self.dtd.entities };
        table.entry(name.to_owned()).or_insert(entity);
        Ok(())
    }

    fn attribute_list(&mut self, cursor: &mut Cursor) -> Expected<()> {
        cursor.need_space()?;
        let element = cursor.name()?;
        while cursor.space() && !cursor.0.starts_with('>') {
            let name = cursor.name()?;
            cursor.need_space()?;
            cursor.attribute_type()?;
            cursor.need_space()?;
            let default = if cursor.eat("#REQUIRED") || cursor.eat("#IMPLIED") {
                None
            } else {
                if cursor.eat("#FIXED") {
                    cursor.need_space()?;
                }
                Some(self.checked_default(cursor.literal()?)?)
            };
            let declared = self.dtd.attributes.entry(element.to_owned()).or_default();
            if declared.len() == MOST_DEFAULTS {
                return Err("no more than the limit of 256 attributes for one element");
            }
            if declared.iter().all(|(other, _)| other != name) {
                declared.push((name.to_owned(), default));
            }
        }
        Ok(())
    }

    fn checked_default(&mut self, value: &str) -> Expected<String> {
        if self.fits_attribute(value, 0) {
            Ok(value.to_owned())
        } else {
            Err("a default without `<`, a bare `&`, or an undeclared or endless entity")
        }
    }

    fn fits_attribute(&mut self, value: &str, depth: usize) -> bool {
        let Some(allowance) = self.allowance.checked_sub(value.len() + 1) else { return false };
        self.allowance = allowance;
        let is_sound = |(at, _)| match reference(&value[at..]) {
            Some((Reference::Character(_), _)) => true,
            Some((Reference::Named(name), _)) => match self.dtd.entities.get(name) {
                Some(Entity::Internal(text)) => self.fits_attribute(&Rc::clone(text), depth + 1),
                _ => false,
            },
            _ => false,
        };
        depth <= MOST_NESTING && !value.contains('<') && value.match_indices('&').all(is_sound)
    }
}

fn replacement_text(mut literal: &str) -> Expected<String> {
    if literal.contains('%') {
        return Err("no `%` inside an entity's value");
    }
    let mut text = String::new();
    while let Some(at) = literal.find('&') {
        text.push_str(&literal[..at]);
        literal = &literal[at..];
        let (found, length) = reference(literal).ok_or("`&amp;` in place of a bare `&`")?;
        match found {
            Reference::Illegal => return Err("a reference to a legal character"),
            Reference::Character(character) if literal.starts_with("&#") => text.push(character),
            _ => text.push_str(&literal[..length]),
        }
        literal = &literal[length..];
    }
    Ok(text + literal)
}

/// The error says what was expected.
type Expected<T> = Result<T, &'static str>;

/// The text that is still to be read.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn eat(&mut self, word: &str) -> bool {
        self.0.strip_prefix(word).map(|rest| self.0 = rest).is_some()
    }

    fn expect(&mut self, word: &'static str) -> Expected<()> {
        if self.eat(word) { Ok(()) } else { Err(word) }
    }

    fn space(&mut self) -> bool {
        let before = self.0.len();
        self.0 = self.0.trim_start_matches(SPACE);
        self.0.len() < before
    }

    fn need_space(&mut self) -> Expected<()> {
        if self.space() { Ok(()) } else { Err("a space") }
    }

    fn close(&mut self) -> Expected<()> {
        self.space();
        self.expect(">")
    }

    fn token(&mut self, is_good: impl Fn(&str) -> bool) -> Expected<&'a str> {
        let token = leading_name_token(self.0);
        self.0 = &self.0[token.len()..];
        if is_good(token) { Ok(token) } else { Err("a name") }
    }

    fn name(&mut self) -> Expected<&'a str> {
        self.token(|token| checked_split(token).is_some())
    }

    fn local_name(&mut self) -> Expected<&'a str> {
        self.token(is_local_name)
    }

    fn literal(&mut self) -> Expected<&'a str> {
        let quote = self.0.chars().next().filter(|c| matches!(c, '"' | '\'')).ok_or("a quoted text")?;
        let (literal, rest) = self.0[1..].split_once(quote).ok_or("a closing quote")?;
        self.0 = rest;
        Ok(literal)
    }

    fn doctype_head(&mut self) -> Expected<()> {
        self.need_space()?;
        self.name()?;
        if self.space() && !self.0.starts_with(['[', '>']) {
            self.external_id(false)?;
            self.space();
        }
        Ok(())
    }

    fn external_id(&mut self, public_may_stand_alone: bool) -> Expected<()> {
        if self.eat("PUBLIC") {
            self.need_space()?;
            let allowed = |c: char| c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c);
            if !self.literal()?.chars().all(allowed) {
                return Err("a public identifier of letters, digits and plain punctuation");
            }
            if public_may_stand_alone && self.0.trim_start_matches(SPACE).starts_with('>') {
                return Ok(());
            }
        } else if !self.eat("SYSTEM") {
            return Err("SYSTEM or PUBLIC");
        }
        self.need_space()?;
        self.literal().map(drop)
    }

    fn attribute_type(&mut self) -> Expected<()> {
        let is_notation = match self.token(|_| true)? {
            "CDATA" | "ID" | "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" => return Ok(()),
            "NOTATION" => self.need_space().map(|()| true)?,
            "" => false,
            _ => return Err("an attribute type"),
        };
        self.expect("(")?;
        loop {
            self.space();
            self.token(|token| if is_notation { is_local_name(token) } else { !token.is_empty() })?;
            self.space();
            if !self.eat("|") {
                return self.expect(")");
            }
        }
    }

    fn content_model(&mut self) -> Expected<()> {
        if self.eat("EMPTY") || self.eat("ANY") {
            return Ok(());
        }
        self.expect("(")?;
        self.space();
        if !self.eat("#PCDATA") {
            return self.group(0);
        }
        let mut has_names = false;
        loop {
            self.space();
            if !self.eat("|") {
                return if self.eat(")*") || (!has_names && self.eat(")")) { Ok(()) } else { Err(")*") };
            }
            self.space();
            has_names = self.name().map(|_| true)?;
        }
    }

    /// The rest of a choice or a sequence, after its `(`.
    fn group(&mut self, depth: usize) -> Expected<()> {
        if depth == MOST_NESTING {
            return Err("a content model within the nesting limit");
        }
        let mut separator = None;
        loop {
            self.space();
            if self.eat("(") {
                self.group(depth + 1)?;
            } else {
                self.name()?;
                self.repetition();
            }
            self.space();
            if self.eat(")") {
                self.repetition();
                return Ok(());
            }
            self.expect(separator.get_or_insert(if self.0.starts_with('|') { "|" } else { "," }))?;
        }
    }

    fn repetition(&mut self) {
        self.0 = self.0.strip_prefix(['?', '*', '+']).unwrap_or(self.0);
    }
}
