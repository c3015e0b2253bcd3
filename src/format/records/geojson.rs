//! Earthquakes as GeoJSON features. One keeps its id while its magnitude and place are revised.

use super::Record;
use super::element::{Element, mark};
use super::entry::Entry;

/// What agencies call it.
pub const MAGNITUDES: [&str; 2] = ["mag", "magnitude"];

pub fn quake(feature: Element) -> Option<Record> {
    let properties = feature.child("properties")?;
    // A first report may have no magnitude yet.
    if !MAGNITUDES.iter().any(|name| properties.child(name).is_some()) && !properties.says("type", "earthquake") {
        return None;
    }

    // The USGS changes an event's id when another network's report is preferred, and lists all that it has had.
    let all_ids = properties.field("ids").unwrap_or_default();
    let id = feature.field("id").or_else(|| properties.field("publicID"));
    let ids = id.as_deref().into_iter().chain(all_ids.split(',').filter(|id| !id.is_empty()));
    let content = mark([feature.as_written()]);
    let mut identities: Vec<_> = ids.map(|id| mark(["quake", id])).collect();
    if identities.is_empty() {
        identities.push(content);
    }
    Some(Record {
        entry: Some(Entry { identities, content, date: None }),
        link: properties.field("url").map(String::from).into_iter().collect(),
        ..Record::at(feature)
    })
}
