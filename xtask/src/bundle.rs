//! `cargo xtask bundle`: the CLAP and VST3 bundles, in `target/bundled`.

use std::path::PathBuf;

use anyhow::Result;

use crate::packages;
use crate::process::{Run, cargo, root, target};

pub(crate) const CLAP: &str = "Barline.clap";
pub(crate) const VST3: &str = "Barline.vst3";
pub(crate) const NO_LINK: &str = "--no-link";

pub(crate) fn run(args: &[String]) -> Result<()> {
    let flags = match args {
        [package, flags @ ..] if package == "barline" => flags,
        [option, package, flags @ ..] if option == "-p" && package == "barline" => flags,
        flags => flags,
    };
    build(flags).map(drop)
}

/// Builds optimised bundles and gives their folder.
pub(crate) fn release(flags: &[String]) -> Result<PathBuf> {
    build(&[flags, &["--release".to_owned()]].concat())
}

/// Whether a build with these flags has Ableton Link in it.
pub(crate) fn has_link(flags: &[String]) -> bool {
    !flags.iter().any(|flag| flag == NO_LINK)
}

fn build(flags: &[String]) -> Result<PathBuf> {
    let link = has_link(flags);
    packages::ensure(&[packages::BUILD, if link { packages::LINK } else { &[] }])?;
    // The bundler knows the long flag only, and would pack a stale debug build for the short one.
    let flags: Vec<String> = flags
        .iter()
        .filter(|flag| *flag != NO_LINK)
        .map(|flag| {
            if flag == "-r" {
                "--release".to_owned()
            } else {
                flag.clone()
            }
        })
        .collect();
    let mut build = cargo("build --package barline");
    if link {
        build.arg("--features=link");
    }
    if !flags
        .iter()
        .any(|flag| flag == "--release" || flag.starts_with("--profile"))
    {
        // A debug bundle aborts if the audio thread allocates.
        build.arg("--features=nice-plug/assert_process_allocs");
    }
    build.args(&flags).run()?;

    let target = target()?;
    let caller = std::env::current_dir()?;
    std::env::set_current_dir(root())?;
    nice_plug_xtask::bundle(&target, "barline", &flags, false)?;
    std::env::set_current_dir(caller)?;
    Ok(target.join("bundled"))
}
