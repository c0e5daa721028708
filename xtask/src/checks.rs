//! `cargo xtask test`: every lint and every test, the quick ones first.

use anyhow::Result;

use crate::packages::{self, BUILD, EDITOR, FFMPEG, LINK, PEERS, SCREEN};
use crate::process::{Run, cargo, command, root};
use crate::python;

pub(crate) fn run() -> Result<()> {
    packages::ensure(&[BUILD, LINK, EDITOR, SCREEN, FFMPEG, PEERS])?;
    let python = python::environment("venv", include_str!("../requirements.txt"))?;

    cargo("fmt --all --check").run()?;
    command(&python).args(["-m", "ruff", "check", "."]).run()?;
    command(&python)
        .args(["-m", "ruff", "format", "--check", "."])
        .run()?;
    command(&python)
        .args(["-m", "mypy", "."])
        .current_dir(root().join("training"))
        .run()?;

    // Each set of features costs a build of the dependencies, so the tests use one.
    cargo("clippy --locked --workspace --all-targets --all-features -- -D warnings").run()?;
    cargo("check --locked --package barline --no-default-features").run()?;
    cargo("test --locked --workspace --all-features --no-fail-fast")
        .env("BARLINE_PYTHON", &python)
        .run()
}
