//! `barline completions`: a script that lets a shell complete commands and flags.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Barline, Failure};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The shell to write the script for
    shell: Shell,
}

pub(super) fn run(args: Args) -> Result<(), Failure> {
    // The generator panics on a failed write, so it gets a buffer rather than the pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Barline::command(), "barline", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
