//! Files named on the command line, and messages about them.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use crate::profile::{self, Decoded, Limits};
use crate::{Profile, ProfileError};

/// A folder stands for its `*.xml` files, by name.
pub fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let entries =
            path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
        let mut entries = entries.with_context(|| path.display().to_string())?;
        entries.retain(|entry| {
            entry.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xml")) && !entry.is_dir()
        });
        if entries.is_empty() {
            eprintln!("warning: {}: the folder has no *.xml files", path.display());
        }
        entries.sort();
        files.extend(entries);
    }
    Ok(files)
}

/// Reads a file, or `-`, up to one byte past the limit, so that the reader can refuse it by name.
pub fn read(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if path == Path::new("-") {
        io::stdin().take(limit as u64 + 1).read_to_end(&mut bytes)?;
    } else {
        let file = File::open(path)?;
        bytes.reserve_exact((file.metadata()?.len() as usize).min(limit) + 1);
        file.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// Text in any encoding. What had to be guessed goes to standard error.
pub fn decode(bytes: Vec<u8>, path: &Path) -> Result<String> {
    let Decoded { text, warnings } =
        profile::decode(bytes, None).map_err(|error| located(&error, &path.display().to_string(), 0))?;
    warnings.iter().for_each(|warning| eprintln!("warning: {}:{warning}", path.display()));
    Ok(text)
}

pub fn read_profile(path: &Path, limits: Limits) -> Result<Profile> {
    // UTF-32 takes four bytes where UTF-8 takes one.
    let bytes = read(path, 4 * limits.bytes + 7).with_context(|| path.display().to_string())?;
    Profile::parse_within(&decode(bytes, path)?, limits)
        .map_err(|error| located(&error, &path.display().to_string(), 0))
}

/// `FILE:LINE:COLUMN: what is wrong`, and under it the place.
pub fn located(error: &ProfileError, file: &str, lines_before: usize) -> anyhow::Error {
    let excerpt: String = error.excerpt.lines().flat_map(|line| ["\n    ", line]).collect();
    anyhow!("{file}:{}:{}: {}{excerpt}", error.line + lines_before, error.column, error.message)
}
