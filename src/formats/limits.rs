//! How much a file may hold. The limits are far above real use, and bound time and memory.

use super::{Format, Problem};

/// Bytes of XML or JSON, unpacked. A rekordbox collection of 100,000 tracks has about half.
pub(super) const DOCUMENT_BYTES: u64 = 256 << 20;
/// Bytes of any other file that is read whole.
pub(super) const FILE_BYTES: u64 = 64 << 20;
/// XML elements inside one another.
pub(super) const NESTING: usize = 64;
/// Beats, rows, tempo points, markers or tracks. A day at 200 BPM has 288,000 beats.
pub(super) const EVENTS: usize = 1_000_000;
/// XML elements, MIDI events or cells of a table, most of which are passed over.
pub(super) const ITEMS: usize = 10_000_000;

pub(super) fn bytes(format: Format) -> u64 {
    match format {
        Format::Json | Format::Rekordbox => DOCUMENT_BYTES,
        _ => FILE_BYTES,
    }
}

pub(super) fn check_bytes(bytes: u64, most: u64, what: &str) -> Result<(), Problem> {
    if bytes > most {
        return Err(Problem::new(format_args!(
            "{what} is larger than the limit of {} MB",
            most >> 20
        )));
    }
    Ok(())
}

pub(super) fn check_count(count: usize, most: usize, things: &str) -> Result<(), Problem> {
    if count > most {
        return Err(Problem::new(format_args!(
            "it has more than the limit of {most} {things}"
        )));
    }
    Ok(())
}
