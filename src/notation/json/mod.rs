//! JSON, as a root `<json>`.
//!
//! `{"a": [1.50, null, [true]], "b c": {}}` is read as
//! `<json><a>1.50</a><a><item>true</item></a><field name="b c"></field></json>`.
//! A GeoJSON geometry is followed by its `<point>`s or `<polygon>`s, in the form that queries can test.

mod syntax;

use std::borrow::Cow;

use super::writer::Writer;
use crate::format::areas::{GeometryKind, Shape};
use crate::xml::names::{SPACE, is_local_name};
use crate::xml::{Document, DocumentError, Fault, Original, ReadOptions, Repairs, SourceMap};
use syntax::{Quoted, Token, Tokens};

const ROOT: Name = Name::Legal(Cow::Borrowed("json"));
const ITEM: Name = Name::Legal(Cow::Borrowed("item"));
const FIELD: &str = "field";

/// A lone number or string is far likelier to be a server's complaint than a document.
pub fn recognises(text: &str) -> bool {
    text.trim_start_matches(SPACE).starts_with(['{', '['])
}

pub fn read(text: String, repairs: Repairs, options: &ReadOptions) -> Result<Document, DocumentError> {
    let writer = Writer::new(text.len(), repairs, options);
    let mut reader = Reader { text: &text, writer, source_map: SourceMap::starting_at(0), open: Vec::new() };
    reader.run().map_err(|fault| fault.locate(&text))?;

    let Reader { writer, source_map, .. } = reader;
    let warnings = writer.repairs.into_warnings(&text);
    Ok(Document::converted(writer.xml, warnings, Some(Original { text, source_map })))
}

#[derive(Clone)]
enum Name<'t> {
    Legal(Cow<'t, str>),
    /// A key that no element can be called.
    Other(Cow<'t, str>),
}

impl<'t> Name<'t> {
    fn of(key: Cow<'t, str>) -> Self {
        if is_local_name(&key) { Self::Legal(key) } else { Self::Other(key) }
    }

    fn element(&self) -> &str {
        if let Self::Legal(name) = self { name } else { FIELD }
    }

    #[inline]
    fn open(&self, writer: &mut Writer) -> Result<(), Fault> {
        match self {
            Self::Legal(name) => writer.open(name),
            Self::Other(key) => writer.open_with(FIELD, "name", key),
        }
    }
}

/// An object or an array whose end is still to come.
struct Open<'t> {
    /// A member's array has no element of its own.
    element: Option<Name<'t>>,
    /// What its next value is called.
    next: Name<'t>,
    /// `None` for an array.
    geometry: Option<Geometry>,
}

/// What an object has shown of being a geometry. Its members may come in any order.
#[derive(Default)]
struct Geometry {
    kind: Option<GeometryKind>,
    coordinates_at: Option<usize>,
    /// Those of a collection's members.
    collected: Vec<Shape>,
}

struct Reader<'t> {
    text: &'t str,
    writer: Writer,
    source_map: SourceMap,
    open: Vec<Open<'t>>,
}

impl<'t> Reader<'t> {
    fn run(&mut self) -> Result<(), Fault> {
        for (at, token) in Tokens::of(self.text)? {
            self.writer.at = at;
            match token {
                Token::Key(key) => self.key(key)?,
                Token::String(string) => {
                    let text = self.unquoted(string)?;
                    if let Some(geometry) = self.geometry_with_member("type") {
                        geometry.kind = GeometryKind::named(&text);
                    }
                    self.leaf(&text)?;
                }
                Token::Literal(text) => self.leaf(text)?,
                Token::Null => {}
                Token::ObjectStart => {
                    self.source_map.add(self.writer.xml.len(), at);
                    self.start_element(Some(Geometry::default()))?;
                }
                Token::ArrayStart => self.start_array(at)?,
                Token::End => self.end()?,
            }
        }
        Ok(())
    }

    fn next_name(&self) -> Name<'t> {
        self.open.last().map_or(ROOT, |open| open.next.clone())
    }

    /// That of the innermost object, if the next value is its member of this name.
    fn geometry_with_member(&mut self, name: &str) -> Option<&mut Geometry> {
        self.open.last_mut().filter(|open| open.next.element() == name)?.geometry.as_mut()
    }

    fn unquoted(&mut self, quoted: Quoted<'t>) -> Result<Cow<'t, str>, Fault> {
        quoted.text().or_else(|mended| {
            self.writer.repair("U+FFFD stands in its place", || "an escape is half of a surrogate pair".into())?;
            Ok(mended.into())
        })
    }

    fn key(&mut self, key: Quoted<'t>) -> Result<(), Fault> {
        let name = Name::of(self.unquoted(key)?);
        if let Some(object) = self.open.last_mut() {
            object.next = name;
        }
        Ok(())
    }

    #[inline]
    fn leaf(&mut self, text: &str) -> Result<(), Fault> {
        let name = self.open.last().map_or(&ROOT, |open| &open.next);
        name.open(&mut self.writer)?;
        self.writer.text(text)?;
        self.writer.close(name.element())
    }

    fn start_element(&mut self, geometry: Option<Geometry>) -> Result<(), Fault> {
        let name = self.next_name();
        name.open(&mut self.writer)?;
        self.open.push(Open { element: Some(name), next: ITEM, geometry });
        Ok(())
    }

    fn start_array(&mut self, at: usize) -> Result<(), Fault> {
        if let Some(geometry) = self.geometry_with_member("coordinates") {
            geometry.coordinates_at = Some(at);
        }
        let is_a_member = self.open.last().is_some_and(|open| open.geometry.is_some());
        if !is_a_member {
            return self.start_element(None);
        }
        self.open.push(Open { element: None, next: self.next_name(), geometry: None });
        Ok(())
    }

    fn end(&mut self) -> Result<(), Fault> {
        let Some(Open { element: Some(name), geometry, .. }) = self.open.pop() else { return Ok(()) };
        let Some(geometry) = geometry else { return self.writer.close(name.element()) };
        let shapes = self.shapes_of(geometry)?;

        // Nothing can stand beside the root.
        if self.open.is_empty() {
            self.write(&shapes)?;
            return self.writer.close(name.element());
        }
        self.writer.close(name.element())?;
        if name.element() == "geometries"
            && let Some(collection) = self.open.iter_mut().rev().find_map(|open| open.geometry.as_mut())
        {
            collection.collected.extend(shapes);
            return Ok(());
        }
        self.write(&shapes)
    }

    fn shapes_of(&mut self, Geometry { kind, coordinates_at, mut collected }: Geometry) -> Result<Vec<Shape>, Fault> {
        if let Some((kind, at)) = kind.zip(coordinates_at) {
            match kind.shapes(&self.text[at..]) {
                Ok(shapes) => collected.extend(shapes),
                Err(cause) => {
                    let cause = || format!("a GeoJSON geometry cannot be used: {cause}");
                    self.writer.repairs.make(at, "it gets no point or polygon", cause)?;
                }
            }
        }
        Ok(collected)
    }

    fn write(&mut self, shapes: &[Shape]) -> Result<(), Fault> {
        shapes.iter().try_for_each(|shape| self.writer.leaf(shape.element, &shape.text))
    }
}
