//! `cargo xtask dist`: one archive of the bundles, the program, the manual and the licences.

use std::collections::BTreeSet;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::bundle::{self, CLAP, VST3};
use crate::install::copy;
use crate::process::{Run, cargo, command, root, target};

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "barline.bash"),
    ("fish", "barline.fish"),
    ("powershell", "_barline.ps1"),
    ("zsh", "_barline"),
];

const GPL_NOTICE: &str = "\
This build includes Ableton Link, so as a whole it is under the GNU General Public License,
version 2 or later. Whoever passes it on must offer its source code too.

";

pub(crate) fn run(flags: &[String]) -> Result<()> {
    ensure!(
        flags.iter().all(|flag| flag == bundle::NO_LINK),
        "dist takes no flag but {}",
        bundle::NO_LINK
    );
    let bundled = bundle::release(flags)?;
    let program_name = format!("barline{EXE_SUFFIX}");
    let program = target()?.join("release").join(&program_name);
    let version = command(&program).arg("--version").read_text()?;
    let name = format!("{}-{OS}-{ARCH}", version.trim().replace(' ', "-"));

    let dist = target()?.join("dist");
    let folder = dist.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    copy(&program, &folder.join(program_name))?;
    for bundle in [CLAP, VST3] {
        copy(&bundled.join(bundle), &folder.join(bundle))?;
    }
    for item in ["README.md", "docs", "LICENSE-MIT", "LICENSE-APACHE"] {
        copy(&root().join(item), &folder.join(item))?;
    }
    fs::create_dir(folder.join("completions"))?;
    for (shell, file) in COMPLETIONS {
        let script = command(&program).args(["completions", shell]).read()?;
        fs::write(folder.join("completions").join(file), script)?;
    }
    third_party_licences(&folder.join("licences"), bundle::has_link(flags))?;

    // The tar of Windows and macOS writes either kind, by the archive's extension.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    command("tar")
        .args(["-a", "-c", "-f", &archive, &name])
        .current_dir(&dist)
        .run()?;
    println!("{}", dist.join(archive).display());
    Ok(())
}

/// Gathers the licence files of the fonts and of every crate in the build, with a list of them.
fn third_party_licences(folder: &Path, link: bool) -> Result<()> {
    let features = if link { "--features=link" } else { "" };
    let tree = cargo(&format!(
        "tree --package barline --edges normal,no-proc-macro --prefix none {features}"
    ))
    .args(["--format", "{p}\t{l}"])
    .read_text()?;
    let crates: BTreeSet<_> = tree
        .lines()
        .skip(1)
        .map(|line| line.trim_end_matches(" (*)"))
        .collect();
    let sources = crate_sources()?;
    let mut list = if link {
        GPL_NOTICE.to_owned()
    } else {
        String::new()
    };
    for line in crates {
        let (package, _) = line
            .split_once('\t')
            .context("cargo tree printed no licence")?;
        let name = package.replacen(" v", "-", 1);
        let source = sources.iter().find(|source| source.ends_with(&name));
        copy_licences(
            source.with_context(|| format!("cannot find the source of {package}"))?,
            &folder.join(name),
        )?;
        list.extend([line, "\n"]);
    }
    copy_licences(&root().join("assets"), &folder.join("assets"))?;
    Ok(fs::write(folder.join("README.txt"), list)?)
}

/// The folder of each crate that Cargo knows of for this system.
fn crate_sources() -> Result<Vec<PathBuf>> {
    let metadata = cargo("metadata --format-version 1 --all-features --filter-platform host-tuple")
        .read_text()?;
    Ok(metadata
        .split("\"manifest_path\":\"")
        .skip(1)
        .filter_map(|rest| {
            Some(
                Path::new(&rest.split_once('"')?.0.replace("\\\\", "\\"))
                    .parent()?
                    .to_owned(),
            )
        })
        .collect())
}

fn copy_licences(from: &Path, to: &Path) -> Result<()> {
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        let (from, to) = (from.join(&name), to.join(&name));
        let name = name.to_string_lossy().to_uppercase();
        if from.is_dir() {
            copy_licences(&from, &to)?;
        } else if ["LICEN", "COPYING", "NOTICE", "OFL", "UFL", "GNU-GPL"]
            .iter()
            .any(|word| name.contains(word))
        {
            copy(&from, &to)?;
        }
    }
    Ok(())
}
