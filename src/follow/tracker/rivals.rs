//! When the pulse filter prefers another pulse to the one that is followed.

use super::{Case, SETTLED, Tracker};
use crate::follow::song::NEAR_TEMPO;
use crate::follow::steps::Steps;
use crate::follow::wrapped;

/// Seconds for which a rival must lead: one close by, one after a break, a new song whose tempo the network
/// wavers over, and one against the player's choice.
const NEAR_PATIENCE: f64 = 0.25;
const BREAK_PATIENCE: f64 = 1.0;
const WAVERING_PATIENCE: f64 = 2.0;
const VOUCHED_PATIENCE: f64 = 10.0;
/// Octaves of sudden change in the tempo that open the choice again: a little over a tenth.
const LEAP: f64 = 0.16;
/// Octaves within which the filter cannot tell two tempi apart.
const SAME_TEMPO: f64 = 0.05;
/// The share of a step past which a rival at the same tempo is on another note, such as a pushed sixteenth.
const ANOTHER_NOTE: f64 = 0.18;
/// Seconds for which the pulse that is followed is still the taps' own.
const JUST_TAPPED: f64 = 1.5;

impl Tracker {
    /// Takes up the filter's best pulse once it has led for long enough.
    pub(super) fn hear_rival(&mut self, natural: f64) {
        let Some(followed) = &mut self.followed else {
            return;
        };
        if followed.absence.ends_in_another_song(self.best) {
            let per_minute = self.best.per_minute(self.filter.fold());
            let wavers = self.octave.certainty(per_minute) < 1.0;
            let patience = if wavers {
                WAVERING_PATIENCE
            } else {
                BREAK_PATIENCE
            };
            if followed.case.doubt() >= patience {
                self.begin(Steps::traced(self.best, &self.recent), natural);
            }
            return;
        }
        if followed.absence.ends_in_another_octave(self.best) {
            followed.absence.fade(self.rival);
        }
        let (held, step) = (followed.song.pulse(), followed.song.bars().step());
        // A leap to nearly twice the tempo is a new section, not a new way to count the old one.
        let leapt = wrapped((self.best.period / followed.usual).log2(), 1.0).abs() > LEAP;
        let keeps_octave = followed.vouched || followed.trust >= SETTLED && !leapt;
        let thinned = self.best.thinned_to(held).filter(|_| keeps_octave);
        if thinned.is_some_and(|thinned| thinned.is_close_to(held)) {
            return;
        }
        let rival = thinned.unwrap_or(self.best);
        let octaves = (rival.period / held.period).log2();
        // At another tempo, a rival passes through every phase. But taps tell the phase far better than the tempo.
        let tapped = self
            .taps
            .last()
            .is_some_and(|last| self.recent.now() - last < JUST_TAPPED);
        let offbeat = octaves.abs() < if tapped { NEAR_TEMPO } else { SAME_TEMPO }
            && wrapped(held.phase_at(rival.next), 1.0).abs() > ANOTHER_NOTE;
        let (near, related) = (
            octaves.abs() < NEAR_TEMPO && !offbeat,
            wrapped(octaves, 1.0).abs() < 0.1 || offbeat,
        );
        // The rival is followed, but counted so that the clock goes on as before.
        let absorb = related && !near && (followed.vouched || octaves.abs() > 0.5 && keeps_octave);
        let persuaded = match () {
            () if followed.absence.is_break() => followed.case.doubt() >= BREAK_PATIENCE,
            () if near || absorb => followed.case.doubt() >= NEAR_PATIENCE,
            () if followed.vouched => followed.case.doubt() >= VOUCHED_PATIENCE,
            () => followed.case.is_lost(self.running),
        };
        if !persuaded {
            return;
        }
        let grid = Steps::traced(rival, &self.recent);
        followed.case.dismiss();
        if absorb {
            let step = (step * octaves.round().exp2()).clamp(0.0625, 4.0);
            // Only the player may put the clock's beats between the rival's.
            let grain = if followed.vouched || step > 1.0 {
                0.5
            } else {
                1.0
            };
            followed.song.move_to(grid, step, grain, &self.settings);
        } else if near {
            followed.song.catch_up(grid);
        } else if related && octaves.abs() < 0.5 {
            // In a bar of four and a half pulses, the next bar's fall between this one's.
            let grain = if followed.song.bars().steps().fract() == 0.5 {
                0.5
            } else {
                1.0
            };
            followed.song.move_to(grid, step, grain, &self.settings);
            followed.sure &= self.running;
            self.count_from_the_opening();
        } else {
            followed.song.move_to(grid, natural, 1.0, &self.settings);
            (followed.trust, followed.vouched, followed.sure) = (0.0, false, self.running);
            followed.case = Case::default();
            self.count_from_the_opening();
        }
    }
}
