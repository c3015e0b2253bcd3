//! Queries as compact bytes. Equal shapes have equal bytes, and so have equal constants.
//!
//! The bytes never leave the process, so their format is free to change.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::profile::Query;

// Enough that the buffers of most queries never grow.
const USUAL_SHAPE_BYTES: usize = 256;
const USUAL_CONSTANT_BYTES: usize = 64;

/// A query as the index stores it. It is made outside the index's lock.
pub struct EncodedQuery {
    pub(super) shape: Vec<u8>,
    pub(super) constants: Vec<u8>,
}

impl EncodedQuery {
    pub fn new(query: &Query) -> Self {
        let shape = encode(&*query.shape, USUAL_SHAPE_BYTES);
        let constants = encode(&query.constants, USUAL_CONSTANT_BYTES);
        Self { shape, constants }
    }
}

fn encode(value: &impl Serialize, capacity: usize) -> Vec<u8> {
    postcard::to_extend(value, Vec::with_capacity(capacity)).expect("writing to a vector cannot fail")
}

pub fn append(value: &impl Serialize, bytes: &mut Vec<u8>) {
    *bytes = postcard::to_extend(value, std::mem::take(bytes)).expect("writing to a vector cannot fail");
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("the index reads only what it packed")
}
