//! Trials of the optimised build that are too long, or too heavy to install, for every test run.

use anyhow::Result;

use crate::process::{Run, cargo, command, target};
use crate::{bundle, packages, python};

/// JUCE's VST3 host, as a Python module.
const PEDALBOARD: &str = "numpy==2.4.6\npedalboard==0.9.26\n";

/// `cargo xtask soak`: 24 hours of audio through the optimised bundle, faster than real time.
pub(crate) fn soak(flags: &[String]) -> Result<()> {
    let bundles = bundle::release(flags)?;
    cargo("test --test host -- --ignored --nocapture soak::a_day")
        .env("BARLINE_BUNDLES", bundles)
        .run()
}

/// `cargo xtask hosts`: the optimised VST3 in Ardour and in pedalboard.
pub(crate) fn foreign_hosts(flags: &[String]) -> Result<()> {
    packages::ensure(&[&["ardour"]])?;
    let python = python::environment("venv-hosts", PEDALBOARD)?;
    let bundles = bundle::release(flags)?;
    cargo("test --test host -- --ignored --nocapture foreign")
        .env("BARLINE_BUNDLES", bundles)
        .env("BARLINE_PYTHON", python)
        .run()
}

/// `cargo xtask screenshots`: the editor on real music, into `docs/images`.
pub(crate) fn screenshots() -> Result<()> {
    packages::ensure(&[
        packages::EDITOR,
        packages::SCREEN,
        &["imagemagick", "fretsonfire-songs-muldjord"],
    ])?;
    bundle::release(&[])?;
    command("bash")
        .arg("docs/images/shoot.sh")
        .env("BARLINE", target()?.join("release/barline"))
        .run()
}
