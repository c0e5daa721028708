//! `cargo xtask score`: the accuracy table, from the optimised program.

use std::path::{self, PathBuf};

use anyhow::{Result, bail, ensure};

use crate::process::{Run, cargo, command, root, target};
use crate::{packages, python};

/// What the whole songs are made from and played on, and what the synthesiser's Python package builds with.
const STUDIO: &[&str] = &[
    "fillets-ng-data-cs",
    "fluid-soundfont-gm",
    "freedoom",
    "hydrogen-drumkits",
    "mma",
    "musescore-general-soundfont",
    "openttd-openmsx",
    "opl3-soundfont",
    "simutrans-data",
    "timgm6mb-soundfont",
    "portaudio19-dev",
    "python3-dev",
    "g++",
];

pub(crate) fn run(args: &[String]) -> Result<()> {
    let folder = |index: usize, default: &str| {
        path::absolute(args.get(index).map_or(root().join(default), PathBuf::from))
    };
    if args.len() > 2 {
        bail!("usage: cargo xtask score [DATA [RECORDINGS]]");
    }
    let (data, recordings) = (folder(0, "../shared/data")?, folder(1, "../recordings")?);
    ensure!(
        data.join("test").is_dir(),
        "{} holds no test sets; docs/accuracy.md says what is needed",
        data.display()
    );
    packages::ensure(&[&["gcc", "libc6-dev"], STUDIO])?;
    let python = python::environment(
        "venv-score",
        include_str!("../../training/requirements.txt"),
    )?;
    // Beside the bundles' build, not over it: this program has no editor.
    let work = target()?.join("score");
    cargo("build --release --no-default-features --bin barline --target-dir")
        .arg(&work)
        .run()?;
    command(python)
        .args(["-m", "measure"])
        .args([work.join("release/barline"), work, data, recordings])
        .current_dir(root().join("training"))
        .run()
}
