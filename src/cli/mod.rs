//! The command line: one file a command.

mod analyze;
mod completions;
mod convert;
mod failure;
mod follow;
#[cfg(feature = "plugin")]
mod live;
mod music;
#[cfg(feature = "plugin")]
mod open;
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
    /// Run the live follower over a recording, and print each beat as it would be sent
    Follow(follow::Args),
    /// Find the best tempo map of a recording, from the whole of it
    Analyze(analyze::Args),
    /// Turn a tempo map from one format into another
    Convert(convert::Args),
    /// Correct a tempo map by eye and ear, in a window
    #[cfg(feature = "plugin")]
    Open(open::Args),
    /// Follow a band on JACK or the system's audio input, and send the clock
    #[cfg(feature = "plugin")]
    Live(live::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let outcome = match Barline::parse().command {
        Command::Follow(args) => follow::run(args),
        Command::Analyze(args) => analyze::run(args),
        Command::Convert(args) => convert::run(args),
        #[cfg(feature = "plugin")]
        Command::Open(args) => open::run(args),
        #[cfg(feature = "plugin")]
        Command::Live(args) => live::run(args),
        Command::Completions(args) => completions::run(args),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
