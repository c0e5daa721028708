//! Standard MIDI Files: tempo, signatures and markers.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
