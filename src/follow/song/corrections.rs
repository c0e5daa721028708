//! The changes that a player can make to a song's grid and count.

use super::{NEAR_TEMPO, Song};
use crate::follow::counting::{felt_beat, fold, is_compound};
use crate::follow::imprint::Imprint;
use crate::follow::pulse::Pulse;
use crate::follow::steps::Steps;
use crate::follow::{Settings, astray, whole_octaves, wrapped};

/// The share of a step within which a tap is on it.
const TAPPED_ALONG: f64 = 0.2;
/// The same for a run of taps that is to leave the steps as they are, and the octaves by which its tempo may differ.
const TAPPED_CLOSE: f64 = 0.15;
const TAPPED_TEMPO: f64 = 0.05;

impl Song {
    /// Pins the downbeat to the beat nearest a time.
    pub(in crate::follow) fn name_the_one(&mut self, seconds: f64, settings: &Settings) {
        let (step, signature) = (self.bars.step(), settings.signature);
        let felt = felt_beat(signature);
        let beat = match is_compound(signature) {
            // Steps that are not dotted may have any eighth for the downbeat.
            true if whole_octaves(step) == step => felt / 3.0,
            true => felt,
            false => (felt / fold(signature) as f64).min(step.max(1.0)),
        };
        let late = wrapped(self.quarters_at(seconds), beat);
        self.place(seconds, late, step.recip().min(1.0) / 2.0, 1.0);
    }

    /// Counts so many times as fast. A doubled bar is half of the band's, so the count goes on from further
    /// back than the last downbeat: halving must find the same half again.
    pub(in crate::follow) fn count_faster(&mut self, factor: f64, settings: &Settings) {
        let count = self.bars.running_count();
        self.recount(self.bars.step() * factor, settings);
        self.bars.place(count, self.carried_belief());
    }

    /// Moves the count by half a quarter note, and back the next time.
    pub(in crate::follow) fn shift(&mut self) {
        if self.bars.is_shifted() {
            self.unshift();
        } else {
            self.bars
                .shift(0.5 / self.bars.step(), self.carried_belief());
        }
    }

    pub(in crate::follow) fn unshift(&mut self) {
        self.bars.unshift(self.carried_belief());
    }

    /// Counts its own steps so that taps, of `step` quarter notes each, are beats. That is what Double, Halve
    /// and Half Beat do, and it keeps all that is known of the song. Returns whether the taps lie so.
    pub(in crate::follow) fn count_to(
        &mut self,
        taps: Pulse,
        step: f64,
        settings: &Settings,
    ) -> bool {
        let held = self.pulse();
        let faster = whole_octaves(held.period / taps.period);
        let phase = held.phase_at(taps.next - taps.period);
        let grain = if faster < 1.0 { 1.0 } else { 0.5 };
        let fits = astray(held.period, taps.period) < TAPPED_TEMPO
            && wrapped(phase, grain).abs() < TAPPED_CLOSE;
        if !fits || !(0.5..=2.0).contains(&faster) {
            return false;
        }
        self.unshift();
        if step * faster != self.bars.step() {
            self.count_faster(step * faster / self.bars.step(), settings);
        }
        let count = self.bars.position() + 1.0 + (phase / grain).round() * grain;
        if (count * faster).fract() != 0.0 {
            self.bars.shift(0.5 / faster, self.carried_belief());
        }
        true
    }

    /// Moves to the pulse of some taps, the last of them `now`. Tapping along keeps what is known of the bar.
    /// Otherwise the count goes on from the tap `before`, which is `now` too for a first tap.
    pub(in crate::follow) fn take_taps(
        &mut self,
        grid: Steps,
        step: f64,
        [before, now]: [f64; 2],
        settings: &Settings,
    ) {
        let held = self.pulse();
        let period = grid.pulse().period;
        let along = (period / held.period).log2().abs() < NEAR_TEMPO
            && wrapped(held.phase_at(now), 1.0).abs() < TAPPED_ALONG;
        if along && step == self.bars.step() && self.bars.position().fract() == 0.0 {
            self.catch_up(grid);
            self.imprint = Imprint::BLANK;
        } else {
            // By the next step, a count at another tempo has run away from the taps'.
            self.move_at(before, grid, step, 1.0, settings);
        }
    }
}
