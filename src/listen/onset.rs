//! The sharpest attack in a frame, to the millisecond. Frames alone are too coarse for a clock.

use super::vector::{average, floats, likeliest, squared_distance, sum, vectorised};
use crate::time::{SampleRate, Seconds};

/// Milliseconds in a frame.
pub(super) const CELLS: usize = 20;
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
    /// Samples across which the slope is taken, so that the same treble counts at any rate.
    span: usize,
    energies: [f32; KEPT],
    level: f32,
}

impl Onsets {
    pub(super) fn new(rate: SampleRate) -> Self {
        let span = ((rate.get() / 22_050.0).round() as usize).max(1);
        Self {
            span,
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
        slope_energies(window, self.span, newest);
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

vectorised! {
    fn slope_energies(window: &[f32], span: usize, energies: &mut [f32]) {
        let edge = |cell: usize| window.len() * (CELLS + cell) / (2 * CELLS);
        for (cell, energy) in energies.iter_mut().enumerate() {
            let (start, end) = (edge(cell), edge(cell + 1));
            *energy = squared_distance(&window[start..end], &window[start - span..]) / (end - start).max(1) as f32;
        }
    }
}
