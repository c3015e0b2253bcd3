//! The door: bytes in any notation that we read become an XML [`Document`], so nothing behind it knows of another.
//!
//! A notation is known by its content alone. Each is one file, which says how it is recognised and what it is read as,
//! and one step of [`Document::read`]. Its errors name places in the original, and the limits hold for the XML.

mod gtfs_realtime;
mod json;
mod writer;

use crate::xml::{Document, DocumentError, Fault, ReadOptions, Repairs, decode, decompress};

impl Document {
    /// Decompresses, decodes and repairs `bytes`, and applies the internal DTD subset. JSON and GTFS-realtime are
    /// recognised by their content, and read as XML.
    pub fn read(bytes: impl Into<Vec<u8>>, options: &ReadOptions) -> Result<Self, DocumentError> {
        let bytes = decompress(bytes.into(), options.byte_limit()).map_err(Fault::at_start)?;
        if is_zip(&bytes) {
            let cause = "this is a ZIP archive, which is read only from a source's own URL or a publisher; unpack it";
            return Err(Fault::new(0, cause).at_start());
        }
        if gtfs_realtime::recognises(&bytes) {
            refuse_if_strict("GTFS-realtime", options)?;
            return gtfs_realtime::read(&bytes, options);
        }

        let mut repairs = if options.strict { Repairs::forbidden() } else { Repairs::allowed() };
        let text = decode(bytes, options.charset.as_deref(), &mut repairs)?;
        if json::recognises(&text) {
            refuse_if_strict("JSON", options)?;
            return json::read(text, repairs, options);
        }
        Self::from_xml(text, repairs, options)
    }
}

/// It holds several documents, or none.
pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

fn refuse_if_strict(notation: &str, options: &ReadOptions) -> Result<(), DocumentError> {
    if options.strict {
        let cause = format!("this is not XML but {notation}, which strict reading does not take");
        return Err(Fault::new(0, cause).at_start());
    }
    Ok(())
}
