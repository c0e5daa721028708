//! The command line: one file a command.

mod completions;
mod convert;
mod failure;
mod output;
mod summary;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::{Failure, tell, warn};

/// Makes machines follow musicians: a live beat follower, tempo map and MIDI clock
#[derive(Parser)]
#[command(name = "barline", version)]
struct Barline {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Turn a tempo map from one format into another
    Convert(convert::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let outcome = match Barline::parse().command {
        Command::Convert(args) => convert::run(args),
        Command::Completions(args) => completions::run(args),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
