//! A dilated convolution that remembers only a few channels of each frame: the twin of
//! `training/listener/bottleneck.py`.

use super::dense::{Dense, Weights, rounded};
use super::network::{NORMAL_UNIT, WIDTH};
use super::vector::floats;

const TAPS: usize = 4;
const KEPT: usize = 16;
/// What one unit of a kept channel is worth. Sixteen bits then reach further than the shipped weights can.
const UNIT: f32 = 1e-3;

pub(super) struct Convolution {
    dilation: usize,
    project: Dense<WIDTH, KEPT, 1>,
    /// The present frame's tap, then ever earlier ones.
    taps: Dense<{ TAPS * KEPT }, WIDTH>,
}

/// What one listener's convolution remembers: a ring whose length is a power of two.
pub(super) struct Past(Vec<[i16; KEPT]>);

impl Past {
    pub(super) fn reset(&mut self) {
        self.0.fill([0; _]);
    }

    #[inline(always)]
    fn of(&mut self, frame: usize) -> &mut [i16; KEPT] {
        let mask = self.0.len() - 1;
        &mut self.0[frame & mask]
    }
}

impl Convolution {
    pub(super) fn read(weights: &mut Weights, dilation: usize) -> Self {
        Self {
            dilation,
            project: Dense::read(weights).in_units(NORMAL_UNIT, UNIT),
            taps: Dense::read(weights).in_units(UNIT, 1.0),
        }
    }

    pub(super) fn silent_past(&self) -> Past {
        Past(vec![[0; _]; (TAPS * self.dilation).next_power_of_two()])
    }

    /// The rectified outputs for a normalised input.
    #[inline(always)]
    pub(super) fn apply(&self, input: &[i16; WIDTH], past: &mut Past, frame: u64) -> [f32; WIDTH] {
        let mut heard = [0; TAPS * KEPT];
        for (tap, heard) in heard.as_chunks_mut().0.iter_mut().enumerate().skip(1) {
            *heard = *past.of((frame as usize).wrapping_sub(tap * self.dilation));
        }
        let kept = rounded(&self.project.apply_whole(input), 1.0);
        *past.of(frame as usize) = kept;
        heard[..KEPT].copy_from_slice(&kept);
        let output = self.taps.apply_whole(&heard);
        floats(|channel| output[channel].max(0.0))
    }
}
