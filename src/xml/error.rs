//! Why a document is refused.
//!
//! Readers pass a [`Fault`], which holds only a byte offset. Lines and columns are counted once, when it is reported.

use super::text::line_and_column;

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
pub struct Fault {
    pub offset: usize,
    pub message: String,
    too_large: bool,
}

/// When a document's size was found to be over the limit.
#[derive(Clone, Copy)]
pub enum Measured {
    AsSent,
    AfterDecompression,
    AfterExpansion,
    AfterConversion,
    #[cfg(feature = "service")]
    OverAllMembers,
}

impl Fault {
    pub fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into(), too_large: false }
    }

    pub fn too_large(offset: usize, measured: Measured, limit: usize) -> Self {
        let when = match measured {
            Measured::AsSent => "",
            Measured::AfterDecompression => " after decompression",
            Measured::AfterExpansion => " after entity expansion",
            Measured::AfterConversion => " once it is written as XML",
            #[cfg(feature = "service")]
            Measured::OverAllMembers => ", counting all the members of its ZIP archive",
        };
        let message = format!("the document is over the size limit of {limit} bytes{when}");
        Self { offset, message, too_large: true }
    }

    #[cold]
    pub fn too_deep(offset: usize, limit: usize) -> Self {
        Self::new(offset, format!("elements are nested deeper than the depth limit of {limit}"))
    }

    /// Binary data has no lines, so the column counts its bytes.
    pub fn locate_in_bytes(self) -> DocumentError {
        DocumentError { line: 1, column: self.offset + 1, message: self.message, too_large: self.too_large }
    }

    pub fn locate(self, text: &str) -> DocumentError {
        let (line, column) = line_and_column(text, self.offset);
        DocumentError { line, column, message: self.message, too_large: self.too_large }
    }

    /// For a fault that is found before there is any text to point into.
    pub fn at_start(self) -> DocumentError {
        self.locate("")
    }
}
