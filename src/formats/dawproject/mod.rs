//! DAWproject archives: tempo and signature automation, markers, and the recording.

mod read;
mod recording;
mod write;

pub(super) use read::read;
pub(super) use write::write;

const PROJECT: &str = "project.xml";

/// Comments on the automation, by which Barline knows where its own map begins and ends. The first
/// follows the text of a `FirstBeat`.
const AT_QUARTER: &str = ", at quarter ";
const ENDS_AT: &str = "Barline: the map ends at quarter ";
