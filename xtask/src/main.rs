//! The project's tasks, run as `cargo xtask TASK`.

mod bundle;
mod checks;
mod demo;
mod dist;
mod install;
mod packages;
mod process;
mod python;
mod score;
mod trials;

use std::process::ExitCode;

use anyhow::{Result, bail};

const USAGE: &str = "\
Usage: cargo xtask TASK

  demo [AUDIO]                play a file, or a generated band, through the CLAP and show the clock
  test                        run the lints and all tests
  bundle [barline] [FLAGS]    build Barline.clap and Barline.vst3; FLAGS go to cargo build
  install                     build the bundles and copy them to your plugin folders
  dist                        make an archive of the bundles, the program and the licences
  score [DATA [RECORDINGS]]   measure how well the follower and the analyser find beats
  soak                        play 24 hours of audio through the bundle
  hosts                       run the VST3 in Ardour and pedalboard
  screenshots                 take the manual's pictures of the editor

Tasks that build the bundles take --no-link, which leaves out Ableton Link and with it the GPL.";

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    match run(&args) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(args: &[String]) -> Result<()> {
    let (task, args) = args
        .split_first()
        .map_or(("help", args), |(task, args)| (task.as_str(), args));
    match (task, args) {
        ("test", []) => checks::run(),
        ("bundle", _) => bundle::run(args),
        ("install", _) => install::run(args),
        ("dist", _) => dist::run(args),
        ("demo", _) => demo::run(args),
        ("score", _) => score::run(args),
        ("soak", _) => trials::soak(args),
        ("hosts", _) => trials::foreign_hosts(args),
        ("screenshots", []) => trials::screenshots(),
        ("help" | "--help" | "-h", _) => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("no such task, or not with these arguments\n\n{USAGE}"),
    }
}
