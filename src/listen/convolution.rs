//! A dilated convolution over frames: the twin of `training/listener/convolution.py`.
//!
//! All its taps but one lie in the past, so they are summed while the next frame is still arriving.

use super::dense::{Dense, Weights, in_units};
use super::network::WIDTH;
use super::vector::floats;

const TAPS: usize = 4;
/// What one unit of an input is worth. At an RMS of one, no channel can pass the root of their number.
const UNIT: f32 = WIDTH.isqrt() as f32 / 32_000.0;

pub(super) struct Convolution {
    dilation: usize,
    /// The present frame's tap, then ever earlier ones.
    taps: Dense<{ TAPS * WIDTH }, WIDTH>,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Input([i16; WIDTH]);

/// What one listener's convolution remembers.
pub(super) struct Past {
    /// A ring whose length is a power of two.
    inputs: Vec<Input>,
    /// Over the earlier taps of the frame to come.
    sums: [i32; WIDTH],
}

impl Past {
    pub(super) fn reset(&mut self) {
        self.inputs.fill(Input([0; _]));
    }

    #[inline(always)]
    fn input(&mut self, frame: usize) -> &mut [i16; WIDTH] {
        let mask = self.inputs.len() - 1;
        &mut self.inputs[frame & mask].0
    }
}

impl Convolution {
    pub(super) fn read(weights: &mut Weights, dilation: usize) -> Self {
        Self {
            dilation,
            taps: Dense::read(weights),
        }
    }

    pub(super) fn silent_past(&self) -> Past {
        Past {
            inputs: vec![Input([0; _]); ((TAPS - 1) * self.dilation).next_power_of_two()],
            sums: [0; _],
        }
    }

    /// Sums the earlier taps of `frame`.
    #[inline(always)]
    pub(super) fn prepare(&self, past: &mut Past, frame: u64) {
        let mut earlier = [[0; WIDTH]; TAPS - 1];
        for (tap, input) in (1..).zip(&mut earlier) {
            *input = *past.input((frame as usize).wrapping_sub(tap * self.dilation));
        }
        past.sums = self.taps.sums_from(WIDTH, earlier.as_flattened());
    }

    /// The rectified outputs for a normalised input, once `frame` is prepared.
    #[inline(always)]
    pub(super) fn apply(&self, input: &[f32; WIDTH], past: &mut Past, frame: u64) -> [f32; WIDTH] {
        let kept = past.input(frame as usize);
        *kept = in_units(input, UNIT);
        let mut sums = self.taps.sums_from(0, kept);
        for (sum, earlier) in sums.iter_mut().zip(past.sums) {
            *sum += earlier;
        }
        let output = self.taps.outputs(&sums, UNIT);
        floats(|channel| output[channel].max(0.0))
    }
}
