//! When the clock has run by itself, in a stop or under Hold. The player's corrections stand if the band comes back
//! on the clock. If not, they spoke of a phase and a count that the band has left, and are kept only as a guess.

use super::{Footing, SETTLED, Tracker};
use crate::follow::song::Song;
use crate::follow::wrapped;

/// The confidence at which the band has been found again.
pub(super) const FOUND: f32 = 0.5;
/// The share of a step within which it is on the clock.
pub(super) const ON_THE_CLOCK: f64 = 0.15;
/// Seconds for which the band may have been back before that is noticed.
const UNNOTICED: f64 = 2.0;
/// Seconds for which the band may well be on any phase. Vague music is never plainly found, and needs steadying too.
const RECENT: f64 = 8.0;
/// Seconds for which the network goes on about what it heard under Hold.
const LINGERING: f64 = 2.0;

/// The clock's count at the last moment that it ran by itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct Parting {
    seconds: f64,
    quarters: f64,
    held: bool,
}

impl Parting {
    pub(super) fn at(seconds: f64, song: &Song) -> Self {
        Self {
            seconds,
            quarters: song.quarters_at(seconds),
            held: false,
        }
    }

    pub(super) fn is_recent(self, now: f64) -> bool {
        now - self.seconds < RECENT
    }

    pub(super) fn was_just_held(self, now: f64) -> bool {
        self.held && now - self.seconds < LINGERING
    }
}

impl Tracker {
    /// Begins or prolongs a parting, if the clock coasts.
    pub(super) fn notice_a_parting(&mut self) {
        let coasting = self.running && self.is_coasting();
        if let Some(followed) = self.followed.as_mut().filter(|_| coasting) {
            followed.parting = Some(Parting {
                held: self.settings.hold,
                ..Parting::at(self.recent.now(), &followed.song)
            });
        }
    }

    /// Ends a parting, once the band is plainly on the pulse that is followed.
    pub(super) fn rejoin(&mut self) {
        let Some(followed) = self.followed.as_mut().filter(|_| self.confidence > FOUND) else {
            return;
        };
        let Some(Parting {
            seconds, quarters, ..
        }) = followed.parting.take()
        else {
            return;
        };
        let song = &mut followed.song;
        let steps = (song.quarters_at(seconds) - quarters) / song.bars().step();
        // A bar may hold half a step.
        if wrapped(wrapped(steps, song.bars().steps()), 1.0).abs() < ON_THE_CLOCK {
            return;
        }
        if let Some(named) = followed.named.filter(|&named| named > seconds - UNNOTICED) {
            // One was pressed for the band's entry, before the clock had found its beat.
            song.name_the_one(named, &self.settings);
        } else if song.bars().is_pinned() {
            song.doubt_the_count();
        }
        followed.footing = Footing::Free;
        if std::mem::take(&mut followed.vouched) {
            // The octave stands all the same.
            followed.trust = followed.trust.max(SETTLED);
        }
    }
}
