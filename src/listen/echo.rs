//! The layer that measures at which lags the music repeats, and fetches what was heard that long ago:
//! the twin of `training/listener/echo.py`. Rows of lags run from the longest to the shortest.

use std::array::from_fn;

use super::dense::{Dense, Weights};
use super::network::{NORMAL_UNIT, WIDTH};
use super::vector::{dot, floats, normalised, softmax, sum, vectorised};

const LAGS: usize = 192;
const SHORTEST_LAG: usize = 8;
/// Frames from the longest lag to the present one.
const KEPT: usize = SHORTEST_LAG + LAGS;
const KEY: usize = 8;
const VALUE: usize = 8;
/// The units that read the profile of the lags.
const UNITS: usize = 32;
const ECHOES: usize = 2;
const CHANNELS: usize = KEY + ECHOES * VALUE;
/// An echo is fetched this many frames early, so that it tells what is about to come round again.
const FORESIGHT: usize = 3;
const MEMORY_FRAMES: f32 = 128.0;
/// The profile changes slowly, so it is read in the first frame and then only once in so many.
const STRIDE: u64 = 4;
/// Lags whose likeness is summed together in registers.
const RUN: usize = 48;
/// Sums in which an echo is kept, so that one lag need not wait for the last.
const WAYS: usize = 4;

/// A frame's values for each echo in turn.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Values([f32; ECHOES * VALUE]);

pub(super) struct Echo {
    priors: [[f32; LAGS]; ECHOES],
    sharpness: [f32; ECHOES],
    project: Dense<WIDTH, CHANNELS, 2>,
    profile: Dense<LAGS, UNITS, 2>,
    merge: Dense<{ UNITS + ECHOES * VALUE }, WIDTH>,
}

/// What one listener's echo layer remembers.
pub(super) struct Echoes {
    /// Each key channel's past. It is written twice, so that any stretch of it is one slice.
    keys: [[f32; 2 * KEPT]; KEY],
    /// Each frame's values, written twice as well.
    values: Vec<Values>,
    likeness: [f32; LAGS],
    /// From the last reading of the profile: how much each lag counts in each echo, and what the units said.
    weights: [[f32; LAGS]; ECHOES],
    units: [f32; UNITS],
}

impl Echoes {
    pub(super) fn new() -> Self {
        Self {
            keys: [[0.0; _]; _],
            values: vec![Values([0.0; _]); 2 * KEPT],
            likeness: [0.0; _],
            weights: [[0.0; _]; _],
            units: [0.0; _],
        }
    }

    pub(super) fn reset(&mut self) {
        self.keys.as_flattened_mut().fill(0.0);
        self.values.fill(Values([0.0; _]));
        self.likeness.fill(0.0);
    }

    /// Brings the likeness at each lag up to date with a frame's key, and keeps the key.
    #[inline(always)]
    fn compare(&mut self, key: &[f32; KEY], now: usize) {
        for (run, kept) in self
            .likeness
            .as_chunks_mut::<RUN>()
            .0
            .iter_mut()
            .enumerate()
        {
            let mut likeness = floats(|lag| kept[lag] * (1.0 - 1.0 / MEMORY_FRAMES));
            for (keys, key) in self.keys.iter().zip(key) {
                let earlier = &keys[now + 1 + run * RUN..][..RUN];
                likeness = floats(|lag| likeness[lag] + key / MEMORY_FRAMES * earlier[lag]);
            }
            *kept = likeness;
        }
        for (keys, &key) in self.keys.iter_mut().zip(key) {
            (keys[now], keys[now + KEPT]) = (key, key);
        }
    }
}

impl Echo {
    pub(super) fn read(weights: &mut Weights) -> Self {
        Self {
            priors: from_fn(|_| weights.floats()),
            sharpness: weights.floats(),
            project: Dense::read(weights),
            profile: Dense::read(weights),
            merge: Dense::read(weights),
        }
    }

    #[inline(always)]
    pub(super) fn apply(
        &self,
        input: &[i16; WIDTH],
        past: &mut Echoes,
        frame: u64,
    ) -> [f32; WIDTH] {
        let now = (frame % KEPT as u64) as usize;
        let projected = self.project.apply_whole(input, NORMAL_UNIT);
        let key: [f32; KEY] = normalised(&floats(|channel| projected[channel]));
        let values = Values(floats(|channel| projected[KEY + channel]));
        (past.values[now], past.values[now + KEPT]) = (values, values);

        past.compare(&key, now);
        if frame % STRIDE == 1 {
            self.read_the_profile(past);
        }
        let mut heard = [0.0; UNITS + ECHOES * VALUE];
        heard[..UNITS].copy_from_slice(&past.units);
        heard[UNITS..].copy_from_slice(&fetch(&past.weights, &past.values[now + 1 + FORESIGHT..]));
        self.merge.apply(&heard)
    }

    #[inline(always)]
    fn read_the_profile(&self, past: &mut Echoes) {
        let mean = sum(&past.likeness) / LAGS as f32;
        let centred: [f32; LAGS] = floats(|lag| past.likeness[lag] - mean);
        let scale = (dot(&centred, &centred) / LAGS as f32 + 0.01)
            .sqrt()
            .recip();
        let repeats: [f32; LAGS] = floats(|lag| centred[lag] * scale);
        for (echo, weights) in past.weights.iter_mut().enumerate() {
            *weights = floats(|lag| repeats[lag] * self.sharpness[echo] + self.priors[echo][lag]);
            softmax(weights);
        }
        past.units = self.profile.rectified(&repeats);
    }
}

vectorised! {
    /// Each echo's mean of its own values, weighted by lag.
    fn fetch(weights: &[[f32; LAGS]; ECHOES], values: &[Values]) -> [f32; ECHOES * VALUE] {
        let (mut ways, values) = ([[0.0; ECHOES * VALUE]; WAYS], &values[..LAGS]);
        for first in (0..LAGS).step_by(WAYS) {
            for (lag, way) in (first..).zip(&mut ways) {
                *way = floats(|channel| way[channel] + weights[channel / VALUE][lag] * values[lag].0[channel]);
            }
        }
        floats(|channel| ways.iter().map(|way| way[channel]).sum())
    }
}
