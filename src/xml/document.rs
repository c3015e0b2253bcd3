//! A document that is decoded and repaired, but whose structure is still unchecked.
//!
//! Its body stands alone, and errors in it name places in what the publisher sent. For that, a document that had to
//! be rewritten keeps both texts.

use std::ops::Range;

use super::error::{DocumentError, Fault};
use super::prolog;
use super::repairs::Repairs;
use super::rewrite::{Rewritten, rewrite};
use super::source_map::SourceMap;

/// Offsets are kept in 32 bits.
const LARGEST_DOCUMENT: usize = 1 << 31;

/// How documents are read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Make no repairs: refuse whatever XML 1.0 with namespaces calls not well-formed, and all that is not XML.
    pub strict: bool,
    /// The `charset` that HTTP gave. It ranks below a byte-order mark and above the declaration.
    pub charset: Option<String>,
    /// The most bytes, after decompression, entity expansion and conversion to XML.
    pub max_bytes: usize,
    /// The deepest nesting of elements.
    pub max_depth: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { strict: false, charset: None, max_bytes: 32 << 20, max_depth: 256 }
    }
}

impl ReadOptions {
    pub(crate) fn byte_limit(&self) -> usize {
        self.max_bytes.min(LARGEST_DOCUMENT)
    }
}

/// A decoded XML document, ready to be matched.
///
/// Its structure is checked by the pass that matches it, or by [`Document::check`].
#[derive(Debug)]
pub struct Document {
    text: String,
    /// Where the declaration and the DOCTYPE end.
    body_start: usize,
    pub(super) max_depth: usize,
    warnings: Vec<String>,
    /// Present if `text` is a rewritten one.
    original: Option<Original>,
}

/// The text that the publisher sent.
#[derive(Debug)]
pub(crate) struct Original {
    pub text: String,
    pub source_map: SourceMap,
}

impl Document {
    /// Repairs a decoded text, and applies its internal DTD subset.
    pub(crate) fn from_xml(text: String, mut repairs: Repairs, options: &ReadOptions) -> Result<Self, DocumentError> {
        let limit = options.byte_limit();
        let prolog = prolog::read(&text, &mut repairs, limit).map_err(|fault| fault.locate(&text))?;
        let rewritten = rewrite(&text, &prolog, &mut repairs, limit).map_err(|fault| fault.locate(&text))?;

        let warnings = repairs.into_warnings(&text);
        let max_depth = options.max_depth;
        let Some(Rewritten { body, source_map }) = rewritten else {
            return Ok(Self { text, body_start: prolog.body_start, max_depth, warnings, original: None });
        };
        let original = Some(Original { text, source_map });
        Ok(Self { text: body, body_start: 0, max_depth, warnings, original })
    }

    /// Takes the XML that was written for a document in another notation, within the limits.
    pub(crate) fn converted(text: String, warnings: Vec<String>, original: Option<Original>) -> Self {
        Self { text, body_start: 0, max_depth: usize::MAX, warnings, original }
    }

    /// Takes back the [`Document::body`] of a document that passed its check.
    #[cfg(feature = "service")]
    pub(crate) fn from_checked(text: String) -> Self {
        Self { text, body_start: 0, max_depth: usize::MAX, warnings: Vec::new(), original: None }
    }

    /// Takes an edit of a body that passed its check. The further warnings point into the body as it was.
    pub(crate) fn edited(mut self, text: String, more_warnings: Vec<Fault>) -> Self {
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(more_warnings.into_iter().map(|fault| self.locate(fault).to_string()));
        if text == self.body() {
            return Self { warnings, ..self };
        }
        Self { text, body_start: 0, max_depth: self.max_depth, warnings, original: None }
    }

    /// The cuts are whole elements.
    pub(crate) fn body_without(&self, mut cuts: Vec<Range<u32>>) -> String {
        cuts.sort_unstable_by_key(|cut| cut.start);
        let body = self.body();
        let mut kept = String::new();
        let mut from = 0;
        for cut in cuts {
            kept += body.get(from..cut.start as usize).unwrap_or_default();
            from = from.max(cut.end as usize);
        }
        kept + body.get(from..).unwrap_or_default()
    }

    /// One line for each kind of repair that was made: `LINE:COLUMN: what was wrong; what was done`.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The text after the prolog. It stands alone: it needs no DTD and no repair.
    pub(crate) fn body(&self) -> &str {
        &self.text[self.body_start..]
    }

    /// Gives a fault in the body its place in what the publisher sent.
    pub(super) fn locate(&self, mut fault: Fault) -> DocumentError {
        fault.offset += self.body_start;
        let Some(original) = &self.original else {
            return fault.locate(&self.text);
        };
        fault.offset = original.source_map.original_offset(fault.offset);
        fault.locate(&original.text)
    }
}
