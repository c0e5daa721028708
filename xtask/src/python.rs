//! Pinned Python tools, in virtual environments under the target directory.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;

use crate::packages;
use crate::process::{Run, command, target};

/// The interpreter of the environment `name`, made anew if `requirements` has changed.
pub(crate) fn environment(name: &str, requirements: &str) -> Result<PathBuf> {
    let folder = target()?.join(name);
    let python = folder.join(if cfg!(windows) {
        "Scripts/python.exe"
    } else {
        "bin/python"
    });
    let installed = folder.join("installed.txt");
    if python.exists() && fs::read_to_string(&installed).is_ok_and(|text| text == requirements) {
        return Ok(python);
    }
    packages::ensure(&[packages::PYTHON])?;
    command(if cfg!(windows) { "python" } else { "python3" })
        .args(["-m", "venv", "--clear"])
        .arg(&folder)
        .run()?;
    let wanted = folder.join("wanted.txt");
    fs::write(&wanted, requirements)?;
    command(&python)
        .args([
            "-m",
            "pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "--requirement",
        ])
        .arg(&wanted)
        .run()?;
    fs::rename(wanted, installed)?;
    Ok(python)
}
