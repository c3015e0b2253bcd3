//! Reads the queries and profiles that `match` was given into an engine.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::inputs::{decode, expand, located, read_profile};
use super::progress::Progress;
use crate::profile::Limits;
use crate::{Engine, Query};

/// Files of queries are read in blocks of about this size, so that memory does not follow their length.
const BLOCK: usize = 1 << 20;

pub enum Given {
    Query(String),
    Queries(PathBuf),
    Profiles(PathBuf),
}

/// The engine's ids rise in the order given. This maps them to the ids that are printed.
enum Label {
    /// The id of its line 1.
    Lines(u64),
    Named(String),
}

#[derive(Default)]
pub struct Loaded {
    pub engine: Engine,
    /// Kept only for explanations.
    pub queries: Vec<(u64, Query)>,
    labels: Vec<(u64, Label)>,
    next_id: u64,
}

pub struct Loader {
    pub limits: Limits,
    pub threads: usize,
    pub keeps_queries: bool,
}

impl Loaded {
    pub fn label(&self, id: u64) -> Cow<'_, str> {
        match &self.labels[self.labels.partition_point(|(first, _)| *first <= id) - 1].1 {
            Label::Lines(first) => (id - first + 1).to_string().into(),
            Label::Named(name) => name.into(),
        }
    }
}

impl Loader {
    pub fn load(&self, given: &[Given]) -> Result<Loaded> {
        let (mut loaded, mut inline) = (Loaded::default(), 0);
        for item in given {
            match item {
                Given::Query(text) => {
                    inline += 1;
                    let query =
                        Query::parse_within(text, self.limits).map_err(|error| located(&error, "--query", 0))?;
                    self.add_named(&mut loaded, inline.to_string(), query);
                }
                Given::Queries(path) => self.add_file(&mut loaded, path)?,
                Given::Profiles(path) => {
                    for file in expand(std::slice::from_ref(path))? {
                        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                        self.add_named(&mut loaded, name, read_profile(&file, self.limits)?.into_query());
                    }
                }
            }
        }
        Ok(loaded)
    }

    fn add_named(&self, loaded: &mut Loaded, name: String, query: Query) {
        loaded.engine.add(loaded.next_id, &query);
        loaded.queries.extend(self.keeps_queries.then_some((loaded.next_id, query)));
        loaded.labels.push((loaded.next_id, Label::Named(name)));
        loaded.next_id += 1;
    }

    fn add_file(&self, loaded: &mut Loaded, path: &Path) -> Result<()> {
        let name = path.display().to_string();
        let input: Box<dyn Read> =
            if name == "-" { Box::new(std::io::stdin()) } else { Box::new(File::open(path).context(name.clone())?) };
        let (mut reader, mut progress, first_id) = (BufReader::new(input), Progress::start(), loaded.next_id);
        loaded.labels.push((first_id, Label::Lines(first_id)));
        loop {
            let mut block = Vec::with_capacity(BLOCK + 4096);
            reader
                .by_ref()
                .take(BLOCK as u64)
                .read_to_end(&mut block)
                .and_then(|_| reader.read_until(b'\n', &mut block))
                .context(name.clone())?;
            if block.is_empty() {
                return Ok(());
            }
            // Only plain UTF-8 can be cut at any line end.
            if memchr::memchr(0, &block).is_some() || std::str::from_utf8(&block).is_err() {
                reader.read_to_end(&mut block).context(name.clone())?;
            }
            let text = decode(block, path)?;
            let text = if text.contains('\n') { text } else { text.replace('\r', "\n") };
            let lines: Vec<_> = (loaded.next_id..).zip(text.lines()).collect();
            loaded.next_id += lines.len() as u64;
            let add_share = |share: &[(u64, &str)]| {
                let (mut kept, mut outcome) = (Vec::new(), Ok(()));
                let parse = |&(id, line): &(u64, &str)| {
                    let query = Query::parse_within(line, self.limits);
                    let query =
                        query.map_err(|error| outcome = Err(located(&error, &name, (id - first_id) as usize))).ok()?;
                    kept.extend(self.keeps_queries.then(|| (id, query.clone())));
                    Some((id, query))
                };
                loaded.engine.add_all(share.iter().filter(|(_, line)| !line.trim().is_empty()).map_while(parse).fuse());
                outcome.map(|()| kept)
            };
            let kept =
                crate::parallel::map_shares(&lines, self.threads, add_share).into_iter().collect::<Result<Vec<_>>>()?;
            loaded.queries.extend(kept.into_iter().flatten());
            progress.update(|| format!("{name}: {} queries", loaded.next_id - first_id));
        }
    }
}
