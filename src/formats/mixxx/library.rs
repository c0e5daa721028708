//! One track's beats from `mixxxdb.sqlite`, which is opened read-only.

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, Row};

use super::beats;
use crate::formats::error::quoted;
use crate::formats::tracks::{self, TrackName};
use crate::formats::{Job, Problem, limits};
use crate::map::TempoMap;
use crate::time::{SampleRate, Seconds};

const VERSIONS: [&str; 3] = ["BeatGrid-1.0", "BeatGrid-2.0", "BeatMap-1.0"];

pub(in crate::formats) fn read(job: &mut Job) -> Result<TempoMap, Problem> {
    // An absolute path cannot be taken for a `file:` address with options of its own.
    let library =
        Connection::open_with_flags(job.path.canonicalize()?, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    let not_mixxx = |cause: &dyn std::fmt::Display| {
        Problem::new(format_args!("it is not a Mixxx library ({cause})"))
    };
    let columns = columns(&library, "library").map_err(|error| not_mixxx(&error))?;
    let has = |name: &str| columns.iter().any(|column| column == name);
    if !has("beats") {
        return Err(not_mixxx(&"it has no library.beats"));
    }
    // Only names from this file go into the SQL. What the user typed is matched outside it.
    let column = |name: &'static str| if has(name) { name } else { "NULL" };
    let path = if has("location") && !self::columns(&library, "track_locations")?.is_empty() {
        "(SELECT files.location FROM track_locations AS files WHERE files.id = library.location)"
    } else {
        "NULL"
    };
    let (artist, title, deleted) = (column("artist"), column("title"), column("mixxx_deleted"));
    let mut listing = library.prepare(&format!(
        "SELECT id, {artist}, {title}, {path}, length(beats) FROM library WHERE length(beats) > 0 AND NOT coalesce({deleted}, 0) ORDER BY id"
    ))?;
    let (mut rows, mut found) = (listing.query([])?, Vec::new());
    while let Some(row) = rows.next()? {
        let (id, size): (i64, i64) = (row.get(0)?, row.get(4)?);
        found.push((
            TrackName {
                id: id.to_string(),
                artist: text(row, 1),
                title: text(row, 2),
                path: text(row, 3),
            },
            (id, size),
        ));
        limits::check_count(found.len(), limits::EVENTS, "tracks")?;
    }
    let (id, size) = tracks::choose(found, job.options.track.as_deref())?;
    limits::check_bytes(size.unsigned_abs(), limits::FILE_BYTES, "the track's grid")?;

    let (version, rate, duration) = (
        column("beats_version"),
        column("samplerate"),
        column("duration"),
    );
    let (blob, version, rate, duration): (Vec<u8>, String, Option<f64>, Option<f64>) = library.query_row(
        &format!("SELECT CAST(beats AS BLOB), {version}, CAST({rate} AS REAL), CAST({duration} AS REAL) FROM library WHERE id = ?1"),
        [id],
        |row| Ok((row.get(0)?, text(row, 1), row.get(2)?, row.get(3)?)),
    )?;
    if !version.is_empty() && !VERSIONS.contains(&version.as_str()) {
        return Err(Problem::new(format_args!(
            "the track's beats are {}, and Barline reads {}",
            quoted(&version),
            VERSIONS.join(", ")
        )));
    }
    let rate = match rate.and_then(|hertz| SampleRate::new(hertz).ok()) {
        Some(rate) => rate,
        None => super::sample_rate(job)?,
    };
    beats::read_blob(
        &blob,
        rate,
        duration.filter(|&seconds| seconds > 0.0).map(Seconds),
        job,
    )
}

/// The stored columns of a real table. A view or a computed column has none, as it could take for ever.
fn columns(library: &Connection, table: &str) -> rusqlite::Result<Vec<String>> {
    let mut query = library.prepare(
        "SELECT lower(columns.name) FROM sqlite_master AS tables, pragma_table_info(tables.name) AS columns \
         WHERE tables.type = 'table' AND tables.rootpage > 0 AND tables.name = ?1",
    )?;
    query.query_map([table], |row| row.get(0))?.collect()
}

/// Tags come from other people's files, so they need not be valid UTF-8.
fn text(row: &Row, column: usize) -> String {
    match row.get_ref(column) {
        Ok(ValueRef::Text(bytes)) => String::from_utf8_lossy(bytes).into_owned(),
        _ => String::new(),
    }
}
