//! Bytes to checked events, and the writing of fragments.
//!
//! [`Document::read`] decodes and tidies, after which the text holds only legal characters and XML's own
//! references. [`scan`] then checks the structure while it reports tags. Nothing here does I/O.

mod dtd;
mod encoding;
pub(crate) mod fragment;
pub(crate) mod name_test;
pub(crate) mod names;
mod prolog;
mod scan;
mod scopes;
pub(crate) mod tag;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod tidy;
pub(crate) mod tree;

use std::io::Read;

pub(crate) use encoding::decode;
pub(crate) use scan::{StartTag, Visitor, scan};
pub(crate) use scopes::{NamespaceId, ScopeId, Scopes};

/// How documents are read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Make no repairs: refuse whatever XML 1.0 with namespaces calls not well-formed.
    pub strict: bool,
    /// The `charset` that HTTP gave. It ranks below a byte-order mark and above the declaration.
    pub charset: Option<String>,
    /// The most bytes, after decompression and entity expansion.
    pub max_bytes: usize,
    /// The deepest nesting of elements.
    pub max_depth: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { strict: false, charset: None, max_bytes: 32 << 20, max_depth: 256 }
    }
}

/// Offsets are kept in 32 bits.
const LARGEST_DOCUMENT: usize = 1 << 31;

/// Why a document was refused, and where.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct DocumentError {
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// The cause.
    pub message: String,
    pub(crate) too_large: bool,
}

/// A cause at a byte offset, before it is given a line and a column.
#[derive(Debug)]
pub(crate) struct Fault {
    pub offset: usize,
    pub message: String,
    too_large: bool,
}

impl Fault {
    pub fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into(), too_large: false }
    }

    fn too_large(offset: usize, after: &str, limit: usize) -> Self {
        let message = format!("the document is over the size limit of {limit} bytes{after}");
        Self { offset, message, too_large: true }
    }

    fn locate(self, text: &str) -> DocumentError {
        let (line, column) = text::line_and_column(text, self.offset);
        DocumentError { line, column, message: self.message, too_large: self.too_large }
    }
}

/// The repairs made to one document: the first of each kind, and how many more there were.
pub(crate) struct Repairs {
    strict: bool,
    made: Vec<Repair>,
}

struct Repair {
    remedy: &'static str,
    first: Fault,
    more: usize,
}

impl Repairs {
    pub fn new(strict: bool) -> Self {
        Self { strict, made: Vec::new() }
    }

    /// Notes a repair, or fails with its cause where none may be made.
    fn make(&mut self, offset: usize, remedy: &'static str, cause: impl FnOnce() -> String) -> Result<(), Fault> {
        if self.strict {
            return Err(Fault::new(offset, cause()));
        }
        match self.made.iter_mut().find(|repair| repair.remedy == remedy) {
            Some(repair) => repair.more += 1,
            None => self.made.push(Repair { remedy, first: Fault::new(offset, cause()), more: 0 }),
        }
        Ok(())
    }

    pub fn describe(self, text: &str) -> Vec<String> {
        let describe = |Repair { remedy, first, more }| match more {
            0 => format!("{}; {remedy}", first.locate(text)),
            _ => format!("{}; {remedy} ({more} more like it)", first.locate(text)),
        };
        self.made.into_iter().map(describe).collect()
    }
}

/// A decoded XML document, ready to be matched.
///
/// Its structure is checked by the pass that matches it, or by [`Document::check`].
#[derive(Debug)]
pub struct Document {
    text: String,
    /// Where the declaration and the DOCTYPE end.
    body: usize,
    max_depth: usize,
    warnings: Vec<String>,
    /// Present if `text` was rewritten, so that errors name places in what the publisher sent.
    origin: Option<tidy::Origin>,
}

impl Document {
    /// Decompresses, decodes and repairs `bytes`, and applies the internal DTD subset.
    pub fn read(bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Result<Self, DocumentError> {
        let limit = options.max_bytes.min(LARGEST_DOCUMENT);
        let mut repairs = Repairs::new(options.strict);
        let bytes = decompress(bytes.into(), limit).map_err(|fault| fault.locate(""))?;
        let text = decode(bytes, options.charset.as_deref(), &mut repairs)?;
        let prolog = prolog::read(&text, &mut repairs, limit).map_err(|fault| fault.locate(&text))?;
        let tidied = tidy::tidy(&text, &prolog, &mut repairs, limit).map_err(|fault| fault.locate(&text))?;
        let (warnings, max_depth) = (repairs.describe(&text), options.max_depth);
        Ok(match tidied {
            None => Self { text, body: prolog.body, max_depth, warnings, origin: None },
            Some((tidied, shifts)) => {
                Self { text: tidied, body: 0, max_depth, warnings, origin: Some(tidy::Origin { text, shifts }) }
            }
        })
    }

    /// Takes back the [`Document::body`] of a document that passed its check.
    #[cfg(feature = "service")]
    pub(crate) fn from_checked(text: String) -> Self {
        Self { text, body: 0, max_depth: usize::MAX, warnings: Vec::new(), origin: None }
    }

    /// Checks that the document is well-formed, without matching it.
    pub fn check(&self) -> Result<(), DocumentError> {
        scan(self, &mut Scopes::default(), &mut ())
    }

    /// One line for each kind of repair that was made: `LINE:COLUMN: what was wrong; what was done`.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The text after the prolog. It stands alone: it needs no DTD and no repair.
    pub(crate) fn body(&self) -> &str {
        &self.text[self.body..]
    }

    fn locate(&self, mut fault: Fault) -> DocumentError {
        fault.offset += self.body;
        match &self.origin {
            None => fault.locate(&self.text),
            Some(origin) => Fault { offset: origin.offset_of(fault.offset), ..fault }.locate(&origin.text),
        }
    }
}

fn decompress(bytes: Vec<u8>, limit: usize) -> Result<Vec<u8>, Fault> {
    if bytes.len() > limit {
        return Err(Fault::too_large(0, "", limit));
    }
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let mut plain = Vec::new();
    flate2::read::MultiGzDecoder::new(&bytes[..])
        .take(limit as u64 + 1)
        .read_to_end(&mut plain)
        .map_err(|error| Fault::new(0, format!("the gzip data is broken or cut short: {error}")))?;
    if plain.len() > limit {
        return Err(Fault::too_large(0, " after decompression", limit));
    }
    Ok(plain)
}
