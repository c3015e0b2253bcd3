//! What a kind of document means: how it is recognised, where its records are, and how a person reads them.
//!
//! Each format is one file and one entry of [`KNOWN`]. Nothing here knows of storage, the network or the clock.

pub mod areas;
mod atom;
mod cap;
mod cap_features;
mod cap_index;
mod cap_json;
pub mod card;
mod datex;
pub mod details;
mod entries;
pub mod error_reports;
pub mod feed;
mod geojson;
mod georss;
pub mod gtfs;
mod html;
pub mod hubs;
mod json_feed;
pub mod merge;
mod newsml;
pub mod opml;
pub mod outline;
mod quakeml;
pub mod recipes;
pub mod records;
mod rss;
mod siri;
mod survey;
pub mod times;
mod values;

use recipes::Recipe;
use survey::Survey;

/// The first that recognises a document is its format. Those that may lie anywhere in a wrapper come last.
const KNOWN: &[&dyn Format] = &[
    &rss::Rss,
    &atom::Atom,
    &json_feed::JsonFeed,
    &cap_json::CapJson,
    &cap_features::CapFeatures,
    &geojson::GeoJson,
    &gtfs::Gtfs,
    &quakeml::QuakeMl,
    &siri::Siri,
    &datex::Datex,
    &newsml::NewsMl,
    &cap::Cap,
];

trait Format: Sync {
    /// What the API calls it.
    fn name(&self) -> &'static str;

    fn recognises(&self, survey: &Survey) -> bool;

    /// The steps from the root to what a document calls itself.
    fn title(&self) -> Option<&'static str> {
        None
    }

    fn records(&self) -> &'static [KnownRecord];

    /// Whether other repeating elements are only details of its records, and no records themselves.
    fn lists_all_records(&self) -> bool {
        false
    }

    /// Those that fit these documents.
    fn recipes(&self, survey: &Survey) -> Vec<Recipe>;
}

/// The format of the surveyed documents, if it is one that we know.
fn recognise(survey: &Survey) -> Option<&'static dyn Format> {
    KNOWN.iter().copied().find(|format| format.recognises(survey))
}

/// The fields that matter in one kind of record, each list in order of preference.
///
/// A field is named by its steps from the record. `a|b` is the first of the two that exists, and `//a` is the
/// shallowest field whose last step is `a`.
struct KnownRecord {
    /// The local name of the record's element.
    element: &'static str,
    /// What tells it from the others.
    key: &'static [&'static str],
    /// What a notification should have.
    shown: &'static [&'static str],
    /// What a condition is likeliest to test.
    tested: &'static [&'static str],
}
