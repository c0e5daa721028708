//! Reading a file of bounded size, and replacing one in a single step.

use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use super::{Problem, limits};

pub(super) fn read(path: &Path, most: u64) -> Result<Vec<u8>, Problem> {
    let file = File::open(path)?;
    let claimed = file.metadata()?.len();
    read_bounded(file, claimed, most, "the file")
}

/// Reads all of `source`, whose `claimed` size may be a lie, or unknown and zero.
pub(super) fn read_bounded(
    source: impl Read,
    claimed: u64,
    most: u64,
    what: &str,
) -> Result<Vec<u8>, Problem> {
    limits::check_bytes(claimed, most, what)?;
    let mut bytes = Vec::with_capacity(claimed as usize);
    source.take(most + 1).read_to_end(&mut bytes)?;
    limits::check_bytes(bytes.len() as u64, most, what)?;
    if bytes.is_empty() {
        return Err(Problem::new(format_args!("{what} is empty")));
    }
    Ok(bytes)
}

/// Where a file written to `path` ends up, behind any link, if it may be put there.
pub(super) fn destination(path: &Path) -> Result<PathBuf, Problem> {
    match fs::metadata(path) {
        Ok(old) if !old.is_file() => Err(Problem::new("it is a folder or a device, not a file")),
        Ok(old) if old.permissions().readonly() => Err(Problem::new("the file is read-only")),
        Ok(_) => Ok(path.canonicalize()?),
        Err(_) => {
            let path = std::path::absolute(path)?;
            if path.parent().is_some_and(Path::is_dir) {
                Ok(path)
            } else {
                Err(Problem::new("its folder does not exist"))
            }
        }
    }
}

/// Lets `fill` write a new file beside `path`, which takes its place once it is whole and on disk.
pub(super) fn replace(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let path = destination(path)?;
    let folder = path.parent().unwrap_or(&path);
    // Made with `create_new`, it has the permissions of any new file rather than private ones.
    let new = tempfile::Builder::new()
        .prefix(".barline-")
        .make_in(folder, |path| File::create_new(path))?;
    if let Ok(old) = fs::metadata(&path) {
        // Some file systems have no permissions to keep.
        let _ = new.as_file().set_permissions(old.permissions());
    }
    let mut out = BufWriter::new(new.as_file());
    fill(&mut out)?;
    out.flush()?;
    drop(out);
    new.as_file().sync_all()?;
    new.persist(&path).map_err(|failed| failed.error)?;
    Ok(())
}
