//! A whole installation as JSON lines, which either database can write and read.
//!
//! The first line is `{"tidings": FORMAT}`. Each table is a line `{"table": name, "columns": […]}` and then a list for
//! each row. The last line is `{"rows": count}`, by which a file that was cut short is known.

mod export;
mod import;
mod tables;

pub use export::export;
pub use import::import;

/// Rises when a migration changes a table; `import` must then go on reading the older ones.
const FORMAT: u64 = 2;
