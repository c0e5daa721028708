//! Tempo maps in the files of other tools.
//!
//! [`read`] and [`write()`] choose a [`Format`] by the path's extension. Both give warnings, meant
//! for the user, that name whatever had to be assumed, moved or left out.

mod arrangement;
mod click;
mod dawproject;
mod downbeats;
mod error;
mod file;
mod format;
mod job;
pub(crate) mod json;
mod lead_in;
mod limits;
mod losses;
mod midi;
mod mixxx;
mod rekordbox;
mod svg;
mod table;
mod text;
mod timeline;
mod tracks;
mod xml;

use std::io::{Seek, Write};
use std::path::Path;

pub use error::FormatError;
pub use format::Format;
pub use job::Options;

use crate::map::{Refusal, TempoMap};
use error::Problem;
use job::Job;

/// A map that was read from a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The map.
    pub map: TempoMap,
    /// What the file did not say, so that it had to be assumed, and what was passed over.
    pub warnings: Vec<String>,
}

/// Reads the tempo map in a file.
pub fn read(path: &Path, options: &Options) -> Result<Import, FormatError> {
    let mut job = Job::new(path, options);
    match decode(&mut job) {
        Ok(map) => Ok(Import {
            map,
            warnings: job.warnings,
        }),
        Err(problem) => Err(FormatError::new("read", path, problem)),
    }
}

/// Writes a tempo map to a file, and gives the warnings. If it fails, the file is as it was.
pub fn write(path: &Path, map: &TempoMap, options: &Options) -> Result<Vec<String>, FormatError> {
    let mut job = Job::new(path, options);
    check_output(path, options)?;
    match file::replace(path, |out| encode(map, out, &mut job)) {
        Ok(()) => Ok(job.warnings),
        Err(problem) => Err(FormatError::new("write", path, problem)),
    }
}

/// The bytes that [`write()`] would put in a file at `path`, and the warnings.
pub(crate) fn to_bytes(
    path: &Path,
    map: &TempoMap,
    options: &Options,
) -> Result<(Vec<u8>, Vec<String>), FormatError> {
    let (mut job, mut out) = (Job::new(path, options), std::io::Cursor::default());
    match encode(map, &mut out, &mut job) {
        Ok(()) => Ok((out.into_inner(), job.warnings)),
        Err(problem) => Err(FormatError::new("write", path, problem)),
    }
}

/// The text of a `.json` map as UTF-8, for those who want the take in it too.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, FormatError> {
    json_text(&mut Job::new(path, &Options::default()))
        .map_err(|problem| FormatError::new("read", path, problem))
}

/// As [`write()`], for a map that is already in its format.
pub(crate) fn write_bytes(path: &Path, bytes: &[u8], options: &Options) -> Result<(), FormatError> {
    check_output(path, options)?;
    file::replace(path, |out| Ok(out.write_all(bytes)?))
        .map_err(|problem| FormatError::new("write", path, problem))
}

/// Refuses what [`write()`] would refuse whatever the map, so that it can be asked before long work.
pub(crate) fn check_output(path: &Path, options: &Options) -> Result<(), FormatError> {
    let check = || {
        Job::new(path, options).format(Format::writes)?;
        if options
            .audio
            .as_deref()
            .is_some_and(|audio| is_same_file(audio, path))
        {
            return Err(Problem::new("that would replace the recording itself"));
        }
        file::destination(path).map(drop)
    };
    check().map_err(|problem| FormatError::new("write", path, problem))
}

/// Refuses to write over the song or library that a map came from, which holds far more than its
/// tempo. A list of beats does not.
pub(crate) fn spare_source(
    path: &Path,
    source: &Path,
    format: Option<Format>,
) -> Result<(), String> {
    let is_only_beats = matches!(
        format,
        Some(Format::Json | Format::Beats | Format::Csv | Format::Labels)
    );
    if !is_only_beats && is_same_file(path, source) {
        return Err(format!(
            "writing over {} would lose all in it but the tempo map; give another name",
            source.display()
        ));
    }
    Ok(())
}

/// Whether two paths lead to one file that exists.
fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

fn json_text(job: &mut Job) -> Result<Vec<u8>, Problem> {
    let bytes = file::read(job.path, limits::bytes(Format::Json))?;
    Ok(text::decode(&bytes, job)?.into_owned().into_bytes())
}

fn decode(job: &mut Job) -> Result<TempoMap, Problem> {
    let format = job.format(Format::reads)?;
    let path = job.path;
    let bytes = || file::read(path, limits::bytes(format));
    match format {
        Format::Json => Ok(json::read(&json_text(job)?)?),
        Format::Beats | Format::Csv | Format::Labels => table::read(&bytes()?, format, job),
        Format::Midi => midi::read(&bytes()?, job),
        Format::Dawproject => dawproject::read(job),
        Format::Rekordbox => rekordbox::read(&bytes()?, job),
        Format::Mixxx => mixxx::beats::read(&bytes()?, job),
        Format::MixxxBars => mixxx::bars::read(&bytes()?, job),
        Format::MixxxLibrary => mixxx::library::read(job),
        Format::Click | Format::Svg => Err(format.wrong_way()),
    }
}

fn encode(map: &TempoMap, out: &mut (impl Write + Seek), job: &mut Job) -> Result<(), Problem> {
    let format = job.format(Format::writes)?;
    if map.beats().next().is_none() && format != Format::Json {
        return Err(Refusal::Empty.into());
    }
    losses::report(map, format, job);
    match format {
        Format::Json => Ok(out.write_all(json::write(map).as_bytes())?),
        Format::Beats | Format::Csv | Format::Labels => table::write(map, format, out, job),
        Format::Midi => midi::write(map, out, job),
        Format::Dawproject => dawproject::write(map, out, job),
        Format::Rekordbox => rekordbox::write(map, out, job),
        Format::Mixxx => mixxx::beats::write(map, out, job),
        Format::MixxxBars => mixxx::bars::write(map, out, job),
        Format::Click => click::write(map, out, job),
        Format::Svg => svg::write(map, out, job),
        Format::MixxxLibrary => Err(format.wrong_way()),
    }
}
