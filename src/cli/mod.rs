//! The command line.

mod check;
#[cfg(feature = "service")]
mod database;
mod documentation;
mod inputs;
mod limits;
mod load;
mod matching;
mod progress;
mod report;
#[cfg(feature = "service")]
mod serve;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

/// A document was rejected, or the service failed.
const FAILED: u8 = 1;
/// A query, a profile or an option is wrong.
const MISUSED: u8 = 2;

#[derive(Parser)]
#[command(
    name = "tidings",
    version,
    about = "Matches XML, JSON and GTFS-realtime documents against profiles, and pushes each person their fragment"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the service
    #[cfg(feature = "service")]
    Serve(Box<serve::Options>),
    /// Check a set-up, given the options of `serve`, and say what to mend
    #[cfg(feature = "service")]
    Doctor(Box<serve::Options>),
    /// Match documents against queries or profiles, without the service
    Match(Box<matching::Options>),
    /// Validate profiles, and print what each means
    Check(check::Options),
    /// Issue an admin token, or a publisher's
    #[cfg(feature = "service")]
    Token(database::TokenOptions),
    /// Write a whole installation to a file, as a backup or to move it
    #[cfg(feature = "service")]
    Export(database::BackupOptions),
    /// Read such a file into an unused database
    #[cfg(feature = "service")]
    Import(database::BackupOptions),
    /// Print completions for a shell
    Completions(documentation::CompletionOptions),
    /// Print the man page, or write one for each command
    Man(documentation::ManOptions),
}

/// Runs the `tidings` command with the process's arguments.
pub fn main() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let outcome = match Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command {
        Command::Match(options) => matching::run(&options, matches.subcommand_matches("match").unwrap_or(&matches)),
        Command::Check(options) => check::run(&options),
        Command::Completions(options) => documentation::completions(&options, Arguments::command()),
        Command::Man(options) => documentation::man(&options, Arguments::command()),
        #[cfg(feature = "service")]
        Command::Serve(options) => serve::run(&options),
        #[cfg(feature = "service")]
        Command::Doctor(options) => serve::doctor(&options),
        #[cfg(feature = "service")]
        Command::Token(options) => database::token(&options),
        #[cfg(feature = "service")]
        Command::Export(options) => database::export(&options),
        #[cfg(feature = "service")]
        Command::Import(options) => database::import(&options),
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

/// The exit status of work whose options were right.
#[cfg(feature = "service")]
fn failed(outcome: anyhow::Result<()>) -> u8 {
    outcome.inspect_err(|error| eprintln!("error: {error:#}")).map_or(FAILED, |()| 0)
}
