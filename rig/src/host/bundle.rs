//! The plugin that `cargo test` has just built, laid out as bundles. `BARLINE_BUNDLES` names a
//! folder of other bundles to test, such as `target/bundled`.

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Context, Result};

/// `Barline.clap`.
///
/// # Panics
/// If the running program is not a test or a benchmark of Barline.
pub fn clap() -> &'static Path {
    static PATH: LazyLock<PathBuf> =
        LazyLock::new(|| lay_out("Barline.clap").unwrap().join("Barline.clap"));
    &PATH
}

/// `Barline.vst3`, as on Linux.
///
/// # Panics
/// As [`clap`].
pub fn vst3() -> &'static Path {
    static PATH: LazyLock<PathBuf> = LazyLock::new(|| {
        let library = format!("Barline.vst3/Contents/{ARCH}-linux/Barline.so");
        lay_out(&library).unwrap().join("Barline.vst3")
    });
    &PATH
}

/// Copies the library to `name` in a folder of this program's own, which it returns.
fn lay_out(name: &str) -> Result<PathBuf> {
    if let Some(folder) = std::env::var_os("BARLINE_BUNDLES") {
        return Ok(fs::canonicalize(folder)?);
    }
    let program = std::env::current_exe()?;
    let library = program.with_file_name(format!("{DLL_PREFIX}barline{DLL_SUFFIX}"));
    let folder = program.with_extension("bundles");
    let (target, fresh) = (
        folder.join(name),
        folder.join(format!("{}.{}", name.len(), std::process::id())),
    );
    fs::create_dir_all(target.parent().unwrap_or(&folder))?;
    // Another process of this program may have the old one open, or be doing the same.
    fs::copy(&library, &fresh).with_context(|| format!("no plugin at {}", library.display()))?;
    fs::rename(&fresh, &target)?;
    Ok(folder)
}
