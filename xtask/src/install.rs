//! `cargo xtask install`: the bundles, in the folders where hosts look for a user's plugins.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::bundle::{self, CLAP, VST3};
use crate::packages;

pub(crate) fn run(flags: &[String]) -> Result<()> {
    let folders = plugin_folders()?;
    packages::ensure(&[packages::EDITOR])?;
    let bundled = bundle::release(flags)?;
    for (name, folder) in [CLAP, VST3].into_iter().zip(folders) {
        let installed = folder.join(name);
        copy(&bundled.join(name), &installed)?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

/// The user's CLAP and VST3 folders, as the two specifications name them.
fn plugin_folders() -> Result<[PathBuf; 2]> {
    let (variable, folders) = if cfg!(windows) {
        (
            "LOCALAPPDATA",
            ["Programs/Common/CLAP", "Programs/Common/VST3"],
        )
    } else if cfg!(target_os = "macos") {
        (
            "HOME",
            ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"],
        )
    } else {
        ("HOME", [".clap", ".vst3"])
    };
    let home = std::env::var_os(variable).with_context(|| format!("{variable} is not set"))?;
    Ok(folders.map(|folder| Path::new(&home).join(folder)))
}

/// Copies a file or a folder. Each file is renamed into place, because writing over a library
/// would crash a host that has it loaded.
pub(crate) fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        for entry in fs::read_dir(from)? {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))?;
        }
        return Ok(());
    }
    let partial = to.with_added_extension("partial");
    to.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::copy(from, &partial))
        .and_then(|_| fs::rename(&partial, to))
        .with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))
}
