//! A frame's power in a few ranges of pitch. Unlike the network's input, it owes nothing to the frames before.

use super::spectrum::{BANDS, PITCHES};
use super::vector::{dot, floats, sum};

const RANGES: usize = 8;
/// The bands at which the ranges begin and end. The first ends near 140 Hz, between a kick drum and a snare.
const EDGES: [usize; RANGES + 1] = [0, 4, 10, 18, 27, 36, 45, 54, BANDS];
/// The share of a kick drum's power that lies in that range.
const BOOMY: f32 = 0.2;
/// The first range in which cymbals stand out.
const CYMBALS: usize = 5;

pub(crate) type Timbre = [f32; RANGES];

/// From the bands' magnitudes.
pub(super) fn timbre(magnitudes: &[f32; BANDS + PITCHES]) -> Timbre {
    let powers: [f32; BANDS] = floats(|band| magnitudes[band] * magnitudes[band]);
    floats(|range| powers[EDGES[range]..EDGES[range + 1]].iter().sum())
}

pub(crate) fn is_boomy(timbre: &Timbre) -> bool {
    timbre[0] > BOOMY * sum(timbre)
}

/// Whether two thirds of the power are in the two lowest ranges, where a drum's shell rings. A rim click may have over half there.
pub(crate) fn has_body(timbre: &Timbre) -> bool {
    sum(&timbre[..2]) > 2.0 * sum(&timbre[2..])
}

/// A geometric mean of the power at the bottom and at the top, three parts to one. It is highest for a kick drum under a crash.
pub(crate) fn heft(timbre: &Timbre) -> f32 {
    let [low, high] = [timbre[0], sum(&timbre[CYMBALS..])].map(f32::sqrt);
    low * (low * high).sqrt()
}

/// A cosine, whatever their levels. Fourth roots are near to loudness, and give the soft ranges a say.
pub(crate) fn likeness(a: &Timbre, b: &Timbre) -> f32 {
    let [a, b] = [a, b].map(|powers| powers.map(|power| power.sqrt().sqrt()));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt().max(f32::MIN_POSITIVE)
}
