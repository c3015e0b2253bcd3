//! Rewrites a body that needs it: expands entities, adds default attributes, and makes repairs.
//!
//! Most documents need nothing, which two quick searches show. Broken structure is copied as it is, for the scan to refuse.

use quick_xml::escape::resolve_html5_entity;

use super::dtd::{AttributeDeclaration, Dtd, Entity, MOST_NESTING, endless_entity, shown_entity};
use super::error::{Fault, Measured};
use super::names::{first_illegal, is_legal};
use super::prolog::Prolog;
use super::repairs::Repairs;
use super::tag::Tag;
use super::text::{Reference, Token, reference, shorten, surrogate_pair, tokens};

/// From this offset of the rewritten text on, it continues at that offset of the original.
type Shift = (u32, u32);

#[derive(Debug)]
pub struct Origin {
    pub text: String,
    pub shifts: Vec<Shift>,
}

impl Origin {
    pub fn offset_of(&self, rewritten: usize) -> usize {
        let next = self.shifts.partition_point(|&(new, _)| new as usize <= rewritten);
        let (new, old) = self.shifts[next - 1];
        // Inside an expansion, the place is that of the reference.
        let bound = self.shifts.get(next).map_or(usize::MAX, |&(_, old)| old as usize);
        (old as usize + rewritten - new as usize).min(bound)
    }
}

/// The rewritten body, or `None` if it can stay as it is.
pub fn tidy(
    text: &str,
    prolog: &Prolog,
    repairs: &mut Repairs,
    limit: usize,
) -> Result<Option<(String, Vec<Shift>)>, Fault> {
    let body = &text[prolog.body_start..];
    let is_plain = |at| matches!(reference(&body[at..]), Some((Reference::Character(_), _)));
    if prolog.dtd.attributes.is_empty()
        && first_illegal(body).is_none()
        && memchr::memchr_iter(b'&', body.as_bytes()).all(is_plain)
    {
        return Ok(None);
    }
    let out = String::with_capacity(body.len());
    let shifts = vec![(0, prolog.body_start as u32)];
    let mut writer =
        Rewriter { text, dtd: &prolog.dtd, repairs, out, shifts, expanding: Vec::new(), blame: 0, work: 0, limit };
    writer.content(body)?;
    Ok(Some((writer.out, writer.shifts)))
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

struct Rewriter<'a> {
    text: &'a str,
    dtd: &'a Dtd,
    repairs: &'a mut Repairs,
    out: String,
    shifts: Vec<Shift>,
    expanding: Vec<&'a str>,
    /// The latest place in the original that was reached.
    blame: usize,
    /// Bytes of replacement text read, which bounds entities that expand to nothing too.
    work: usize,
    limit: usize,
}

impl<'a> Rewriter<'a> {
    fn content(&mut self, content: &'a str) -> Result<(), Fault> {
        let (mut depth, mut balanced) = (0isize, true);
        for token in tokens(content) {
            match token {
                // Outside the root, a reference is left for the scan to refuse.
                Token::Text(text) if depth == 0 && self.expanding.is_empty() => {
                    self.characters(text, Context::Verbatim)?
                }
                Token::Text(text) => self.characters(text, Context::Text)?,
                Token::CData(text) => {
                    self.out.push_str("<![CDATA[");
                    self.characters(text, Context::Verbatim)?;
                    self.out.push_str("]]>");
                }
                Token::Aside(text) | Token::Unclosed(text) => {
                    balanced &= matches!(token, Token::Aside(_));
                    self.characters(text, Context::Verbatim)?;
                }
                Token::Tag(text) => {
                    depth += if Tag(text).is_end() { -1 } else { isize::from(!Tag(text).is_empty()) };
                    balanced &= depth >= 0;
                    self.tag(Tag(text))?;
                }
            }
        }
        match self.expanding.last() {
            Some(name) if !balanced || depth != 0 => {
                Err(Fault::new(self.blame, format!("the entity `&{name};` opens or closes markup outside itself")))
            }
            _ => Ok(()),
        }
    }

    fn tag(&mut self, tag: Tag<'a>) -> Result<(), Fault> {
        let (head, close) = tag.0.split_at(1 + tag.inside().len());
        let mut rest = head;
        // References count only between quotes.
        while let Some(open) = rest.find(['"', '\'']) {
            let close = rest[open + 1..].find(&rest[open..=open]).map_or(rest.len(), |length| open + length + 2);
            self.characters(&rest[..open], Context::Verbatim)?;
            self.characters(&rest[open..close], Context::Attribute)?;
            rest = &rest[close..];
        }
        self.characters(rest, Context::Verbatim)?;
        if let Some(declared) = self.dtd.attributes.get(tag.name()) {
            self.reach(close);
            self.charge(declared.len())?;
            let given: foldhash::HashSet<_> = tag.attributes().map(|attribute| attribute.name).collect();
            for AttributeDeclaration { name, default } in declared {
                if let Some(value) = default.as_ref().filter(|_| !given.contains(name.as_str())) {
                    self.charge(name.len() + value.len())?;
                    self.out.extend([" ", name, "=\""]);
                    self.characters(value, Context::Inserted)?;
                    self.out.push('"');
                }
            }
            self.resume_at(close);
        }
        self.out.push_str(close);
        Ok(())
    }

    fn characters(&mut self, mut rest: &'a str, context: Context) -> Result<(), Fault> {
        let is_special = |c: char| match c {
            '&' => context != Context::Verbatim,
            '"' | '\'' => context == Context::Inserted,
            _ => !is_legal(c),
        };
        while let Some((at, special)) = rest.char_indices().find(|&(_, c)| is_special(c)) {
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
            self.charge(0)?;
        }
        self.push(rest, context);
        Ok(())
    }

    /// Keeps `]]` and a following `>`, which a reference had parted, from forming `]]>`.
    fn push(&mut self, text: &str, context: Context) {
        match text.strip_prefix('>').map(|rest| ("&gt;", rest)).or_else(|| Some(("]&gt;", text.strip_prefix("]>")?))) {
            Some((start, rest)) if context == Context::Text && self.out.ends_with(']') => {
                self.out.extend([start, rest])
            }
            _ => self.out.push_str(text),
        }
    }

    fn drop_illegal(&mut self, shown: impl FnOnce() -> String) -> Result<(), Fault> {
        self.repairs
            .make(self.blame, "it is left out", || format!("the control character {} is not allowed in XML", shown()))
    }

    /// Handles the `&` that `rest` starts with, and gives the length that was used.
    fn ampersand(&mut self, rest: &'a str, context: Context) -> Result<usize, Fault> {
        let Some((found, length)) = reference(rest) else {
            self.repairs.make(self.blame, "it is read as text", || "a bare `&` should be written `&amp;`".into())?;
            self.out.push_str("&amp;");
            return Ok(1);
        };
        match found {
            Reference::Character(_) => self.out.push_str(&rest[..length]),
            Reference::Illegal if let Some((character, length)) = surrogate_pair(rest) => {
                let cause = || format!("`{}` is a UTF-16 surrogate pair", shorten(&rest[..length], 30));
                self.repairs.make(self.blame, "it is read as one character", cause)?;
                self.out.push(character);
                return Ok(length);
            }
            Reference::Illegal => self.drop_illegal(|| shorten(&rest[..length], 20).into_owned())?,
            Reference::Named(name) => self.entity(name, context)?,
        }
        Ok(length)
    }

    fn entity(&mut self, name: &'a str, context: Context) -> Result<(), Fault> {
        let undeclared = || format!("the entity `&{};` is not declared in the document", shown_entity(name));
        match (self.dtd.entities.get(name), resolve_html5_entity(name)) {
            (Some(Entity::Internal(text)), _) => {
                if self.expanding.contains(&name) || self.expanding.len() == MOST_NESTING {
                    return Err(endless_entity(self.blame, &format!("&{name};")));
                }
                self.charge(text.len() + 1)?;
                self.expanding.push(name);
                match context {
                    Context::Text => self.content(text)?,
                    _ => self.characters(text, Context::Inserted)?,
                }
                self.expanding.pop();
            }
            (Some(Entity::External), _) => {
                self.repairs.make(self.blame, "nothing stands in its place", || {
                    format!("the external entity `&{name};` is never fetched")
                })?;
            }
            (None, Some(text)) => {
                self.repairs.make(self.blame, "it is read as in HTML", undeclared)?;
                self.out.push_str(&quick_xml::escape::escape(text));
            }
            (None, None) => {
                self.repairs.make(self.blame, "it is kept as text", undeclared)?;
                self.out.extend(["&amp;", name, ";"]);
            }
        }
        Ok(())
    }

    fn charge(&mut self, bytes: usize) -> Result<(), Fault> {
        self.work += bytes;
        if self.work.max(self.out.len()) > self.limit {
            return Err(Fault::too_large(self.blame, Measured::AfterExpansion, self.limit));
        }
        Ok(())
    }

    /// Where `part` starts in the original, unless it is a part of the DTD.
    fn offset(&self, part: &str) -> Option<usize> {
        (part.as_ptr() as usize)
            .checked_sub(self.text.as_ptr() as usize)
            .filter(|&at| at <= self.text.len() && self.expanding.is_empty())
    }

    fn reach(&mut self, part: &str) {
        self.blame = self.offset(part).unwrap_or(self.blame);
    }

    fn resume_at(&mut self, part: &str) {
        let Some(old) = self.offset(part) else { return };
        let shift = (self.out.len() as u32, old as u32);
        if self.shifts.last().is_none_or(|last| shift.0.wrapping_sub(last.0) != shift.1.wrapping_sub(last.1)) {
            self.shifts.push(shift);
        }
    }
}
