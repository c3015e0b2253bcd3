//! Tidings matches XML documents against millions of queries in one streaming pass, and gives each query the
//! fragments that it asked for. This library is the engine of the `tidings` service.
//!
//! ```
//! use tidings::{Arrival, Document, Engine, Matcher, Query, ReadOptions};
//!
//! let engine = Engine::new();
//! engine.add(7, &Query::parse("WHERE <info><event>Flood</><headline>$h</></> CONSTRUCT <alert>$h</>")?);
//! engine.add(8, &Query::parse("//info[event='Fire']/headline")?);
//!
//! let xml = "<alert><info><event>Flood</event><headline>River rising</headline></info></alert>";
//! let document = Document::read(xml, &ReadOptions::default())?;
//! let matches = Matcher::new().run(&engine, &Arrival::new(&document))?;
//!
//! let (profiles, fragments) = matches.results().next().unwrap();
//! assert_eq!(profiles, [7]);
//! assert_eq!(fragments[0].as_str(), "<alert>River rising</alert>");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "service")]
mod accounts;
mod boundaries;
mod cli;
#[cfg(feature = "service")]
mod cluster;
#[cfg(feature = "service")]
mod delivery;
#[cfg_attr(not(feature = "service"), allow(dead_code, unused_imports, reason = "only the service rations"))]
mod engine;
#[cfg(feature = "service")]
mod error;
#[cfg(feature = "service")]
mod format;
#[cfg(not(feature = "service"))]
#[allow(dead_code, unused_imports, reason = "`match` only adds boundaries")]
mod format {
    pub mod areas;
    pub mod records;
}
#[cfg(feature = "service")]
mod gazetteer;
#[cfg(feature = "service")]
mod http;
#[cfg(feature = "service")]
mod ingest;
#[cfg(feature = "service")]
mod locale;
#[cfg(feature = "service")]
mod metrics;
#[cfg(feature = "service")]
mod model;
#[cfg(feature = "service")]
mod news;
#[cfg(feature = "service")]
mod node;
mod notation;
#[cfg(feature = "service")]
mod outbound;
mod parallel;
mod profile;
#[cfg(feature = "service")]
mod secret;
#[cfg(feature = "service")]
mod store;
#[cfg(feature = "service")]
mod tasks;
mod xml;

#[doc(hidden)]
pub use cli::main as command_line;
pub use engine::{Arrival, Budget, Engine, Fragment, GroupState, Matcher, Matches, QueryGroup};
pub use profile::{Profile, ProfileError, Query};
pub use xml::{Document, DocumentError, ReadOptions};
