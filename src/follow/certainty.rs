//! How sure the network is of its reading. A clock that starts while it wavers is likely to double, halve or
//! turn round on stage.

use super::wrapped;
use crate::listen::{PHASES, TEMPI, average, dot, floats, nearest, tempo_class, vectorised};

/// Frames over which the network's tempi are averaged.
const FRAMES: f32 = 35.0;
/// Classes on each side that count as the same tempo: a third of an octave.
const NEAR: f64 = 6.0;
/// The share of belief that leaves no doubt, and how steeply certainty falls below it.
const PLAIN: f32 = 0.9;
const STEEPNESS: i32 = 6;
/// Of octave and phase together. Some grooves are several readings at once for ever, and the clock must start on those too.
pub(super) const LEAST_CERTAINTY: f32 = 0.1;
/// What is added to beliefs that are taken as shares of their sum, so that it is never zero.
pub(super) const LEAST_BELIEF: f32 = 1e-6;
/// The share of a pulse on each side of a phase that agrees with it.
const REACH: f32 = 0.12;

vectorised! {
    /// The network's belief in a phase of a step, and in its offbeat. A pulse has so many `steps`.
    pub(super) fn agreement(heard: &[f32; PHASES], phase: f64, steps: usize) -> (f32, f32) {
        let (phase, steps) = (wrapped(phase, 1.0) as f32, steps as f32);
        let reach = REACH * steps.sqrt();
        let away: [f32; PHASES] = floats(|class| {
            let apart = class as f32 / PHASES as f32 * steps - phase;
            (apart - nearest(apart).0).abs()
        });
        let on: [f32; PHASES] = floats(|class| f32::from(away[class] < reach));
        let off: [f32; PHASES] = floats(|class| f32::from(away[class] > 0.5 - reach));
        (dot(heard, &on), dot(heard, &off))
    }
}

/// Up to one, for a reading that has this share of the belief.
pub(super) fn certainty(share: f32) -> f32 {
    (share / PLAIN).powi(STEEPNESS).min(1.0)
}

/// The tempi that the network has lately heard.
pub(super) struct Octave {
    tempi: [f32; TEMPI],
}

impl Default for Octave {
    fn default() -> Self {
        Self {
            tempi: [LEAST_BELIEF; _],
        }
    }
}

impl Octave {
    /// A frame counts by the probability of a `pulse` in it, so that the guesses of a break do not outlast it.
    pub(super) fn hear(&mut self, tempi: &[f32; TEMPI], pulse: f32) {
        for (mean, heard) in self.tempi.iter_mut().zip(tempi) {
            average(mean, heard * pulse + LEAST_BELIEF, FRAMES);
        }
    }

    /// Up to one: that so many pulses a minute is the way to count the music.
    pub(super) fn certainty(&self, per_minute: f64) -> f32 {
        let class = tempo_class(per_minute);
        let near: f32 = (0..TEMPI)
            .filter(|&index| (index as f64 - class).abs() < NEAR)
            .map(|index| self.tempi[index])
            .sum();
        certainty(near / self.tempi.iter().sum::<f32>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// After two seconds in which the network took turns at these tempi.
    fn having_heard(per_minute: &[f64]) -> Octave {
        let mut octave = Octave::default();
        for &tempo in per_minute.iter().cycle().take(100) {
            let mut tempi = [0.0; TEMPI];
            tempi[tempo_class(tempo).round() as usize] = 1.0;
            octave.hear(&tempi, 1.0);
        }
        octave
    }

    #[test]
    fn a_loose_tempo_is_certain_and_a_split_between_octaves_is_not() {
        assert_eq!(having_heard(&[76.0, 80.0, 85.0]).certainty(80.0), 1.0);
        let split = having_heard(&[80.0, 160.0]);
        assert!(split.certainty(80.0).max(split.certainty(160.0)) < LEAST_CERTAINTY);
    }

    #[test]
    fn guesses_without_a_pulse_cast_no_doubt() {
        let mut octave = having_heard(&[80.0]);
        (0..50).for_each(|_| octave.hear(&[1.0 / TEMPI as f32; _], 0.02));
        assert_eq!(octave.certainty(80.0), 1.0);
    }
}
