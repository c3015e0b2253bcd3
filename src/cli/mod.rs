//! The command line.

mod check;
mod inputs;
mod limits;
mod load;
mod matching;
mod progress;
mod report;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

/// A document was rejected, or the service failed.
const FAILED: u8 = 1;
/// A query, a profile or an option is wrong.
const MISUSED: u8 = 2;

#[derive(Parser)]
#[command(name = "tidings", version, about = "Matches XML documents against profiles, and pushes each person their fragment")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Match documents against queries or profiles, without the service
    Match(Box<matching::Options>),
    /// Validate profiles, and print what each means
    Check(check::Options),
}

/// Runs the `tidings` command with the process's arguments.
pub fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let outcome = match Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command {
        Command::Match(options) => matching::run(&options, matches.subcommand_matches("match").unwrap_or(&matches)),
        Command::Check(options) => check::run(&options),
    };
    ExitCode::from(outcome.unwrap_or_else(|error| {
        // A reader such as `head` has what it wanted.
        if error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe) {
            return 0;
        }
        eprintln!("{error:#}");
        MISUSED
    }))
}
