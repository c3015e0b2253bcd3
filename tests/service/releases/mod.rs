//! The two promises: what a release offered is still offered, and what it stored still opens.
//!
//! `tests/releases/record.py` made each folder of `tests/releases` with that release's own binary.

mod flags;
mod routes;
mod stored;

use std::path::{Path, PathBuf};

use serde_json::Value;

const RELEASES: [&str; 1] = ["v1"];

fn recorded(release: &str, file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases").join(release).join(file)
}

fn recorded_text(release: &str, file: &str) -> String {
    std::fs::read_to_string(recorded(release, file)).unwrap()
}

fn recorded_json(release: &str, file: &str) -> Value {
    serde_json::from_str(&recorded_text(release, file)).unwrap()
}
