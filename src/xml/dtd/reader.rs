//! Reads a DOCTYPE. A malformed declaration is skipped, as a repair, if its end can be found.

use std::rc::Rc;

use foldhash::HashMap;

use super::cursor::{Cursor, Expected, QUOTES};
use super::declared::{AttributeDeclaration, Dtd, Entity, MOST_NESTING, endless_entity, shown_entity};
use super::syntax;
use crate::xml::aside;
use crate::xml::declaration::Standalone;
use crate::xml::error::{Fault, Measured};
use crate::xml::repairs::Repairs;
use crate::xml::text::{Reference, first_line, reference, shorten, tag_length};

pub const DOCTYPE: &str = "<!DOCTYPE";

/// Declared for one element. The message that refuses more repeats the number.
const MOST_ATTRIBUTES: usize = 256;
const SHOWN_DECLARATION_CHARS: usize = 40;

pub struct Doctype {
    pub dtd: Dtd,
    /// The offset just past its `>`.
    pub end: usize,
}

/// Reads the DOCTYPE at `start`, whose keyword may be in any case.
pub fn read(
    text: &str,
    start: usize,
    standalone: Standalone,
    repairs: &mut Repairs,
    limit: usize,
) -> Result<Doctype, Fault> {
    let mut reader = Reader {
        dtd: Dtd::default(),
        parameter_entities: HashMap::default(),
        repairs,
        allowance: limit,
        limit,
        text_length: text.len(),
        standalone,
    };
    let mut cursor = Cursor { rest: &text[start..] };
    reader.doctype(&mut cursor)?;

    let end = reader.offset(&cursor);
    Ok(Doctype { dtd: reader.dtd, end })
}

struct Reader<'a> {
    dtd: Dtd,
    parameter_entities: HashMap<String, Entity>,
    repairs: &'a mut Repairs,
    /// How many more bytes of entities may be read.
    allowance: usize,
    limit: usize,
    text_length: usize,
    standalone: Standalone,
}

impl Reader<'_> {
    fn doctype(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        if !cursor.rest.starts_with(DOCTYPE) {
            let cause = || "`<!DOCTYPE` must be in capitals".into();
            self.repairs.make(self.offset(cursor), "it is read as one", cause)?;
        }
        cursor.advance(DOCTYPE.len());

        syntax::doctype_head(cursor).map_err(|expected| self.malformed_doctype(cursor, expected))?;
        if cursor.eat("[") {
            self.declarations(cursor, None, 0)?;
            cursor.expect("]").map_err(|expected| self.malformed_doctype(cursor, expected))?;
        }
        cursor.expect_end().map_err(|expected| self.malformed_doctype(cursor, expected))
    }

    /// Only for a cursor in the document itself, and not in an entity.
    fn offset(&self, cursor: &Cursor) -> usize {
        self.text_length - cursor.rest.len()
    }

    fn malformed_doctype(&self, cursor: &Cursor, expected: &str) -> Fault {
        Fault::new(self.offset(cursor), format!("the DOCTYPE is malformed or truncated: expected {expected}"))
    }

    /// Inside a parameter entity, faults are reported at `outermost_reference`.
    fn declarations(
        &mut self,
        cursor: &mut Cursor,
        outermost_reference: Option<usize>,
        depth: usize,
    ) -> Result<(), Fault> {
        loop {
            cursor.eat_space();
            let markup = cursor.rest;
            let ends_subset = depth == 0 && markup.starts_with(']');
            if markup.is_empty() || ends_subset {
                return Ok(());
            }

            let at = outermost_reference.unwrap_or_else(|| self.offset(cursor));
            if cursor.eat("%") {
                let name = parameter_entity_name(cursor)
                    .map_err(|expected| Fault::new(at, format!("in the DTD, expected {expected}")))?;
                self.include(name, at, depth)?;
            } else if let Some(aside) = aside::leading(markup) {
                aside::check(aside).map_err(|cause| Fault::new(at, cause))?;
                cursor.advance(aside.len());
            } else if let Err(expected) = self.declaration(cursor) {
                cursor.rest = self.skip_malformed(markup, at, expected)?;
            }
        }
    }

    /// Gives what follows the declaration that `markup` starts with.
    fn skip_malformed<'t>(&mut self, markup: &'t str, at: usize, expected: &str) -> Result<&'t str, Fault> {
        let cause = || {
            let start = shorten(markup, SHOWN_DECLARATION_CHARS);
            format!("in the DTD, {:?} is malformed: expected {expected}", first_line(&start))
        };

        match tag_length(markup.as_bytes()) {
            Some(length) if markup.starts_with("<!") => {
                self.repairs.make(at, "that declaration is skipped", cause)?;
                Ok(&markup[length..])
            }
            _ => Err(Fault::new(at, cause())),
        }
    }

    /// Reads the declarations in a parameter entity.
    fn include(&mut self, name: &str, at: usize, depth: usize) -> Result<(), Fault> {
        let replacement = match self.parameter_entities.get(name) {
            Some(Entity::Internal(replacement)) => Rc::clone(replacement),
            Some(Entity::External) => return Ok(()),
            // The external subset, which is never read, may declare it.
            None if self.standalone == Standalone::No => return Ok(()),
            None => {
                let cause = || format!("the entity `%{};` is not declared", shown_entity(name));
                return self.repairs.make(at, "it is skipped", cause);
            }
        };

        if depth == MOST_NESTING {
            return Err(endless_entity(at, &format!("%{name};")));
        }
        if !self.try_charge(&replacement) {
            return Err(Fault::too_large(at, Measured::AfterExpansion, self.limit));
        }
        self.declarations(&mut Cursor { rest: &replacement }, Some(at), depth + 1)
    }

    /// Takes `text` from the allowance, if it is within it. One byte more is taken, so that empty entities count too.
    fn try_charge(&mut self, text: &str) -> bool {
        let Some(allowance) = self.allowance.checked_sub(text.len() + 1) else { return false };
        self.allowance = allowance;
        true
    }

    fn declaration(&mut self, cursor: &mut Cursor) -> Expected<()> {
        if cursor.eat("<!ENTITY") {
            self.entity(cursor)?;
        } else if cursor.eat("<!ATTLIST") {
            self.attribute_list(cursor)?;
        } else if cursor.eat("<!ELEMENT") {
            syntax::element(cursor)?;
        } else if cursor.eat("<!NOTATION") {
            syntax::notation(cursor)?;
        } else {
            return Err("ENTITY, ATTLIST, ELEMENT or NOTATION");
        }
        cursor.expect_end()
    }

    fn entity(&mut self, cursor: &mut Cursor) -> Expected<()> {
        cursor.expect_space()?;
        let is_parameter = cursor.eat("%");
        if is_parameter {
            cursor.expect_space()?;
        }
        let name = cursor.local_name()?;
        cursor.expect_space()?;

        let entity = if cursor.rest.starts_with(QUOTES) {
            let replacement = replacement_text(cursor.literal()?)?;
            Entity::Internal(replacement.into())
        } else {
            syntax::external_id(cursor)?;
            if cursor.eat_space() && !is_parameter && cursor.eat("NDATA") {
                cursor.expect_space()?;
                cursor.local_name()?;
            }
            Entity::External
        };

        let entities = if is_parameter { &mut self.parameter_entities } else { &mut self.dtd.entities };
        entities.entry(name.to_owned()).or_insert(entity);
        Ok(())
    }

    fn attribute_list(&mut self, cursor: &mut Cursor) -> Expected<()> {
        cursor.expect_space()?;
        let element = cursor.name()?;

        while cursor.eat_space() && !cursor.rest.starts_with('>') {
            let name = cursor.name()?;
            cursor.expect_space()?;
            syntax::attribute_type(cursor)?;
            cursor.expect_space()?;
            let default = self.default_value(cursor)?;

            let declared = self.dtd.attributes.entry(element.to_owned()).or_default();
            if declared.len() == MOST_ATTRIBUTES {
                return Err("no more than the limit of 256 attributes for one element");
            }
            if declared.iter().all(|other| other.name != name) {
                declared.push(AttributeDeclaration { name: name.to_owned(), default });
            }
        }
        Ok(())
    }

    fn default_value(&mut self, cursor: &mut Cursor) -> Expected<Option<String>> {
        if cursor.eat("#REQUIRED") || cursor.eat("#IMPLIED") {
            return Ok(None);
        }
        if cursor.eat("#FIXED") {
            cursor.expect_space()?;
        }

        let value = cursor.literal()?;
        if !self.fits_attribute(value, 0) {
            return Err("a default without `<`, a bare `&`, or an undeclared or endless entity");
        }
        Ok(Some(value.to_owned()))
    }

    /// Whether `text`, with its entities expanded, may stand in an attribute's value.
    fn fits_attribute(&mut self, text: &str, depth: usize) -> bool {
        if !self.try_charge(text) || depth > MOST_NESTING || text.contains('<') {
            return false;
        }
        text.match_indices('&').all(|(at, _)| self.reference_fits_attribute(&text[at..], depth))
    }

    fn reference_fits_attribute(&mut self, text: &str, depth: usize) -> bool {
        let name = match reference(text) {
            Some((Reference::Character(_), _)) => return true,
            Some((Reference::Named(name), _)) => name,
            Some((Reference::Illegal, _)) | None => return false,
        };
        match self.dtd.entities.get(name) {
            Some(Entity::Internal(replacement)) => self.fits_attribute(&Rc::clone(replacement), depth + 1),
            Some(Entity::External) | None => false,
        }
    }
}

/// The rest of `%name;`, after the sign.
fn parameter_entity_name<'a>(cursor: &mut Cursor<'a>) -> Expected<&'a str> {
    let name = cursor.local_name()?;
    cursor.expect(";")?;
    Ok(name)
}

/// An entity's value with its character references resolved. References to entities stay until it is used.
fn replacement_text(literal: &str) -> Expected<String> {
    if literal.contains('%') {
        return Err("no `%` inside an entity's value");
    }

    let mut text = String::new();
    let mut rest = literal;
    while let Some(at) = rest.find('&') {
        text.push_str(&rest[..at]);
        rest = &rest[at..];

        let (found, length) = reference(rest).ok_or("`&amp;` in place of a bare `&`")?;
        match found {
            Reference::Illegal => return Err("a reference to a legal character"),
            Reference::Character(character) if rest.starts_with("&#") => text.push(character),
            Reference::Character(_) | Reference::Named(_) => text.push_str(&rest[..length]),
        }
        rest = &rest[length..];
    }
    text.push_str(rest);
    Ok(text)
}
