//! The limits that `match`, `check` and `serve` share, with the library's defaults.
//!
//! The comments on the fields are the text of `--help`.

use clap::{Args, value_parser};

use crate::engine::Budget;
use crate::profile::Limits;
use crate::xml::ReadOptions;

/// A document is stored as one value, and neither database takes much more than a gigabyte.
const MOST_DOCUMENT_BYTES: i64 = 900 << 20;

#[derive(Args, Clone)]
#[command(next_help_heading = "Limits")]
pub struct ProfileLimits {
    /// The largest profile or query
    #[arg(
        long,
        env = "TIDINGS_MAX_PROFILE_BYTES",
        value_name = "N",
        default_value_t = Limits::default().bytes as u32,
        value_parser = value_parser!(u32).range(1..=Limits::WIDEST.bytes as i64),
    )]
    max_profile_bytes: u32,
    /// The deepest nesting in a query
    #[arg(
        long,
        env = "TIDINGS_MAX_NESTING",
        value_name = "N",
        default_value_t = Limits::default().nesting as u32,
        value_parser = value_parser!(u32).range(1..=Limits::WIDEST.nesting as i64),
    )]
    max_nesting: u32,
}

impl ProfileLimits {
    pub fn get(&self) -> Limits {
        Limits { bytes: self.max_profile_bytes as usize, nesting: self.max_nesting as usize }
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Limits")]
pub struct DocumentLimits {
    /// The largest document, after decompression and entity expansion
    #[arg(
        long,
        env = "TIDINGS_MAX_DOCUMENT_BYTES",
        value_name = "N",
        default_value_t = ReadOptions::default().max_bytes as u32,
        value_parser = value_parser!(u32).range(1..=MOST_DOCUMENT_BYTES),
    )]
    max_document_bytes: u32,
    /// The deepest nesting of elements in a document
    #[arg(
        long,
        env = "TIDINGS_MAX_DEPTH",
        value_name = "N",
        default_value_t = ReadOptions::default().max_depth as u32,
        value_parser = value_parser!(u32).range(1..),
    )]
    max_depth: u32,
    /// Steps of work for one profile on one document, besides two for each byte read
    #[arg(long, env = "TIDINGS_BUDGET_STEPS", value_name = "N", default_value_t = Budget::default().steps)]
    budget_steps: u64,
    /// Bytes of fragments for one profile from one document, besides four for each byte read
    #[arg(long, env = "TIDINGS_BUDGET_BYTES", value_name = "N", default_value_t = Budget::default().output_bytes)]
    budget_bytes: u64,
}

impl DocumentLimits {
    pub fn reading(&self, strict: bool) -> ReadOptions {
        ReadOptions {
            strict,
            charset: None,
            max_bytes: self.max_document_bytes as usize,
            max_depth: self.max_depth as usize,
        }
    }

    pub fn budget(&self) -> Budget {
        Budget { steps: self.budget_steps, output_bytes: self.budget_bytes }
    }
}
