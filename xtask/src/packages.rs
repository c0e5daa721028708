//! The system packages that the tasks need, by their Debian names. `a|b` is either; `a` is the one
//! that gets installed.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use crate::process::{Run, command};

/// To compile the plugin and the program.
pub(crate) const BUILD: &[&str] = &[
    "gcc",
    "libc6-dev",
    "pkgconf|pkg-config",
    "libasound2-dev",
    "libjack-jackd2-dev|libjack-dev",
];
/// To compile Ableton Link.
pub(crate) const LINK: &[&str] = &["g++", "make", "cmake", "libclang-dev"];
/// What the editor loads when it opens.
pub(crate) const EDITOR: &[&str] = &[
    "libegl1",
    "libegl-mesa0",
    "libgl1",
    "libgl1-mesa-dri",
    "libx11-xcb1",
    "libxkbcommon-x11-0",
];
/// A screen, and a hand for the mouse.
pub(crate) const SCREEN: &[&str] = &["xvfb", "xdotool"];
/// Encodes the tests' audio files and decodes the demo's.
pub(crate) const FFMPEG: &[&str] = &["ffmpeg"];
/// The other ends of the tests: a JACK server and clock receiver, a network namespace, xmllint,
/// and a voice that must not start the clock.
pub(crate) const PEERS: &[&str] = &[
    "jackd2",
    "jack-midi-clock",
    "iproute2",
    "util-linux",
    "libxml2-utils",
    "espeak-ng",
];
pub(crate) const PYTHON: &[&str] = &["python3", "python3-venv"];

/// Installs those of the packages that are missing. Away from Debian it can only name them.
pub(crate) fn ensure(groups: &[&[&str]]) -> Result<()> {
    let wanted = groups.concat();
    if !Path::new("/etc/debian_version").exists() {
        let names: Vec<_> = wanted.iter().map(|choice| preferred(choice)).collect();
        eprintln!(
            "If this fails, install your system's equals of these Debian packages: {}",
            names.join(" ")
        );
        return Ok(());
    }
    let listing = command("dpkg-query")
        .args(["--show", "--showformat=${db:Status-Status} ${Package}\n"])
        .read_text()?;
    let missing = missing(&wanted, &listing);
    if missing.is_empty() {
        return Ok(());
    }
    // One stale source fails the update, yet the packages may well be had from the others.
    if let Err(error) = apt_get()?.arg("update").run() {
        eprintln!("xtask: {error:#}; trying to install all the same");
    }
    apt_get()?
        .args(["install", "--yes", "--no-install-recommends", "--no-remove"])
        .args(&missing)
        .run()
        .with_context(|| {
            format!(
                "install these packages, then try again: {}",
                missing.join(" ")
            )
        })
}

fn preferred(choice: &str) -> &str {
    choice.split_once('|').map_or(choice, |(first, _)| first)
}

fn missing<'a>(wanted: &[&'a str], listing: &str) -> Vec<&'a str> {
    let installed: Vec<_> = listing
        .lines()
        .filter_map(|line| line.strip_prefix("installed "))
        .collect();
    wanted
        .iter()
        .filter(|choice| !choice.split('|').any(|name| installed.contains(&name)))
        .map(|choice| preferred(choice))
        .collect()
}

fn apt_get() -> Result<Command> {
    let is_root = command("id").arg("-u").read_text()?.trim() == "0";
    let mut apt_get = command(if is_root { "env" } else { "sudo" });
    apt_get.args([
        "DEBIAN_FRONTEND=noninteractive",
        "apt-get",
        "--quiet",
        "--option=DPkg::Lock::Timeout=120",
    ]);
    Ok(apt_get)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_package_is_missing_unless_it_or_its_alternative_is_installed() {
        let listing = "installed gcc\nconfig-files cmake\ninstalled libjack-dev\n";
        let wanted = [
            "gcc",
            "cmake",
            "libjack-jackd2-dev|libjack-dev",
            "pkgconf|pkg-config",
        ];
        assert_eq!(super::missing(&wanted, listing), ["cmake", "pkgconf"]);
    }
}
