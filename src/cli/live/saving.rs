//! `--save`: the map of what was heard, written on leaving.

use std::path::{Path, PathBuf};

use super::{Failure, tell, warn};
use crate::cli::output;
use crate::formats::{Format, Options};
use crate::take::Take;

/// Finds out before the set, and not after it, that `path` will not do.
pub(super) fn check(path: &Path) -> Result<(), Failure> {
    let name = path.display();
    if !Format::of(path).is_some_and(Format::writes) {
        return Err(Failure::usage(format_args!(
            "{name} is not named as a map that Barline writes, such as .json or .mid"
        )));
    }
    if path.is_dir() {
        return Err(Failure::new(format_args!("{name} is a folder")));
    }
    let folder = path.parent().filter(|folder| folder != &"");
    tempfile::tempfile_in(folder.unwrap_or(".".as_ref()))
        .map(drop)
        .map_err(|error| Failure::new(format_args!("{name} cannot be written: {error}")))
}

pub(super) fn save(take: &Take, path: &Path) -> Result<(), Failure> {
    take.flush();
    let (kept, name) = (take.snapshot(), path.display());
    if kept.map.is_empty() {
        warn(format_args!(
            "no pulse was heard, so {name} was not written"
        ));
        return Ok(());
    }
    let paths = [PathBuf::from(path)];
    output::deliver(
        &kept.map,
        Some(&kept.to_json()),
        path,
        &paths,
        &Options::default(),
    )?;
    tell(format_args!("Saved {name}"));
    Ok(())
}
