//! Trials of the optimised build that are too long, or too heavy to install, for every test run.

use std::process::Command;

use anyhow::Result;

use crate::process::{Run, cargo, command, target};
use crate::{bundle, packages, python};

/// JUCE's VST3 host, as a Python module.
const PEDALBOARD: &str = "numpy==2.4.6\npedalboard==0.9.26\n";

/// `cargo xtask soak`: 24 hours of audio through the optimised bundle, faster than real time.
pub(crate) fn soak(flags: &[String]) -> Result<()> {
    host_test("soak::a_day", flags)?.run()
}

/// `cargo xtask hosts`: the optimised VST3 in Ardour and in pedalboard.
pub(crate) fn foreign_hosts(flags: &[String]) -> Result<()> {
    packages::ensure(&[&["ardour"]])?;
    let python = python::environment("venv-hosts", PEDALBOARD)?;
    host_test("foreign", flags)?
        .env("BARLINE_PYTHON", python)
        .run()
}

/// The ignored tests with this name, on the optimised bundles. They are built as `cargo xtask test`
/// builds them, so that the two share their dependencies.
fn host_test(name: &str, flags: &[String]) -> Result<Command> {
    packages::ensure(&[packages::LINK])?;
    let mut test =
        cargo("test --locked --workspace --all-features --test host -- --ignored --nocapture");
    test.arg(name)
        .env("BARLINE_BUNDLES", bundle::release(flags)?);
    Ok(test)
}

/// `cargo xtask screenshots`: the editor on real music, into `docs/images`.
pub(crate) fn screenshots() -> Result<()> {
    packages::ensure(&[
        packages::EDITOR,
        packages::SCREEN,
        packages::FFMPEG,
        &["imagemagick", "fretsonfire-songs-sectoid"],
    ])?;
    bundle::release(&[])?;
    command("bash")
        .arg("docs/images/shoot.sh")
        .env("BARLINE", target()?.join("release/barline"))
        .run()
}
