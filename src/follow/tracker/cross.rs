//! Taps against a cross-rhythm. The network may hear triplets in twos for a whole song, and would soon have its
//! way again. So once the player has tapped three against two or four, the old tempo is no longer taken up.

use super::Tracker;
use crate::follow::astray;
use crate::follow::count_in::CLICKS;
use crate::follow::counting::{is_compound, may_be_dotted};
use crate::follow::pulse::Pulse;

/// Octaves by which taps may miss a cross-rhythm, and a rival the tempo that is refused.
const ROUGH_TAPS: f64 = 0.07;
const ROUGH_RIVAL: f64 = 0.15;
/// The confidence at which the network has come round by itself. Then the band had changed tempo, and may change back.
const CONVERTED: f32 = 0.9;

/// Octaves by which two periods miss three against two or four.
pub(super) fn off_a_cross_rhythm(period: f64, other: f64) -> f64 {
    (astray(period, other) - (4.0_f64 / 3.0).log2()).abs()
}

/// A tempo that the player has tapped against. Both fields are periods, in any octave.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Veto {
    /// The one that was followed at the first of the last run of taps.
    before_taps: Option<f64>,
    refused: Option<f64>,
}

impl Veto {
    pub(super) fn stands(self) -> bool {
        self.refused.is_some()
    }

    pub(super) fn covers(self, pulse: Pulse) -> bool {
        (self.refused).is_some_and(|refused| astray(pulse.period, refused) < ROUGH_RIVAL)
    }
}

impl Tracker {
    /// Refuses the tempo that was followed, or the filter's, if a run of taps on these beats crosses it.
    /// Taps on a refused one allow it again.
    pub(super) fn weigh_taps(&mut self, beats: Pulse) {
        let (heard, signature) = (!self.is_coasting(), self.settings.signature);
        let veto = &mut self.veto;
        if self.taps.count() == 1 {
            veto.before_taps =
                (self.followed.as_ref()).map(|followed| followed.song.pulse().period);
        }
        // These can be counted from either pulse.
        let dotted = is_compound(signature) || may_be_dotted(signature);
        let crosses = |&period: &f64| off_a_cross_rhythm(beats.period, period) < ROUGH_TAPS;
        if veto.covers(beats) {
            veto.refused = None;
        } else if heard && !dotted && self.taps.count() >= CLICKS {
            let old = veto.before_taps.into_iter().chain([self.best.period]);
            veto.refused = old.chain(veto.refused).find(crosses);
        }
    }

    pub(super) fn review_the_veto(&mut self) {
        let stopped = (self.followed.as_ref()).is_none_or(|followed| followed.absence.is_break());
        if stopped || self.confidence > CONVERTED {
            self.veto.refused = None;
        }
    }
}
