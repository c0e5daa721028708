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
const STRIDE: usize = 4;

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
    /// From the last reading of the profile: what the units said, and the echoes of each frame until the next.
    units: [f32; UNITS],
    fetched: [Values; STRIDE],
}

impl Echoes {
    pub(super) fn new() -> Self {
        Self {
            keys: [[0.0; _]; _],
            values: vec![Values([0.0; _]); 2 * KEPT],
            likeness: [0.0; _],
            units: [0.0; _],
            fetched: [Values([0.0; _]); _],
        }
    }

    pub(super) fn reset(&mut self) {
        self.keys.as_flattened_mut().fill(0.0);
        self.values.fill(Values([0.0; _]));
        self.likeness.fill(0.0);
    }
}

impl Echo {
    pub(super) fn read(weights: &mut Weights) -> Self {
        Self {
            priors: from_fn(|_| weights.floats()),
            sharpness: weights.floats(),
            project: Dense::read(weights).in_units(NORMAL_UNIT, 1.0),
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
        let projected = self.project.apply_whole(input);
        let key: [f32; KEY] = normalised(&floats(|channel| projected[channel]));
        let values = Values(floats(|channel| projected[KEY + channel]));
        (past.values[now], past.values[now + KEPT]) = (values, values);

        compare(&key, &past.keys, now, &mut past.likeness);
        for (keys, key) in past.keys.iter_mut().zip(key) {
            (keys[now], keys[now + KEPT]) = (key, key);
        }
        let since_reading = (frame - 1) as usize % STRIDE;
        if since_reading == 0 {
            self.read_the_profile(past, now);
        }
        let mut heard = [0.0; UNITS + ECHOES * VALUE];
        heard[..UNITS].copy_from_slice(&past.units);
        heard[UNITS..].copy_from_slice(&past.fetched[since_reading].0);
        self.merge.apply(&heard)
    }

    #[inline(always)]
    fn read_the_profile(&self, past: &mut Echoes, now: usize) {
        let mean = sum(&past.likeness) / LAGS as f32;
        let centred: [f32; LAGS] = floats(|lag| past.likeness[lag] - mean);
        let scale = (dot(&centred, &centred) / LAGS as f32 + 0.01)
            .sqrt()
            .recip();
        let repeats: [f32; LAGS] = floats(|lag| centred[lag] * scale);
        let mut weights = [[0.0; LAGS]; ECHOES];
        for (echo, weights) in weights.iter_mut().enumerate() {
            *weights = floats(|lag| repeats[lag] * self.sharpness[echo] + self.priors[echo][lag]);
            softmax(weights);
        }
        past.units = self.profile.rectified(&repeats);
        past.fetched = fetch(&weights, &past.values[now + 1 + FORESIGHT..]);
    }
}

vectorised! {
    /// Brings the likeness at each lag up to date with a frame's key.
    fn compare(key: &[f32; KEY], keys: &[[f32; 2 * KEPT]; KEY], now: usize, likeness: &mut [f32; LAGS]) {
        let (key, first) = (floats::<KEY>(|channel| key[channel] / MEMORY_FRAMES), now.min(KEPT) + 1);
        for lag in 0..LAGS {
            let mut sum = likeness[lag] * (1.0 - 1.0 / MEMORY_FRAMES);
            for channel in 0..KEY {
                sum += key[channel] * keys[channel][first..][..LAGS][lag];
            }
            likeness[lag] = sum;
        }
    }
}

vectorised! {
    /// Each echo's mean of its own values, weighted by lag. Even the shortest lag is so long that this is known for a whole stride.
    fn fetch(weights: &[[f32; LAGS]; ECHOES], values: &[Values]) -> [Values; STRIDE] {
        const { assert!(FORESIGHT + STRIDE <= SHORTEST_LAG) };
        let (mut means, values) = ([Values([0.0; _]); STRIDE], &values[..LAGS + STRIDE]);
        for lag in 0..LAGS {
            for (frame, Values(mean)) in means.iter_mut().enumerate() {
                for channel in 0..ECHOES * VALUE {
                    mean[channel] += weights[channel / VALUE][lag] * values[lag + frame].0[channel];
                }
            }
        }
        means
    }
}
