//! The live clock's beats, which stand in for hindsight's.

use super::analysis::Found;
use crate::time::Bpm;

/// A beat that the engine sent.
#[derive(Clone, Copy)]
pub(super) struct Sent {
    pub found: Found,
    pub bpm: Bpm,
}

impl Sent {
    /// Unless it is within half a beat of the last of them, as when the clock has just been moved.
    pub fn add_to(&self, beats: &mut Vec<Found>) {
        let Found { beat, .. } = self.found;
        let length = (self.bpm).seconds(
            beat.signature
                .map_or_else(Default::default, |signature| signature.beat()),
        );
        if (beats.last()).is_none_or(|last| beat.time - last.beat.time > length / 2.0) {
            beats.push(self.found);
        }
    }
}
