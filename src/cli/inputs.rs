//! Files named on the command line, and messages about them.
//!
//! A document or a profile is read only as far as its limit, however long the file is. Every message starts with the
//! file's name.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use crate::profile::{self, Decoded, Limits, Profile, ProfileError};

/// The name that stands for standard input.
pub const STANDARD_INPUT: &str = "-";
/// UTF-32 takes so many bytes where UTF-8 takes one.
const WIDEST_CHARACTER: usize = 4;
const XML: &[&str] = &["xml"];
const OTHER_NOTATIONS: &[&str] = &["json", "geojson", "pb"];

/// A folder stands for its `*.xml` files, by name.
pub fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    expand_with(paths, &[])
}

/// The same, but a folder without any stands for its JSON and GTFS-realtime. Beside XML, those are mostly notes.
pub fn expand_documents(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    expand_with(paths, OTHER_NOTATIONS)
}

fn expand_with(paths: &[PathBuf], fallback: &[&str]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }

        let having = |extensions| files_in(path, extensions).with_context(|| path.display().to_string());
        let mut inside = having(XML)?;
        if inside.is_empty() {
            inside = having(fallback)?;
        }
        if inside.is_empty() {
            eprintln!("warning: {}: the folder has no *.xml files", path.display());
        }
        files.extend(inside);
    }
    Ok(files)
}

fn files_in(folder: &Path, extensions: &[&str]) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let has = |wanted: &&str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
        if extensions.iter().any(has) && !path.is_dir() {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// Reads a file, or `-`, up to one byte past the limit, so that the reader can refuse it by name.
pub fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    read_at_most(path, limit + 1).with_context(|| path.display().to_string())
}

fn read_at_most(path: &Path, most: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if path == Path::new(STANDARD_INPUT) {
        io::stdin().take(most as u64).read_to_end(&mut bytes)?;
        return Ok(bytes);
    }

    let file = File::open(path)?;
    // With a byte to spare, the end of the file is found without growing the buffer.
    let length = file.metadata()?.len() as usize;
    bytes.reserve_exact(most.min(length + 1));
    file.take(most as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Text in any encoding. What had to be guessed goes to standard error.
pub fn decode(bytes: Vec<u8>, path: &Path) -> Result<String> {
    let Decoded { text, warnings } = profile::decode(bytes, None).map_err(|error| located(&error, path, 0))?;
    for warning in warnings {
        eprintln!("warning: {}:{warning}", path.display());
    }
    Ok(text)
}

pub fn read_profile(path: &Path, limits: Limits) -> Result<Profile> {
    // Enough for a byte-order mark, and for one whole character past the limit.
    let most_bytes = WIDEST_CHARACTER * (limits.bytes + 2);
    let bytes = read_at_most(path, most_bytes).with_context(|| path.display().to_string())?;

    let text = decode(bytes, path)?;
    Profile::parse_within(&text, limits).map_err(|error| located(&error, path, 0))
}

/// `FILE:LINE:COLUMN: what is wrong`, and under it the place. The text that was parsed starts after `lines_before`.
pub fn located(error: &ProfileError, file: &Path, lines_before: usize) -> anyhow::Error {
    let line = lines_before + error.line;
    let mut message = format!("{}:{line}:{}: {}", file.display(), error.column, error.message);
    for excerpt_line in error.excerpt.lines() {
        message.extend(["\n    ", excerpt_line]);
    }
    anyhow!(message)
}
