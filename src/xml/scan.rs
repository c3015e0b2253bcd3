//! The single pass: quick-xml's tokens, with the checks of well-formedness that it leaves to its caller.

use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError, SyntaxError};
use quick_xml::events::Event;

use super::aside;
use super::document::Document;
use super::error::{DocumentError, Fault};
use super::names::{SPACE, XML_NAMESPACE, XMLNS_NAMESPACE, checked_split, is_space, leading_name_token, split};
use super::scopes::{NamespaceId, ScopeId, Scopes};
use super::tag::{Attribute, Attributes};
use super::text::{first_line, offset_in, shorten, shown, trim, unescape};

const MOST_ATTRIBUTES: usize = 4096;
const MOST_BINDINGS: usize = 512;
const LONGEST_NAMESPACE: usize = 2048;

pub struct StartTag<'a, 'd> {
    /// As written, with its prefix.
    pub name: &'d str,
    pub namespace: NamespaceId,
    pub scope: ScopeId,
    /// Without the namespace declarations.
    pub attributes: &'a [Attribute<'d>],
    /// Offsets in the document's body: of the `<`, and just past the `>`.
    pub start: usize,
    pub content_start: usize,
}

pub trait Visitor<'d> {
    fn start(&mut self, tag: &StartTag<'_, 'd>, scopes: &Scopes<'d>);
    /// `content_end` is the offset of the end tag, and `end` is just past it.
    fn end(&mut self, content_end: usize, end: usize);
}

impl<'d> Visitor<'d> for () {
    fn start(&mut self, _: &StartTag<'_, 'd>, _: &Scopes<'d>) {}
    fn end(&mut self, _: usize, _: usize) {}
}

/// Reports each tag of the document. What the visitor saw before an error must be thrown away.
pub fn scan<'d>(
    document: &'d Document,
    scopes: &mut Scopes<'d>,
    visitor: &mut impl Visitor<'d>,
) -> Result<(), DocumentError> {
    let mut scanner =
        Scanner { document, text: document.body(), scopes, open: Vec::new(), attributes: Vec::new(), rooted: false };
    scanner.run(visitor).map_err(|fault| document.locate(fault))
}

impl Document {
    /// Checks that the document is well-formed, without matching it.
    pub fn check(&self) -> Result<(), DocumentError> {
        scan(self, &mut Scopes::default(), &mut ())
    }
}

struct Open<'d> {
    name: &'d str,
    scope: ScopeId,
    start: usize,
}

struct Scanner<'a, 'd> {
    document: &'d Document,
    text: &'d str,
    scopes: &'a mut Scopes<'d>,
    open: Vec<Open<'d>>,
    attributes: Vec<Attribute<'d>>,
    rooted: bool,
}

impl<'d> Scanner<'_, 'd> {
    fn run(&mut self, visitor: &mut impl Visitor<'d>) -> Result<(), Fault> {
        let text = self.text;
        // quick-xml would skip this one without counting it in its offsets.
        if text.starts_with('\u{FEFF}') {
            return Err(self.outside_root(0));
        }
        let mut reader = Reader::from_str(text);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends) = (false, true);
        let has_cdata_end = memchr::memmem::find(text.as_bytes(), b"]]>").is_some();
        let mut at = 0;
        loop {
            let event = reader.read_event().map_err(|error| self.unreadable(at, &error))?;
            let next = reader.buffer_position() as usize;
            match event {
                Event::Start(tag) => self.start(at, next, &text[at + 1..next - 1], tag.name().0.len(), visitor)?,
                Event::Empty(tag) => {
                    self.start(at, next, &text[at + 1..next - 2], tag.name().0.len(), visitor)?;
                    self.open.pop();
                    visitor.end(next, next);
                }
                Event::End(_) => {
                    self.end(at, &text[at + 2..next - 1])?;
                    visitor.end(at, next);
                }
                Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if self.open.is_empty() => {
                    if let Some(stray) = text[at..next].bytes().position(|byte| !is_space(byte)) {
                        return Err(self.outside_root(at + stray));
                    }
                }
                Event::Text(_) if has_cdata_end => {
                    if let Some(found) = text[at..next].find("]]>") {
                        return Err(Fault::new(at + found, "`]]>` is not allowed in text; write `]]&gt;`"));
                    }
                }
                Event::CData(_) if !text[at..].starts_with("<![CDATA[") => {
                    return Err(Fault::new(at, "a CDATA section starts with `<![CDATA[`, in capitals"));
                }
                Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) => {}
                Event::Comment(_) | Event::PI(_) | Event::Decl(_) => {
                    aside::check(&text[at..next]).map_err(|cause| Fault::new(at, cause))?;
                }
                Event::DocType(_) => {
                    return Err(Fault::new(at, "a DOCTYPE may stand only once, before the root element"));
                }
                Event::Eof if self.rooted && self.open.is_empty() => return Ok(()),
                Event::Eof if self.rooted => return Err(self.truncated()),
                Event::Eof => return Err(Fault::new(at, "the document is empty: it has no root element")),
            }
            at = next;
        }
    }

    #[inline]
    fn start(
        &mut self,
        start: usize,
        content_start: usize,
        inside: &'d str,
        name_length: usize,
        visitor: &mut impl Visitor<'d>,
    ) -> Result<(), Fault> {
        let (name, rest) = inside.split_at(name_length);
        let Some((prefix, _)) = checked_split(name) else {
            return Err(Fault::new(
                start,
                format!("`{}` is not a legal element name; in text, write `<` as `&lt;`", shown(name)),
            ));
        };
        if self.open.len() >= self.document.max_depth {
            let limit = self.document.max_depth;
            return Err(Fault::new(start, format!("elements are nested deeper than the depth limit of {limit}")));
        }
        let mut scope = match self.open.last() {
            Some(parent) => parent.scope,
            None if self.rooted => {
                return Err(Fault::new(
                    start,
                    format!("`<{}>` is a second root element; a document has one", shown(name)),
                ));
            }
            None => ScopeId::default(),
        };
        self.rooted = true;
        self.attributes.clear();
        if !rest.is_empty() {
            scope = self.read_attributes(rest, scope)?;
        }
        let namespace = self.resolve(scope, prefix, start)?;
        self.open.push(Open { name, scope, start });
        visitor.start(
            &StartTag { name, namespace, scope, attributes: &self.attributes, start, content_start },
            self.scopes,
        );
        Ok(())
    }

    fn read_attributes(&mut self, rest: &'d str, mut scope: ScopeId) -> Result<ScopeId, Fault> {
        let mut has_namespaces = false;
        for attribute in Attributes(rest) {
            let attribute = attribute.map_err(|(rest, cause)| {
                let name = if leading_name_token(rest).is_empty() { rest } else { leading_name_token(rest) };
                Fault::new(self.offset(rest), format!("the attribute `{}` {cause}", shown(name)))
            })?;
            let fail = |message: String| Err(Fault::new(self.offset(attribute.name), message));
            let Some((prefix, _)) = checked_split(attribute.name) else {
                return fail(format!("`{}` is not a legal attribute name", shown(attribute.name)));
            };
            if self.attributes.len() == MOST_ATTRIBUTES {
                return fail(format!("an element has more attributes than the limit of {MOST_ATTRIBUTES}"));
            }
            has_namespaces |= !prefix.is_empty();
            if let Some(declared) = attribute.declared_prefix() {
                has_namespaces = true;
                scope = self.declare(scope, declared, attribute)?;
            }
            self.attributes.push(attribute);
        }
        let few = !has_namespaces && self.attributes.len() <= 16;
        let repeats = |(index, a): (usize, &Attribute)| self.attributes[..index].iter().any(|b| a.name == b.name);
        if !few || self.attributes.iter().enumerate().any(repeats) {
            self.check_expanded_names(scope)?;
            self.attributes.retain(|attribute| attribute.declared_prefix().is_none());
        }
        Ok(scope)
    }

    fn declare(&mut self, scope: ScopeId, prefix: &'d str, attribute: Attribute<'d>) -> Result<ScopeId, Fault> {
        let uri = unescape(attribute.raw);
        let cause = if prefix == "xmlns" || uri == XMLNS_NAMESPACE || (prefix == "xml") != (uri == XML_NAMESPACE) {
            format!("`{}` rebinds a reserved prefix or namespace", shown(attribute.name))
        } else if uri.is_empty() && !prefix.is_empty() {
            format!("the prefix `{}` is bound to an empty namespace", shown(prefix))
        } else if uri.len() > LONGEST_NAMESPACE {
            format!("a namespace is longer than the limit of {LONGEST_NAMESPACE} bytes")
        } else if self.scopes.count(scope) >= MOST_BINDINGS {
            format!("more namespaces are in scope than the limit of {MOST_BINDINGS}")
        } else {
            return Ok(self.scopes.bind(scope, prefix, uri));
        };
        Err(Fault::new(self.offset(attribute.name), cause))
    }

    fn check_expanded_names(&self, scope: ScopeId) -> Result<(), Fault> {
        let mut names = smallvec::SmallVec::<[_; 8]>::new();
        for attribute in &self.attributes {
            let offset = self.offset(attribute.name);
            names.push(match split(attribute.name) {
                ("" | "xmlns", _) => (NamespaceId::default(), attribute.name, offset),
                (prefix, local) => (self.resolve(scope, prefix, offset)?, local, offset),
            });
        }
        names.sort_unstable();
        match names.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1)) {
            Some(pair) => Err(Fault::new(pair[1].2, format!("the attribute `{}` is given twice", shown(pair[1].1)))),
            None => Ok(()),
        }
    }

    #[inline]
    fn resolve(&self, scope: ScopeId, prefix: &str, offset: usize) -> Result<NamespaceId, Fault> {
        self.scopes.resolve(scope, prefix).ok_or_else(|| {
            let prefix = shown(prefix);
            Fault::new(offset, format!("the prefix `{prefix}` is not declared; add xmlns:{prefix}=\"…\""))
        })
    }

    #[inline]
    fn end(&mut self, at: usize, name: &str) -> Result<(), Fault> {
        match self.open.pop() {
            Some(open) if open.name == name || open.name == name.trim_end_matches(SPACE) => Ok(()),
            Some(open) => Err(Fault::new(at, format!("`</{}>` does not close {}", shown(name), self.describe(&open)))),
            None => Err(Fault::new(at, format!("`</{}>` closes an element that is not open", shown(name)))),
        }
    }

    fn offset(&self, part: &str) -> usize {
        offset_in(self.text, part)
    }

    fn describe(&self, open: &Open) -> String {
        let line = self.document.locate(Fault::new(open.start, "")).line;
        format!("`<{}>`, opened on line {line}", shown(open.name))
    }

    fn truncated(&self) -> Fault {
        let inside = self.open.last().map_or_else(|| "some markup".to_owned(), |open| self.describe(open));
        Fault::new(self.text.len(), format!("the document is truncated: it ends inside {inside}"))
    }

    fn outside_root(&self, at: usize) -> Fault {
        let stray = shorten(trim(first_line(&self.text[at..])), 40);
        let place =
            if self.rooted { "text after the root element" } else { "this is not XML: text before the root element" };
        Fault::new(at, format!("{place}: {stray:?}"))
    }

    fn unreadable(&self, at: usize, error: &Error) -> Fault {
        let cause = match error {
            Error::Syntax(SyntaxError::InvalidBangMarkup) => "`<!` must start a comment or a CDATA section".to_owned(),
            Error::IllFormed(IllFormedError::UnclosedReference) => "a bare `&`; write `&amp;`".to_owned(),
            Error::Syntax(_) => {
                let markup = shorten(first_line(&self.text[at..]), 30);
                format!("the document is truncated, or the markup that starts with {markup:?} is never closed")
            }
            other => other.to_string(),
        };
        Fault::new(at, cause)
    }
}
