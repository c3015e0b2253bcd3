//! The operator's folder of boundaries, with one file `SCHEME/CODE.geojson` for each zone.
//!
//! A file is read when a document names its zone, and the most recently used stay in a bounded cache. Each use looks at
//! the file's size and time, so one that is added or corrected counts at once.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use anyhow::Context;
use lru::LruCache;
use parking_lot::Mutex;

use crate::format::areas::{Atlas, Boundary, Found, filed_under, with_boundaries};
use crate::format::records::Geocode;
use crate::xml::text::shorten;
use crate::xml::{Document, DocumentError};

const LARGEST_FILE: u64 = 16 << 20;
const MOST_CACHED_BYTES: usize = 32 << 20;
/// What an entry of the cache takes besides its polygons.
const ENTRY_BYTES: usize = 512;
/// In characters. A cause may quote the file.
const LONGEST_CAUSE: usize = 160;

pub struct Boundaries {
    folder: PathBuf,
    cache: Mutex<Cache>,
    /// It hears of a bad file once, and not for each document.
    report: fn(&str),
}

struct Cache {
    /// By `SCHEME/CODE.geojson`.
    entries: LruCache<String, Entry>,
    bytes: usize,
}

struct Entry {
    stamp: Option<Stamp>,
    found: Found,
}

/// What tells that a file has changed.
#[derive(PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
}

impl Boundaries {
    pub fn open(folder: &Path, report: fn(&str)) -> anyhow::Result<Self> {
        fs::read_dir(folder).with_context(|| format!("--boundaries: cannot read the folder {}", folder.display()))?;
        let cache = Cache { entries: LruCache::unbounded(), bytes: 0 };
        Ok(Self { folder: folder.to_owned(), cache: Mutex::new(cache), report })
    }

    /// Gives polygons to the areas that have only geocodes. It fails only if the document is not well-formed.
    pub fn add_to(&self, document: Document, max_bytes: usize) -> Result<Document, DocumentError> {
        with_boundaries(document, self, max_bytes)
    }

    /// `None` if there is no such file.
    fn load(&self, name: &str) -> Option<Found> {
        let path = self.folder.join(name);
        let metadata = fs::metadata(&path);
        // A link that leads nowhere is a bad file, and not a missing one.
        if metadata.as_ref().is_err_and(is_absence) && !path.is_symlink() {
            return None;
        }
        let stamp = metadata.as_ref().ok().map(|file| Stamp { length: file.len(), modified: file.modified().ok() });
        if let Some(entry) = self.cache.lock().entries.get(name).filter(|entry| entry.stamp == stamp) {
            return Some(entry.found.clone());
        }

        let (found, stamp) = match metadata.and_then(|metadata| read(&path, &metadata)) {
            Ok(text) => (Boundary::from_geojson(&text), stamp),
            // It may pass though the file stays as it is, as when permissions are put right.
            Err(error) => (Err(error.to_string()), None),
        };
        let found = match found {
            Ok(boundary) => Found::Boundary(Arc::new(boundary)),
            Err(cause) => {
                Found::Unusable(format!("the boundary file {name} is bad: {}", shorten(&cause, LONGEST_CAUSE)).into())
            }
        };

        let before = self.cache.lock().put(name, Entry { stamp, found: found.clone() });
        if let Found::Unusable(problem) = &found
            && !matches!(before, Some(Found::Unusable(known)) if known == *problem)
        {
            (self.report)(problem);
        }
        Some(found)
    }
}

impl Atlas for Boundaries {
    fn find(&self, geocode: &Geocode) -> Found {
        if !is_plain_name(&geocode.code) {
            return Found::Nothing;
        }
        let mut schemes = filed_under(geocode).into_iter().filter(|scheme| is_plain_name(scheme));
        schemes.find_map(|scheme| self.load(&format!("{scheme}/{}.geojson", geocode.code))).unwrap_or(Found::Nothing)
    }
}

/// Schemes and codes come from documents, and must not lead out of the folder.
fn is_plain_name(name: &str) -> bool {
    let steps: Vec<_> = Path::new(name).components().collect();
    matches!(steps[..], [Component::Normal(only)] if only == name)
}

fn is_absence(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename)
}

fn read(path: &Path, metadata: &Metadata) -> io::Result<Vec<u8>> {
    // Opening a pipe would wait for ever.
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > LARGEST_FILE {
        return Err(io::Error::other(format!("it is over the size limit of {LARGEST_FILE} bytes")));
    }
    let mut text = Vec::with_capacity(metadata.len() as usize);
    File::open(path)?.take(LARGEST_FILE).read_to_end(&mut text)?;
    Ok(text)
}

impl Entry {
    fn bytes(&self) -> usize {
        ENTRY_BYTES + if let Found::Boundary(boundary) = &self.found { boundary.bytes() } else { 0 }
    }
}

impl Cache {
    /// Gives what it had under this name.
    fn put(&mut self, name: &str, entry: Entry) -> Option<Found> {
        self.bytes += entry.bytes();
        let before = self.entries.put(name.to_owned(), entry);
        self.bytes -= before.as_ref().map_or(0, Entry::bytes);
        while self.bytes > MOST_CACHED_BYTES
            && let Some((_, oldest)) = self.entries.pop_lru()
        {
            self.bytes -= oldest.bytes();
        }
        before.map(|entry| entry.found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cache_forgets_the_least_recently_used_past_its_bound() {
        let mut cache = Cache { entries: LruCache::unbounded(), bytes: 0 };
        let fitting = MOST_CACHED_BYTES / ENTRY_BYTES;
        for number in (0..=fitting).chain([fitting]) {
            cache.put(&number.to_string(), Entry { stamp: None, found: Found::Nothing });
        }
        assert_eq!((cache.entries.len(), cache.bytes), (fitting, MOST_CACHED_BYTES));
        assert!(!cache.entries.contains("0") && cache.entries.contains("1"));
    }
}
