//! A frame's power in a few ranges of pitch. Unlike the network's input, it owes nothing to the frames before.

use super::spectrum::BANDS;
use super::vector::{dot, floats};

pub(crate) const RANGES: usize = 8;
/// The bands at which the ranges begin and end. The first ends near 140 Hz, between a kick drum and a snare.
const EDGES: [usize; RANGES + 1] = [0, 4, 10, 18, 27, 36, 45, 54, BANDS];

pub(crate) type Timbre = [f32; RANGES];

/// From the bands' magnitudes.
pub(super) fn timbre(magnitudes: &[f32]) -> Timbre {
    floats(|range| {
        let bands = &magnitudes[EDGES[range]..EDGES[range + 1]];
        dot(bands, bands)
    })
}
