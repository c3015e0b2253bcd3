//! Protocol buffers, field by field.

use prost::encoding::{bytes, uint64};

/// A text, or a message that is already encoded.
pub fn nested(field: u32, content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoded = Vec::new();
    bytes::encode(field, &content.as_ref().to_vec(), &mut encoded);
    encoded
}

pub fn number(field: u32, value: u64) -> Vec<u8> {
    let mut encoded = Vec::new();
    uint64::encode(field, &value, &mut encoded);
    encoded
}

/// A GTFS-realtime feed of this time. Each entity is its id and its other fields.
pub fn gtfs_feed(timestamp: u64, entities: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let header = nested(1, [nested(1, "2.0"), number(3, timestamp)].concat());
    let entities = entities.iter().flat_map(|(id, fields)| nested(2, [&nested(1, id)[..], fields].concat()));
    header.into_iter().chain(entities).collect()
}
