//! The options of `tidings match`. The comments on the fields of [`Options`] are the text of `--help`.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{ArgGroup, ArgMatches, Args};

use crate::cli::limits::{DocumentLimits, ProfileLimits};
use crate::cli::load::Given;
use crate::cli::report::Format;
use crate::parallel::cores;

const MOST_THREADS: usize = 1024;

#[derive(Args)]
#[command(group(ArgGroup::new("what").required(true).multiple(true)), group(ArgGroup::new("format")))]
pub struct Options {
    /// A query, in XML-QL or XPath; its id is 1, or 2 for a second one
    #[arg(long, group = "what", value_name = "TEXT")]
    query: Vec<String>,
    /// A file with one query a line; a query's id is its line number
    #[arg(long, group = "what", value_name = "FILE")]
    queries: Vec<PathBuf>,
    /// A profile, or a folder of them; its id is its name without the extension
    #[arg(long, group = "what", value_name = "FILE_OR_FOLDER")]
    profiles: Vec<PathBuf>,
    /// The current version of another source, for joins
    #[arg(long, value_name = "SOURCE=FILE", value_parser = SourceFile::parse)]
    pub(super) with: Vec<SourceFile>,
    /// A folder of SCHEME/CODE.geojson, which give polygons to CAP areas that have only geocodes
    #[arg(long, env = "TIDINGS_BOUNDARIES", value_name = "FOLDER")]
    pub(super) boundaries: Option<PathBuf>,
    /// Print a JSON line for each document and profile that match
    #[arg(long, group = "format")]
    json: bool,
    /// Print a JSON line for each document, with the ids that match
    #[arg(long, group = "format")]
    ids: bool,
    /// Print a JSON line for each document, with the number that match
    #[arg(long, group = "format")]
    count: bool,
    /// Say on standard error why a profile has no result
    #[arg(long)]
    pub(super) explain: bool,
    /// Make no repairs: refuse whatever is not well-formed
    #[arg(long)]
    pub(super) strict: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// End with a JSON line of counts and times on standard error
    #[arg(long)]
    pub(super) stats: bool,
    /// A file, a folder (its *.xml, or else its *.json, *.geojson and *.pb) or - ; it stands for every source that --with does not name
    #[arg(required = true, value_name = "DOCUMENT")]
    pub(super) documents: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) document_limits: DocumentLimits,
    #[command(flatten)]
    pub(super) profile_limits: ProfileLimits,
}

/// One `--with`.
#[derive(Clone)]
pub struct SourceFile {
    pub source: String,
    pub file: PathBuf,
}

impl SourceFile {
    fn parse(text: &str) -> Result<Self, &'static str> {
        match text.split_once('=') {
            Some((source, file)) if !source.is_empty() && !file.is_empty() => {
                Ok(Self { source: source.to_owned(), file: file.into() })
            }
            _ => Err("write SOURCE=FILE"),
        }
    }
}

impl Options {
    /// Queries and profiles in the order of the command line, which clap keeps only in `arguments`.
    pub(super) fn given(&self, arguments: &ArgMatches) -> Vec<Given> {
        let places = |option| arguments.indices_of(option).into_iter().flatten();

        let mut by_place = BTreeMap::new();
        for (place, text) in places("query").zip(&self.query) {
            by_place.insert(place, Given::Query(text.clone()));
        }
        for (place, path) in places("queries").zip(&self.queries) {
            by_place.insert(place, Given::Queries(path.clone()));
        }
        for (place, path) in places("profiles").zip(&self.profiles) {
            by_place.insert(place, Given::Profiles(path.clone()));
        }
        by_place.into_values().collect()
    }

    pub(super) fn format(&self) -> Format {
        if self.json {
            Format::Json
        } else if self.ids {
            Format::Ids
        } else if self.count {
            Format::Count
        } else {
            Format::Readable
        }
    }

    pub(super) fn threads(&self) -> usize {
        self.threads.map_or_else(cores, usize::from).min(MOST_THREADS)
    }
}
