//! The sharpest attack in a frame, to the millisecond. Frames alone are too coarse for a clock.

use super::slope::{CELLS, Slopes};
use super::vector::{average, floats, likeliest, sum, vectorised};
use crate::time::{SampleRate, Seconds};

/// Milliseconds compared on each side of a candidate. Longer is steadier in a mix, shorter is sharper.
const BEFORE: usize = 10;
const AFTER: usize = 3;
const KEPT: usize = BEFORE + AFTER - 1 + CELLS;
/// Frames over which the usual energy is averaged.
const LEVEL_FRAMES: f32 = 100.0;
/// Stands for the usual slope in silence. It is far under that of any music.
const FAINTEST_SLOPE: f32 = 1e-10;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Onset {
    /// From 0, no rise, to 1, a loud hit out of silence.
    pub(crate) strength: f32,
    /// From the frame's start. It may be a little negative, since an attack is judged by what follows it.
    pub(crate) offset: Seconds,
}

impl Onset {
    pub(super) fn in_cell(cell: usize, strength: f32) -> Self {
        let offset = Seconds((cell as f64 + 1.5 - AFTER as f64) / 1000.0);
        Self { strength, offset }
    }

    pub(super) fn cell(self) -> usize {
        (self.offset.0 * 1000.0 - 1.5 + AFTER as f64).round() as usize
    }
}

pub(super) struct Onsets {
    slopes: Slopes,
    energies: [f32; KEPT],
    level: f32,
}

impl Onsets {
    pub(super) fn new(rate: SampleRate, window: usize) -> Self {
        Self {
            slopes: Slopes::new(rate, window),
            energies: [0.0; _],
            level: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        (self.energies, self.level) = ([0.0; _], 0.0);
    }

    /// Looks at the later half of a window of two frames.
    pub(super) fn find(&mut self, window: &[f32]) -> Onset {
        self.energies.copy_within(CELLS.., 0);
        let newest = &mut self.energies[BEFORE + AFTER - 1..];
        self.slopes.measure(window, newest);
        average(&mut self.level, sum(newest) / CELLS as f32, LEVEL_FRAMES);
        let texture = 0.5 * self.level.sqrt() + FAINTEST_SLOPE;
        let strengths = strengths(&self.energies, texture);
        let cell = likeliest(&strengths);
        Onset::in_cell(cell, strengths[cell])
    }
}

vectorised! {
    /// Frames are compared by strength too, so a hit is timed alike wherever their edges fall in it.
    fn strengths(energies: &[f32; KEPT], texture: f32) -> [f32; CELLS] {
        let (before, after) = (levels(energies, BEFORE), levels(&energies[BEFORE..], AFTER));
        floats(|cell| ((after[cell] - before[cell]) / (after[cell] + texture)).max(0.0))
    }
}

/// The RMS slope over so many cells from each one.
#[inline(always)]
fn levels(energies: &[f32], cells: usize) -> [f32; CELLS] {
    let mut sums = [0.0; CELLS];
    for later in 0..cells {
        sums = floats(|cell| sums[cell] + energies[cell + later]);
    }
    floats(|cell| (sums[cell] / cells as f32).sqrt())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// The onsets in two seconds of a dense mix: overlapping notes up to 12 kHz, the same at any rate.
    fn onsets(rate: usize) -> Vec<Onset> {
        let (mut random, mut samples) = (fastrand::Rng::with_seed(1), vec![0.0; 2 * rate]);
        for _ in 0..150 {
            let (start, hertz) = (2.0 * random.f64(), 12_000.0 * random.f64().powi(2));
            let first = (start * rate as f64).ceil() as usize;
            for (n, sample) in samples.iter_mut().enumerate().skip(first).take(rate / 4) {
                let age = n as f64 / rate as f64 - start;
                let envelope = (1.0 - (-2000.0 * age).exp()).powi(2) * (-40.0 * age).exp();
                *sample += (0.1 * envelope * (TAU * hertz * age).sin()) as f32;
            }
        }
        let frame = rate / 50;
        let mut onsets = Onsets::new(SampleRate::clamped(rate as f64), 2 * frame);
        let windows = samples.windows(2 * frame).step_by(frame);
        windows.map(|window| onsets.find(window)).collect()
    }

    #[test]
    fn a_dense_mix_has_the_same_attacks_at_every_studio_rate() {
        let usual = onsets(44_100);
        assert!(usual.iter().filter(|onset| onset.strength > 0.3).count() > 20);
        for rate in [48_000, 64_000, 88_200, 96_000, 192_000] {
            for (ours, usual) in onsets(rate).into_iter().zip(&usual) {
                let as_strong = (ours.strength - usual.strength).abs() < 0.005;
                // Weaker ones time no beat, live or in a take.
                let as_late = ours.offset == usual.offset || usual.strength < 0.2;
                assert!(as_strong && as_late, "{ours:?} at {rate} Hz, not {usual:?}");
            }
        }
    }
}
