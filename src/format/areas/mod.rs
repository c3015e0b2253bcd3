//! The areas of CAP and of its indexes, and polygons for those that have only geocodes.
//!
//! Polygons are only ever inserted, as `<polygon zone="SCHEME/CODE">` before an area's geocodes. The rest of the
//! document stays byte for byte. Where a zone's boundary comes from is the caller's business.

mod boundary;
mod choice;
mod coverage;
mod geojson;
mod insert;
mod place;
mod ring;
#[cfg(test)]
mod tests;

pub use boundary::{Boundary, filed_under};
pub use coverage::Coverage;
pub use geojson::{GeometryKind, Shape};
pub use insert::{Atlas, Found, with_boundaries, without_boundaries};
