//! Writes boundaries into a document, within a bound on its size and on the work. No boundary can make it fail.

use std::sync::Arc;

use foldhash::HashSet;

use super::boundary::Boundary;
use super::choice::{Scheme, Zone, choose};
use super::place::{Code, Place, places};
use crate::format::records::{Element, Geocode};
use crate::xml::tag::Tag;
use crate::xml::text::{shown, write_attribute};
use crate::xml::tree::Tree;
use crate::xml::{Document, DocumentError, Fault};

/// For one document. Some boundaries that are looked up are not chosen, or do not fit.
const MOST_LOOKUPS: usize = 200_000;
const MOST_LOOKED_UP_BYTES: usize = 256 << 20;
const MOST_NAMED_FILES: usize = 10;

/// Where boundaries come from.
pub trait Atlas {
    fn find(&self, geocode: &Geocode) -> Found;
}

#[derive(Clone)]
pub enum Found {
    Boundary(Arc<Boundary>),
    Nothing,
    /// A sentence that names the file, and what is wrong with it.
    Unusable(Arc<str>),
}

/// The result is no larger than `max_bytes`, unless the document was. Its warnings say what had to be left out.
pub fn with_boundaries(document: Document, atlas: &impl Atlas, max_bytes: usize) -> Result<Document, DocumentError> {
    let body = document.body();
    if !body.contains("geocode") {
        return Ok(document);
    }

    let mut inserter = Inserter::new(atlas, max_bytes.saturating_sub(body.len()));
    let mut insertions = Vec::new();
    for place in places(&Tree::whole(&document)?).filter(|place| place.shapes().next().is_none()) {
        if let Some(geocode) = place.first_geocode() {
            insertions.push((geocode.span().start as usize, inserter.polygons_for(&place)));
        }
    }
    // An entry's own geocodes may follow an area within it.
    insertions.sort_by_key(|&(offset, _)| offset);

    let mut text = String::with_capacity(body.len() + insertions.iter().map(|(_, added)| added.len()).sum::<usize>());
    let mut copied = 0;
    for (offset, polygons) in insertions {
        text.extend([&body[copied..offset], &polygons]);
        copied = offset;
    }
    text += &body[copied..];
    Ok(document.edited(text, inserter.into_warnings(max_bytes)))
}

/// A checked document's body as its publisher sent it, whichever boundaries there were at the time.
pub fn without_boundaries(document: &Document) -> String {
    let Ok(tree) = Tree::whole(document) else { return document.body().to_owned() };
    let shapes = places(&tree).flat_map(|place| place.shapes().collect::<Vec<_>>());
    document.body_without(shapes.filter(|shape| shape.attribute("zone").is_some()).map(Element::span).collect())
}

struct Inserter<'a, A> {
    atlas: &'a A,
    /// In bytes.
    room: usize,
    lookups: usize,
    looked_up_bytes: usize,
    unusable: HashSet<Arc<str>>,
    warnings: Vec<Fault>,
    /// The first zone that there was no room for, and the first that was not looked up.
    too_large: Option<(usize, String)>,
    too_many: Option<usize>,
}

impl<'a, A: Atlas> Inserter<'a, A> {
    fn new(atlas: &'a A, room: usize) -> Self {
        Self {
            atlas,
            room,
            lookups: 0,
            looked_up_bytes: 0,
            unusable: HashSet::default(),
            warnings: Vec::new(),
            too_large: None,
            too_many: None,
        }
    }

    fn polygons_for(&mut self, place: &Place) -> String {
        let mut schemes = Vec::new();
        for codes in &place.schemes {
            let found = codes.iter().filter_map(|code| Some(Zone { code, boundary: self.look_up(code)? }));
            let zones: Vec<_> = found.collect();
            schemes.push(Scheme { is_complete: zones.len() == codes.len(), zones });
        }

        let mut text = String::new();
        for Zone { code, boundary } in choose(schemes) {
            let [start, end] = polygon_tags(code);
            let pieces = || boundary.polygons.iter().flat_map(|polygon| [&*start, polygon, &end]);
            match self.room.checked_sub(pieces().map(str::len).sum()) {
                Some(left) => {
                    self.room = left;
                    text.extend(pieces());
                }
                None => _ = self.too_large.get_or_insert_with(|| (offset_of(code), code.geocode.to_string())),
            }
        }
        text
    }

    fn look_up(&mut self, code: &Code) -> Option<Arc<Boundary>> {
        if self.lookups == MOST_LOOKUPS || self.looked_up_bytes > MOST_LOOKED_UP_BYTES {
            self.too_many.get_or_insert(offset_of(code));
            return None;
        }
        self.lookups += 1;

        match self.atlas.find(&code.geocode) {
            Found::Boundary(boundary) => {
                self.looked_up_bytes += boundary.bytes();
                Some(boundary)
            }
            Found::Nothing => None,
            Found::Unusable(problem) => {
                if self.unusable.insert(Arc::clone(&problem)) && self.unusable.len() <= MOST_NAMED_FILES {
                    self.warnings.push(Fault::new(offset_of(code), format!("{problem}; it was not used")));
                }
                None
            }
        }
    }

    fn into_warnings(self, max_bytes: usize) -> Vec<Fault> {
        let mut warnings = self.warnings;
        let unnamed = self.unusable.len() - warnings.len();
        if let Some(last) = warnings.last_mut().filter(|_| unnamed > 0) {
            last.message += &format!(", nor were {unnamed} more bad files");
        }
        if let Some((offset, zone)) = self.too_large {
            let cause = format!("the boundary of {} would pass the size limit of {max_bytes} bytes", shown(&zone));
            warnings.push(Fault::new(offset, format!("{cause}; it was left out, as was any other that would")));
        }
        if let Some(offset) = self.too_many {
            let limits = format!("{MOST_LOOKUPS} boundaries or {MOST_LOOKED_UP_BYTES} bytes of them");
            warnings.push(Fault::new(offset, format!("it needs over {limits}; those from here on were left out")));
        }
        warnings
    }
}

fn offset_of(code: &Code) -> usize {
    code.written_in.span().start as usize
}

/// In the geocode's own namespace, which its own tag may be the one to declare.
fn polygon_tags(Code { geocode, written_in }: &Code) -> [String; 2] {
    let prefix = written_in.prefix();
    let mut start = format!("<{prefix}polygon");
    let node = written_in.tree.node(written_in.id);
    for attribute in Tag(written_in.tree.slice(node.start..node.content_start)).attributes() {
        if attribute.declared_prefix() == Some(prefix.trim_end_matches(':')) {
            start += &format!(" {}=\"{}\"", attribute.name, attribute.raw.replace('"', "&quot;"));
        }
    }
    write_attribute(&mut start, "zone", &geocode.to_string());
    [start + ">", format!("</{prefix}polygon>")]
}
