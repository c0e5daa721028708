//! What the tracker hands on of the song that it follows: to the clock, and to the take.

use std::f64::consts::SQRT_2;

use super::{Followed, Tracker};
use crate::follow::clock::Aim;
use crate::follow::counting::felt_beat;
use crate::follow::song::NEAR_TEMPO;
use crate::follow::{BarLine, Basis, astray};
use crate::time::{Bpm, Quarters, Seconds};

/// Seconds of trust for which Start may wait for the count to turn to 3/4. A cross-rhythm sounds the same, for ever.
const WALTZ_PATIENCE: f64 = 4.0;
/// The ratio on each side of a tapped tempo that leaves out every octave of its cross-rhythm.
const CROSS_ROOM: f64 = 1.15;

impl Tracker {
    /// Seconds by which the clock is meant to run ahead of the band.
    pub(super) fn ahead(&self) -> f64 {
        let lead = Some(self.settings.lead.0).filter(|lead| lead.is_finite());
        let nudge = self.followed.as_ref().map(|followed| followed.nudge);
        lead.unwrap_or(0.0) - nudge.unwrap_or(0.0)
    }

    pub(in crate::follow) fn aim(&self) -> Option<Aim> {
        let followed = self.followed.as_ref()?;
        let Followed { song, sure, .. } = followed;
        // As the band comes back from a break, the filter is still feeling for its tempo.
        let lean = if self.is_coasting() || followed.insists() || followed.absence.is_break() {
            0.0
        } else {
            song.lean_to(self.best)
        };
        let may_wait = !self.running && !followed.vouched && followed.trust < WALTZ_PATIENCE;
        Some(Aim {
            song: self.songs,
            time: Seconds(song.pulse().next + lean - self.ahead()),
            position: Quarters(song.quarters_at(song.pulse().next)),
            bpm: Bpm::clamped(60.0 / song.seconds_a_quarter()),
            signature: song.bars().signature(),
            by_ear: self.settings.signature.is_none(),
            sure: *sure && !(may_wait && song.may_be_a_waltz(&self.recent)),
        })
    }

    /// The band's bar line for a downbeat that is sent at a time, if the count has a basis.
    pub(in crate::follow) fn bar_line(&self, sent: Seconds) -> Option<BarLine> {
        let followed = self.followed.as_ref()?;
        let basis = match () {
            () if followed.song.bars().is_pinned() => Basis::One,
            () if followed.vouched => Basis::Player,
            () => followed.basis?,
        };
        let beat = followed.song.seconds_a_quarter() * felt_beat(self.settings.signature);
        Some(BarLine {
            time: sent + Seconds(self.ahead()),
            basis,
            tempi: self.chosen_tempi(followed),
            insisted: followed.insists().then_some(Seconds(beat)),
        })
    }

    /// None once the band has changed tempo, since the player's choice may not suit what came before.
    fn chosen_tempi(&self, followed: &Followed) -> Option<[Bpm; 2]> {
        let quarter = followed.song.seconds_a_quarter();
        let room = match () {
            () if self.veto.stands() => CROSS_ROOM,
            () if astray(quarter, followed.counted?) < NEAR_TEMPO => SQRT_2,
            () => return None,
        };
        Some([room.recip(), room].map(|factor| Bpm::clamped(60.0 / quarter * factor)))
    }
}
