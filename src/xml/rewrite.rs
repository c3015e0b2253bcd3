//! Rewrites a body that needs it: expands entities, adds default attributes, and makes repairs.
//!
//! The result holds only legal characters and XML's own references, within the size limit. Broken structure is copied
//! as it is, for the scan to refuse. Most documents need nothing, which two quick searches show, and are not copied.

use foldhash::HashSet;
use quick_xml::escape::{escape, resolve_html5_entity};

use super::dtd::{AttributeDeclaration, Dtd, Entity, MOST_NESTING, endless_entity, shown_entity};
use super::error::{Fault, Measured};
use super::names::{first_illegal, is_legal};
use super::prolog::Prolog;
use super::repairs::Repairs;
use super::source_map::SourceMap;
use super::tag::Tag;
use super::text::{CDATA_END, CDATA_START, Reference, Token, push_apart, reference, shorten, surrogate_pair, tokens};

/// A reference can be of any length, with leading zeros.
const SHOWN_REFERENCE_CHARS: usize = 20;
const SHOWN_PAIR_CHARS: usize = 30;

pub struct Rewritten {
    pub body: String,
    pub source_map: SourceMap,
}

/// `None` if the body can stay as it is.
pub fn rewrite(text: &str, prolog: &Prolog, repairs: &mut Repairs, limit: usize) -> Result<Option<Rewritten>, Fault> {
    let body = &text[prolog.body_start..];
    if prolog.dtd.attributes.is_empty() && first_illegal(body).is_none() && has_only_plain_references(body) {
        return Ok(None);
    }

    let mut rewriter = Rewriter {
        original: text,
        dtd: &prolog.dtd,
        repairs,
        out: String::with_capacity(body.len()),
        source_map: SourceMap::starting_at(prolog.body_start),
        expanding: Vec::new(),
        position: 0,
        work: 0,
        limit,
    };
    rewriter.content(body)?;
    Ok(Some(Rewritten { body: rewriter.out, source_map: rewriter.source_map }))
}

fn has_only_plain_references(body: &str) -> bool {
    let mut ampersands = memchr::memchr_iter(b'&', body.as_bytes());
    ampersands.all(|at| matches!(reference(&body[at..]), Some((Reference::Character(_), _))))
}

#[derive(Clone, Copy, PartialEq)]
enum Context {
    Text,
    Attribute,
    /// An entity or a default inside an attribute's value, where a quote must not end that value.
    Inserted,
    /// CDATA, comments and the like, where `&` means nothing.
    Verbatim,
}

impl Context {
    /// Whether `c` may need more than copying here.
    fn is_special(self, c: char) -> bool {
        match c {
            '&' => self != Self::Verbatim,
            '"' | '\'' => self == Self::Inserted,
            _ => !is_legal(c),
        }
    }
}

struct Rewriter<'a> {
    original: &'a str,
    dtd: &'a Dtd,
    repairs: &'a mut Repairs,
    out: String,
    source_map: SourceMap,
    /// The entities being expanded, the outermost first.
    expanding: Vec<&'a str>,
    /// The latest offset in the original that was reached, where faults are reported.
    position: usize,
    /// Bytes of replacement text read, which bounds entities that expand to nothing too.
    work: usize,
    limit: usize,
}

impl<'a> Rewriter<'a> {
    /// Copies the body, or the replacement text of an entity in it.
    fn content(&mut self, content: &'a str) -> Result<(), Fault> {
        let mut depth = 0;
        let mut is_balanced = true;
        for token in tokens(content) {
            match token {
                Token::Text(text) => {
                    // Outside the root, a reference is left for the scan to refuse.
                    let is_outside_root = depth == 0 && self.expanding.is_empty();
                    self.characters(text, if is_outside_root { Context::Verbatim } else { Context::Text })?;
                }
                Token::CData(text) => {
                    self.out.push_str(CDATA_START);
                    self.characters(text, Context::Verbatim)?;
                    self.out.push_str(CDATA_END);
                }
                Token::Aside(text) => self.characters(text, Context::Verbatim)?,
                Token::Unclosed(text) => {
                    is_balanced = false;
                    self.characters(text, Context::Verbatim)?;
                }
                Token::Tag(text) => {
                    let tag = Tag(text);
                    depth += tag.depth_change();
                    is_balanced &= depth >= 0;
                    self.tag(tag)?;
                }
            }
        }

        match self.expanding.last() {
            Some(name) if !is_balanced || depth != 0 => {
                let message = format!("the entity `&{name};` opens or closes markup outside itself");
                Err(Fault::new(self.position, message))
            }
            _ => Ok(()),
        }
    }

    fn tag(&mut self, tag: Tag<'a>) -> Result<(), Fault> {
        let (mut rest, closing) = tag.0.split_at("<".len() + tag.inside().len());

        // References count only between quotes.
        while let Some(start) = rest.find(['"', '\'']) {
            let end = start + quoted_length(&rest[start..]);
            self.characters(&rest[..start], Context::Verbatim)?;
            self.characters(&rest[start..end], Context::Attribute)?;
            rest = &rest[end..];
        }
        self.characters(rest, Context::Verbatim)?;

        if let Some(declared) = self.dtd.attributes.get(tag.name()) {
            self.reach(closing);
            self.add_defaults(tag, declared)?;
            self.resume_at(closing);
        }
        self.out.push_str(closing);
        Ok(())
    }

    fn add_defaults(&mut self, tag: Tag<'a>, declared: &'a [AttributeDeclaration]) -> Result<(), Fault> {
        self.charge(declared.len())?;
        let given: HashSet<_> = tag.attributes().map(|attribute| attribute.name).collect();
        for AttributeDeclaration { name, default } in declared {
            if let Some(value) = default
                && !given.contains(name.as_str())
            {
                self.charge(name.len() + value.len())?;
                self.out.extend([" ", name, "=\""]);
                self.characters(value, Context::Inserted)?;
                self.out.push('"');
            }
        }
        Ok(())
    }

    fn characters(&mut self, mut rest: &'a str, context: Context) -> Result<(), Fault> {
        while let Some((at, special)) = rest.char_indices().find(|&(_, c)| context.is_special(c)) {
            self.push(&rest[..at], context);
            rest = &rest[at..];
            self.reach(rest);

            let mut length = special.len_utf8();
            match special {
                '&' => length = self.ampersand(rest, context)?,
                '"' => self.out.push_str("&quot;"),
                '\'' => self.out.push_str("&apos;"),
                _ => self.drop_illegal(|| format!("U+{:04X}", special as u32))?,
            }

            rest = &rest[length..];
            self.resume_at(rest);
            self.check_size()?;
        }
        self.push(rest, context);
        Ok(())
    }

    fn push(&mut self, text: &str, context: Context) {
        if context == Context::Text {
            push_apart(&mut self.out, text);
        } else {
            self.out.push_str(text);
        }
    }

    fn drop_illegal(&mut self, shown: impl FnOnce() -> String) -> Result<(), Fault> {
        self.repair("it is left out", || format!("the control character {} is not allowed in XML", shown()))
    }

    /// Handles the `&` that `rest` starts with, and gives the length that was used.
    fn ampersand(&mut self, rest: &'a str, context: Context) -> Result<usize, Fault> {
        let Some((found, length)) = reference(rest) else {
            self.repair("it is read as text", || "a bare `&` should be written `&amp;`".into())?;
            self.out.push_str("&amp;");
            return Ok(1);
        };

        match found {
            Reference::Character(_) => self.out.push_str(&rest[..length]),
            Reference::Illegal if let Some((character, pair_length)) = surrogate_pair(rest) => {
                let pair = &rest[..pair_length];
                let cause = || format!("`{}` is a UTF-16 surrogate pair", shorten(pair, SHOWN_PAIR_CHARS));
                self.repair("it is read as one character", cause)?;
                self.out.push(character);
                return Ok(pair_length);
            }
            Reference::Illegal => self.drop_illegal(|| shorten(&rest[..length], SHOWN_REFERENCE_CHARS).into_owned())?,
            Reference::Named(name) => self.entity(name, context)?,
        }
        Ok(length)
    }

    fn entity(&mut self, name: &'a str, context: Context) -> Result<(), Fault> {
        match self.dtd.entities.get(name) {
            Some(Entity::Internal(replacement)) => self.expand(name, replacement, context),
            Some(Entity::External) => {
                let cause = || format!("the external entity `&{name};` is never fetched");
                self.repair("nothing stands in its place", cause)
            }
            None => self.undeclared_entity(name),
        }
    }

    fn expand(&mut self, name: &'a str, replacement: &'a str, context: Context) -> Result<(), Fault> {
        if self.expanding.contains(&name) || self.expanding.len() == MOST_NESTING {
            return Err(endless_entity(self.position, &format!("&{name};")));
        }
        self.charge(replacement.len() + 1)?;

        self.expanding.push(name);
        if context == Context::Text {
            self.content(replacement)?;
        } else {
            self.characters(replacement, Context::Inserted)?;
        }
        self.expanding.pop();
        Ok(())
    }

    fn undeclared_entity(&mut self, name: &str) -> Result<(), Fault> {
        let cause = || format!("the entity `&{};` is not declared in the document", shown_entity(name));
        if let Some(text) = resolve_html5_entity(name) {
            self.repair("it is read as in HTML", cause)?;
            self.out.push_str(&escape(text));
        } else {
            self.repair("it is kept as text", cause)?;
            self.out.extend(["&amp;", name, ";"]);
        }
        Ok(())
    }

    fn repair(&mut self, remedy: &'static str, cause: impl FnOnce() -> String) -> Result<(), Fault> {
        self.repairs.make(self.position, remedy, cause)
    }

    fn charge(&mut self, bytes: usize) -> Result<(), Fault> {
        self.work += bytes;
        self.check_size()
    }

    fn check_size(&self) -> Result<(), Fault> {
        if self.work.max(self.out.len()) > self.limit {
            return Err(Fault::too_large(self.position, Measured::AfterExpansion, self.limit));
        }
        Ok(())
    }

    /// Where `part` starts in the original, unless it comes from an entity or a default.
    fn offset(&self, part: &str) -> Option<usize> {
        let offset = (part.as_ptr() as usize).checked_sub(self.original.as_ptr() as usize)?;
        let is_in_original = offset <= self.original.len() && self.expanding.is_empty();
        is_in_original.then_some(offset)
    }

    /// Reports the coming faults at `part`.
    fn reach(&mut self, part: &str) {
        if let Some(offset) = self.offset(part) {
            self.position = offset;
        }
    }

    /// Notes that what is written next is a copy of `part`.
    fn resume_at(&mut self, part: &str) {
        if let Some(offset) = self.offset(part) {
            self.source_map.add(self.out.len(), offset);
        }
    }
}

/// The length of the value that `text` starts with, with its quotes. One that never closes takes all of `text`.
fn quoted_length(text: &str) -> usize {
    let (quote, rest) = text.split_at(1);
    rest.find(quote).map_or(text.len(), |inside| inside + 2 * quote.len())
}
