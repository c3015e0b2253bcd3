//! Reads the queries and profiles that `match` was given into an engine.
//!
//! The engine's ids rise in the order given, and the first bad query in that order is the one reported. A file of
//! queries is read in blocks, each parsed on all threads, so memory does not follow its length.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::inputs::{STANDARD_INPUT, decode, expand, located, read_profile};
use super::progress::Progress;
use crate::engine::Engine;
use crate::parallel::map_shares;
use crate::profile::{Limits, Query, Stencils};

const BLOCK_BYTES: usize = 1 << 20;
/// Room for the rest of the line in which a block ends.
const LAST_LINE_BYTES: usize = 4096;

/// One `--query`, `--queries` or `--profiles`.
pub enum Given {
    Query(String),
    Queries(PathBuf),
    Profiles(PathBuf),
}

#[derive(Default)]
pub struct Loaded {
    pub engine: Engine,
    /// Kept only for explanations.
    pub queries: Vec<KeptQuery>,
    /// In the order of their ids.
    labels: Vec<Labels>,
    next_id: u64,
}

pub struct KeptQuery {
    pub id: u64,
    pub query: Query,
}

/// What is printed for the engine's ids from `first_id` on.
struct Labels {
    first_id: u64,
    label: Label,
}

enum Label {
    LineNumber,
    Name(String),
}

impl Loaded {
    /// What is printed for one of the engine's ids.
    pub fn label(&self, id: u64) -> Cow<'_, str> {
        let next = self.labels.partition_point(|labels| labels.first_id <= id);
        let Labels { first_id, label } = &self.labels[next - 1];
        match label {
            Label::LineNumber => (id - first_id + 1).to_string().into(),
            Label::Name(name) => name.into(),
        }
    }
}

pub struct Loader {
    pub limits: Limits,
    pub threads: usize,
    pub keeps_queries: bool,
}

/// A line of a file of queries. A blank one uses up an id too, so that ids follow line numbers.
struct Line<'a> {
    id: u64,
    text: &'a str,
}

impl Loader {
    pub fn load(&self, given: &[Given]) -> Result<Loaded> {
        let mut loaded = Loaded::default();
        let mut inline_queries = 0;
        for item in given {
            match item {
                Given::Query(text) => {
                    inline_queries += 1;
                    let query = Query::parse_within(text, self.limits)
                        .map_err(|error| located(&error, Path::new("--query"), 0))?;
                    self.add_named(&mut loaded, inline_queries.to_string(), query);
                }
                Given::Queries(path) => self.add_queries(&mut loaded, path)?,
                Given::Profiles(path) => self.add_profiles(&mut loaded, path)?,
            }
        }
        Ok(loaded)
    }

    fn add_profiles(&self, loaded: &mut Loaded, path: &Path) -> Result<()> {
        for file in expand(&[path.to_owned()])? {
            let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let profile = read_profile(&file, self.limits)?;
            self.add_named(loaded, name, profile.into_query());
        }
        Ok(())
    }

    fn add_named(&self, loaded: &mut Loaded, name: String, query: Query) {
        let id = loaded.next_id;
        loaded.next_id += 1;

        loaded.engine.add(id, &query);
        loaded.labels.push(Labels { first_id: id, label: Label::Name(name) });
        if self.keeps_queries {
            loaded.queries.push(KeptQuery { id, query });
        }
    }

    fn add_queries(&self, loaded: &mut Loaded, path: &Path) -> Result<()> {
        let name = || path.display().to_string();
        let mut reader = open(path).with_context(name)?;
        let mut progress = Progress::start();

        let stencils = Stencils::new(self.limits);
        let first_id = loaded.next_id;
        loaded.labels.push(Labels { first_id, label: Label::LineNumber });

        while let Some(block) = next_block(&mut reader).with_context(name)? {
            let text = with_line_feeds(decode(block, path)?);
            let lines: Vec<_> = (loaded.next_id..).zip(text.lines()).map(|(id, text)| Line { id, text }).collect();
            loaded.next_id += lines.len() as u64;

            let add_share = |share: &[Line]| self.add_lines(&loaded.engine, &stencils, share, path, first_id);
            for kept in map_shares(&lines, self.threads, add_share) {
                loaded.queries.extend(kept?);
            }
            progress.update(|| format!("{}: {} queries", path.display(), loaded.next_id - first_id));
        }
        Ok(())
    }

    /// Adds the lines before the first bad one. `first_id` is that of the file's first line.
    fn add_lines(
        &self,
        engine: &Engine,
        stencils: &Stencils,
        lines: &[Line],
        path: &Path,
        first_id: u64,
    ) -> Result<Vec<KeptQuery>> {
        let mut kept = Vec::new();
        let mut failure = None;

        // An explanation quotes the query's own words.
        let read =
            |text: &str| if self.keeps_queries { Query::parse_within(text, self.limits) } else { stencils.query(text) };
        // The engine draws the queries as they are parsed, so that they never all wait in memory.
        let parse = |&Line { id, text }: &Line| match read(text) {
            Ok(query) => {
                if self.keeps_queries {
                    kept.push(KeptQuery { id, query: query.clone() });
                }
                Some((id, query))
            }
            Err(error) => {
                failure = Some(located(&error, path, (id - first_id) as usize));
                None
            }
        };
        let written = lines.iter().filter(|line| !line.text.trim().is_empty());
        engine.add_all(written.map_while(parse).fuse());

        match failure {
            Some(error) => Err(error),
            None => Ok(kept),
        }
    }
}

fn open(path: &Path) -> io::Result<impl BufRead> {
    let input: Box<dyn Read> =
        if path.as_os_str() == STANDARD_INPUT { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    Ok(BufReader::new(input))
}

/// Whole lines, or `None` at the end of the file.
fn next_block(reader: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut block = Vec::with_capacity(BLOCK_BYTES + LAST_LINE_BYTES);
    reader.take(BLOCK_BYTES as u64).read_to_end(&mut block)?;
    reader.read_until(b'\n', &mut block)?;
    if block.is_empty() {
        return Ok(None);
    }

    // Only UTF-8 can be cut at any line end, so any other encoding is read to its end. UTF-16 has zero bytes.
    let is_utf8 = memchr::memchr(0, &block).is_none() && std::str::from_utf8(&block).is_ok();
    if !is_utf8 {
        reader.read_to_end(&mut block)?;
    }
    Ok(Some(block))
}

/// In a text without any LF, lines end at CR.
fn with_line_feeds(text: String) -> String {
    if text.contains('\n') { text } else { text.replace('\r', "\n") }
}
