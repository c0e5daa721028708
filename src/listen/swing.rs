//! How far some samples swing about their mean, from one pass over them.

use super::vector::{floats, furthest, sum, vectorised};

const LANES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Swing {
    /// Exact for a constant.
    pub(super) mean: f32,
    /// The mean squared distance from the mean, and the greatest distance.
    pub(super) power: f32,
    pub(super) peak: f32,
}

/// Of distances from the first sample. About zero, rounding would swamp a quiet signal on DC.
#[derive(Default)]
struct Tally {
    sums: [f32; LANES],
    squares: [f32; LANES],
    highest: [f32; LANES],
    lowest: [f32; LANES],
}

impl Tally {
    #[inline(always)]
    fn add(&mut self, samples: &[f32; LANES], first: f32) {
        let distances: [f32; LANES] = floats(|lane| samples[lane] - first);
        self.sums = floats(|lane| self.sums[lane] + distances[lane]);
        self.squares = floats(|lane| self.squares[lane] + distances[lane] * distances[lane]);
        self.highest = floats(|lane| higher(self.highest[lane], distances[lane]));
        self.lowest = floats(|lane| -higher(-self.lowest[lane], -distances[lane]));
    }
}

/// Of two numbers. On x86 the care that `max` takes of NaN costs three instructions, and on Arm doing without it costs more.
#[inline(always)]
fn higher(a: f32, b: f32) -> f32 {
    if cfg!(target_arch = "aarch64") {
        a.max(b)
    } else if a > b {
        a
    } else {
        b
    }
}

impl Swing {
    /// There must be a sample.
    pub(super) fn of(samples: &[f32]) -> Self {
        let (tally, count) = (tally(samples), samples.len() as f32);
        let mean = sum(&tally.sums) / count;
        Self {
            mean: samples[0] + mean,
            power: (sum(&tally.squares) / count - mean * mean).max(0.0),
            peak: furthest(&tally.highest, mean).max(furthest(&tally.lowest, mean)),
        }
    }
}

vectorised! {
    fn tally(samples: &[f32]) -> Tally {
        let (mut tally, first, (rows, rest)) = (Tally::default(), samples[0], samples.as_chunks());
        for row in rows {
            tally.add(row, first);
        }
        if !rest.is_empty() {
            tally.add(&floats(|lane| *rest.get(lane).unwrap_or(&first)), first);
        }
        tally
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quiet_signal_swings_alike_on_any_dc_and_at_any_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for (length, dc) in [(2, 0.0), (7, 0.5), (320, -0.5), (441, 0.5), (7680, 0.0)] {
            let samples: Vec<f32> = (0..length).map(|_| dc + 1e-4 * random.f32()).collect();
            let exact = samples.iter().map(|&sample| f64::from(sample));
            let mean = exact.clone().sum::<f64>() / f64::from(length);
            let distances = exact.map(|sample| (sample - mean).abs());
            let power = distances.clone().map(|far| far * far).sum::<f64>() / f64::from(length);
            let swing = Swing::of(&samples);
            for (found, exact) in [
                (swing.power, power),
                (swing.peak, distances.fold(0.0, f64::max)),
            ] {
                assert!(
                    (f64::from(found) / exact - 1.0).abs() < 1e-4,
                    "{length} samples on {dc}"
                );
            }
        }
    }

    #[test]
    fn dc_alone_does_not_swing() {
        let swing = Swing::of(&[0.3; 441]);
        assert_eq!((swing.mean, swing.power, swing.peak), (0.3, 0.0, 0.0));
    }
}
