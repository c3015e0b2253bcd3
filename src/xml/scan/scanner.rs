//! The loop over a document's tokens: one root, tags that nest, and nothing but asides and white space around them.

use memchr::memmem;
use quick_xml::Reader;
use quick_xml::errors::{Error, IllFormedError, SyntaxError};
use quick_xml::events::Event;

use super::attributes::AttributeList;
use super::namespaces;
use super::visitor::{StartTag, Visitor};
use crate::xml::aside;
use crate::xml::document::Document;
use crate::xml::error::{DocumentError, Fault};
use crate::xml::names::{SPACE, checked_split, is_space};
use crate::xml::scopes::{ScopeId, Scopes};
use crate::xml::text::{CDATA_END, CDATA_START, first_line, shorten, shown, trim};

const SHOWN_TEXT_CHARS: usize = 40;
const SHOWN_MARKUP_CHARS: usize = 30;

/// Reports each tag of the document. What the visitor saw before an error must be thrown away.
pub fn scan<'d>(
    document: &'d Document,
    scopes: &mut Scopes<'d>,
    visitor: &mut impl Visitor<'d>,
) -> Result<(), DocumentError> {
    let text = document.body();
    let attributes = AttributeList::new(text);
    let mut scanner = Scanner { document, text, scopes, open: Vec::new(), attributes, has_root: false };
    scanner.run(visitor).map_err(|fault| document.locate(fault))
}

impl Document {
    /// Checks that the document is well-formed, without matching it.
    pub fn check(&self) -> Result<(), DocumentError> {
        scan(self, &mut Scopes::default(), &mut ())
    }
}

struct Scanner<'a, 'd> {
    document: &'d Document,
    text: &'d str,
    scopes: &'a mut Scopes<'d>,
    open: Vec<OpenElement<'d>>,
    attributes: AttributeList<'d>,
    has_root: bool,
}

struct OpenElement<'d> {
    name: &'d str,
    scope: ScopeId,
    start: usize,
}

impl<'d> Scanner<'_, 'd> {
    fn run(&mut self, visitor: &mut impl Visitor<'d>) -> Result<(), Fault> {
        let text = self.text;
        // quick-xml would skip this one without counting it in its offsets.
        if text.starts_with('\u{FEFF}') {
            return Err(self.outside_root(0));
        }

        let mut reader = Reader::from_str(text);
        // End tags are matched here, so that an error can say where the element was opened.
        reader.config_mut().check_end_names = false;
        reader.config_mut().allow_unmatched_ends = true;
        // One search of the whole nearly always spares a search of each text.
        let has_cdata_end = memmem::find(text.as_bytes(), CDATA_END.as_bytes()).is_some();

        let mut start = 0;
        loop {
            let event = reader.read_event().map_err(|error| self.unreadable(start, &error))?;
            let end = reader.buffer_position() as usize;
            match event {
                Event::Start(tag) => {
                    let inside = &text[start + "<".len()..end - ">".len()];
                    self.start_tag(start, end, inside, tag.name().0.len(), visitor)?;
                }
                Event::Empty(tag) => {
                    let inside = &text[start + "<".len()..end - "/>".len()];
                    self.start_tag(start, end, inside, tag.name().0.len(), visitor)?;
                    self.open.pop();
                    visitor.end(end, end);
                }
                Event::End(_) => {
                    self.end_tag(start, &text[start + "</".len()..end - ">".len()])?;
                    visitor.end(start, end);
                }
                Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if self.open.is_empty() => {
                    if let Some(stray) = text[start..end].bytes().position(|byte| !is_space(byte)) {
                        return Err(self.outside_root(start + stray));
                    }
                }
                Event::Text(_) if has_cdata_end => {
                    if let Some(found) = text[start..end].find(CDATA_END) {
                        return Err(Fault::new(start + found, "`]]>` is not allowed in text; write `]]&gt;`"));
                    }
                }
                Event::CData(_) if !text[start..].starts_with(CDATA_START) => {
                    return Err(Fault::new(start, "a CDATA section starts with `<![CDATA[`, in capitals"));
                }
                Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) => {}
                Event::Comment(_) | Event::PI(_) | Event::Decl(_) => {
                    aside::check(&text[start..end]).map_err(|cause| Fault::new(start, cause))?;
                }
                Event::DocType(_) => {
                    return Err(Fault::new(start, "a DOCTYPE may stand only once, before the root element"));
                }
                Event::Eof => return self.check_complete(start),
            }
            start = end;
        }
    }

    /// `inside` holds the name and the attributes.
    #[inline]
    fn start_tag(
        &mut self,
        start: usize,
        content_start: usize,
        inside: &'d str,
        name_length: usize,
        visitor: &mut impl Visitor<'d>,
    ) -> Result<(), Fault> {
        let (name, written_attributes) = inside.split_at(name_length);
        let Some((prefix, _)) = checked_split(name) else {
            return Err(illegal_name(start, name));
        };
        if self.open.len() >= self.document.max_depth {
            return Err(Fault::too_deep(start, self.document.max_depth));
        }

        let outer = match self.open.last() {
            Some(parent) => parent.scope,
            None if self.has_root => return Err(second_root(start, name)),
            None => ScopeId::OUTERMOST,
        };
        self.has_root = true;

        let scope = self.attributes.read(written_attributes, outer, self.scopes)?;
        let namespace = namespaces::resolve(self.scopes, scope, prefix, start)?;
        self.open.push(OpenElement { name, scope, start });

        let attributes = self.attributes.as_slice();
        visitor.start(&StartTag { name, namespace, scope, attributes, start, content_start }, self.scopes);
        Ok(())
    }

    #[inline]
    fn end_tag(&mut self, start: usize, name: &str) -> Result<(), Fault> {
        let message = match self.open.pop() {
            // Space after the name is rare, so it is looked for only when the names differ.
            Some(open) if open.name == name || open.name == name.trim_end_matches(SPACE) => return Ok(()),
            Some(open) => format!("`</{}>` does not close {}", shown(name), self.describe(&open)),
            None => format!("`</{}>` closes an element that is not open", shown(name)),
        };
        Err(Fault::new(start, message))
    }

    fn check_complete(&self, end: usize) -> Result<(), Fault> {
        if !self.has_root {
            return Err(Fault::new(end, "the document is empty: it has no root element"));
        }
        if let Some(open) = self.open.last() {
            let message = format!("the document is truncated: it ends inside {}", self.describe(open));
            return Err(Fault::new(self.text.len(), message));
        }
        Ok(())
    }

    fn describe(&self, open: &OpenElement) -> String {
        let line = self.document.locate(Fault::new(open.start, "")).line;
        format!("`<{}>`, opened on line {line}", shown(open.name))
    }

    fn outside_root(&self, at: usize) -> Fault {
        let stray = shorten(trim(first_line(&self.text[at..])), SHOWN_TEXT_CHARS);
        let cause =
            if self.has_root { "text after the root element" } else { "this is not XML: text before the root element" };
        Fault::new(at, format!("{cause}: {stray:?}"))
    }

    /// Puts quick-xml's error in a publisher's words.
    fn unreadable(&self, at: usize, error: &Error) -> Fault {
        let cause = match error {
            Error::Syntax(SyntaxError::InvalidBangMarkup) => "`<!` must start a comment or a CDATA section".to_owned(),
            Error::IllFormed(IllFormedError::UnclosedReference) => "a bare `&`; write `&amp;`".to_owned(),
            Error::Syntax(_) => {
                let markup = shorten(first_line(&self.text[at..]), SHOWN_MARKUP_CHARS);
                format!("the document is truncated, or the markup that starts with {markup:?} is never closed")
            }
            other => other.to_string(),
        };
        Fault::new(at, cause)
    }
}

#[cold]
fn illegal_name(at: usize, name: &str) -> Fault {
    Fault::new(at, format!("`{}` is not a legal element name; in text, write `<` as `&lt;`", shown(name)))
}

#[cold]
fn second_root(at: usize, name: &str) -> Fault {
    Fault::new(at, format!("`<{}>` is a second root element; a document has one", shown(name)))
}
