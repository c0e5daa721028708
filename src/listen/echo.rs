//! The layer that measures at which lags the music repeats, and fetches what was heard that long ago:
//! the twin of `training/listener/echo.py`. Rows of lags run from the longest to the shortest.

use std::array::from_fn;

use super::dense::{Dense, Weights};
use super::network::WIDTH;
use super::vector::{dot, normalised, softmax, sum};

const LAGS: usize = 192;
const SHORTEST_LAG: usize = 8;
/// Frames from the longest lag to the present one.
const KEPT: usize = SHORTEST_LAG + LAGS;
const KEY: usize = 16;
const VALUE: usize = 16;
const ECHOES: usize = 2;
const CHANNELS: usize = KEY + ECHOES * VALUE;
/// An echo is fetched this many frames early, so that it tells what is about to come round again.
const FORESIGHT: usize = 3;
const MEMORY_FRAMES: f32 = 128.0;

pub(super) struct Echo {
    priors: [[f32; LAGS]; ECHOES],
    sharpness: [f32; ECHOES],
    project: Dense<WIDTH, CHANNELS>,
    profile: Dense<LAGS, WIDTH>,
    merge: Dense<{ WIDTH + ECHOES * VALUE }, WIDTH>,
}

/// What one listener's echo layer remembers.
pub(super) struct Echoes {
    /// Each key channel's past. It is written twice, so that any stretch of it is one slice.
    keys: Vec<[f32; 2 * KEPT]>,
    /// Each frame's values, written twice as well.
    values: Vec<[[f32; VALUE]; ECHOES]>,
    likeness: [f32; LAGS],
}

impl Echoes {
    pub(super) fn new() -> Self {
        Self {
            keys: vec![[0.0; _]; KEY],
            values: vec![[[0.0; _]; _]; 2 * KEPT],
            likeness: [0.0; _],
        }
    }

    pub(super) fn reset(&mut self) {
        self.keys.as_flattened_mut().fill(0.0);
        self.values.fill([[0.0; _]; _]);
        self.likeness.fill(0.0);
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
        input: &[f32; WIDTH],
        past: &mut Echoes,
        frame: u64,
    ) -> [f32; WIDTH] {
        let now = (frame % KEPT as u64) as usize;
        let projected = self.project.apply(input);
        let key: [f32; KEY] = normalised(&from_fn(|channel| projected[channel]));
        let values = from_fn(|echo| from_fn(|channel| projected[KEY + echo * VALUE + channel]));
        (past.values[now], past.values[now + KEPT]) = (values, values);

        let mut likeness = past
            .likeness
            .map(|likeness| likeness * (1.0 - 1.0 / MEMORY_FRAMES));
        for (earlier, key) in past.keys.iter_mut().zip(key) {
            for (likeness, earlier) in likeness.iter_mut().zip(&earlier[now + 1..][..LAGS]) {
                *likeness += key / MEMORY_FRAMES * earlier;
            }
            (earlier[now], earlier[now + KEPT]) = (key, key);
        }
        past.likeness = likeness;
        let mean = sum(&likeness) / LAGS as f32;
        let centred = likeness.map(|likeness| likeness - mean);
        let scale = (dot(&centred, &centred) / LAGS as f32 + 0.01)
            .sqrt()
            .recip();
        let repeats = centred.map(|repeat| repeat * scale);

        let mut heard = [0.0; WIDTH + ECHOES * VALUE];
        heard[..WIDTH].copy_from_slice(&self.profile.rectified(&repeats));
        for echo in 0..ECHOES {
            let mut weights: [f32; LAGS] =
                from_fn(|lag| repeats[lag] * self.sharpness[echo] + self.priors[echo][lag]);
            softmax(&mut weights);
            let mut fetched = [0.0; VALUE];
            for (weight, values) in weights.iter().zip(&past.values[now + 1 + FORESIGHT..]) {
                for (fetched, value) in fetched.iter_mut().zip(&values[echo]) {
                    *fetched += weight * value;
                }
            }
            heard[WIDTH + echo * VALUE..][..VALUE].copy_from_slice(&fetched);
        }
        self.merge.apply(&heard)
    }
}
