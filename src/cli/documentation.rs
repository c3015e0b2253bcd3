//! `tidings completions` and `tidings man`, which are made from the options themselves.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, Command};
use clap_complete::Shell;

#[derive(Args)]
pub struct CompletionOptions {
    /// The shell that is to read them
    shell: Shell,
}

#[derive(Args)]
pub struct ManOptions {
    /// Write a page for each command into this folder [default: print the main page]
    #[arg(value_name = "FOLDER")]
    folder: Option<PathBuf>,
}

pub fn completions(CompletionOptions { shell }: &CompletionOptions, mut command: Command) -> Result<u8> {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(*shell, &mut command, "tidings", &mut script);
    std::io::stdout().write_all(&script)?;
    Ok(0)
}

pub fn man(ManOptions { folder }: &ManOptions, command: Command) -> Result<u8> {
    match folder {
        Some(folder) => {
            let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder));
            written.with_context(|| folder.display().to_string())?;
        }
        None => clap_mangen::Man::new(command.disable_help_subcommand(true)).render(&mut std::io::stdout())?,
    }
    Ok(0)
}
