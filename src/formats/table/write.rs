//! Writing a line a beat.

use std::io::Write;

use super::values;
use crate::formats::{Format, Job, Problem, text};
use crate::map::{Beat, Marker, TempoMap};
use crate::time::Seconds;

/// A marker this near a beat, in seconds, has the same time to six decimals.
const SAME: f64 = 5e-7;

pub(in crate::formats) fn write(
    map: &TempoMap,
    format: Format,
    out: &mut impl Write,
    job: &mut Job,
) -> Result<(), Problem> {
    let times_only = job.options.times_only;
    if format == Format::Csv {
        writeln!(
            out,
            "seconds{}",
            if times_only {
                ""
            } else {
                ",bar,beat,numerator,denominator,bpm,marker"
            }
        )?;
    }
    let markers = if times_only || format == Format::Beats {
        &[]
    } else {
        map.markers()
    };
    let mut markers = markers.iter().peekable();
    for beat in map.beats() {
        while let Some(marker) = markers.next_if(|marker| marker.time.0 < beat.time.0 - SAME) {
            write_marker(marker, format, out, job)?;
        }
        let Beat {
            bar,
            position,
            signature,
            ..
        } = beat;
        let time = seconds(beat.time);
        match format {
            Format::Labels if times_only => writeln!(out, "{time:.6}\t{time:.6}\t")?,
            _ if times_only => writeln!(out, "{time:.6}")?,
            Format::Labels => writeln!(out, "{time:.6}\t{time:.6}\t{bar}.{position}")?,
            Format::Csv => {
                let bpm = map.tempo_at(beat.quarters).map_or(0.0, |bpm| bpm.get());
                let here = markers.next_if(|marker| marker.time.0 < beat.time.0 + SAME);
                let name = here
                    .map(|marker| values::to_cell(&name(marker, job)))
                    .unwrap_or_default();
                // A spreadsheet would take `3/4` for a date, so the signature has two columns.
                writeln!(
                    out,
                    "{time:.6},{bar},{position},{},{},{bpm:.3},{name}",
                    signature.numerator(),
                    signature.denominator()
                )?;
            }
            _ => writeln!(out, "{time:.6}\t{position}")?,
        }
    }
    markers.try_for_each(|marker| write_marker(marker, format, out, job))
}

/// A time that never prints as `-0.000000`.
fn seconds(time: Seconds) -> f64 {
    if time.0.abs() < SAME { 0.0 } else { time.0 }
}

/// A marker's name. Without one its line would be taken for a beat.
fn name(marker: &Marker, job: &mut Job) -> String {
    let name = text::one_line(&marker.name, job);
    if text::trim(&name).is_empty() {
        "Marker".to_owned()
    } else {
        name
    }
}

fn write_marker(
    marker: &Marker,
    format: Format,
    out: &mut impl Write,
    job: &mut Job,
) -> Result<(), Problem> {
    let (time, mut name) = (seconds(marker.time), name(marker, job));
    if format == Format::Csv {
        return Ok(writeln!(out, "{time:.6},,,,,,{}", values::to_cell(&name))?);
    }
    if values::position(text::trim(name.trim().trim_matches('"'))).is_some() {
        job.warn("\"Marker\" was put before names that would be taken for a beat's number");
        name.insert_str(0, "Marker ");
    }
    Ok(writeln!(out, "{time:.6}\t{time:.6}\t{name}")?)
}
