//! Whether the clock's place on or between the network's beats is the player's choice, and how long that holds.
//!
//! A choice is kept by counting round each half beat that the network jumps. But in vague music the network also
//! slides, and one slide that goes uncounted would leave the clock on the offbeat for the rest of the song.

use super::Followed;
use crate::follow::pulse::Pulse;

/// The network's agreement with a pulse above which it is not about to wander.
const SURE: f32 = 0.6;
/// The share of a step past which taps were meant for its offbeat. A rough hand and an early pulse add up to less.
const MEANT: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Footing {
    /// The clock goes with the network.
    Free,
    /// It keeps its phase until the pulse slides.
    Loose,
    /// The player has put it between beats that were plainly heard.
    Firm,
}

impl Followed {
    pub(super) fn keeps_its_phase(&self) -> bool {
        self.footing != Footing::Free
    }

    /// Takes the present phase for the player's. `agreement` is the network's with the steps.
    pub(super) fn keep_its_phase(&mut self, agreement: f32) {
        self.footing = if self.song.bars().is_shifted() && agreement > SURE {
            Footing::Firm
        } else {
            Footing::Loose
        };
    }

    /// Whether the clock's beats may be left between those of a rival that is taken up.
    pub(super) fn may_stand_between(&self, rival: Pulse) -> bool {
        let apart = self.song.pulse().steps_from(rival);
        self.keeps_its_phase() && (self.song.bars().is_shifted() || apart > MEANT)
    }

    /// The pulse has moved to another tempo, and nothing tells whether the band went with it.
    pub(super) fn slide(&mut self) {
        if self.footing == Footing::Loose {
            self.footing = Footing::Free;
            if self.song.bars().is_shifted() {
                self.song.doubt_the_count();
                self.song.unshift();
            }
        }
    }
}
