//! An FFT's bins, summed into triangular bands.

use std::array::from_fn;

use wide::f32x4;

use super::vector::{floats, vectorised};

/// Bins up to the top of the highest band, 10.8 kHz.
const BINS: usize = 432;
/// Bins of a band that are weighed at a time, and bands that are summed side by side.
const RUN: usize = 4;
/// The bins that a run can reach.
pub(super) const ROOM: usize = 2 * u8::MAX as usize + RUN;

pub(super) struct Bands {
    /// For each few bands in a row, as many runs as the widest needs.
    groups: Vec<Vec<Runs>>,
}

/// Some bins of each band of a group.
struct Runs {
    /// Counted in pairs of bins, so that they fit a byte and need no bounds check.
    starts: [u8; RUN],
    weights: [f32x4; RUN],
}

/// In bins.
struct Triangle {
    middle: f64,
    below: f64,
    above: f64,
    /// The first bin that is not there.
    end: usize,
}

impl Triangle {
    /// The first bin of a run, counted from 0.
    fn start(&self, run: usize) -> usize {
        (self.middle - self.below + 1.0) as usize / 2 * 2 + RUN * run
    }

    fn reaches(&self, run: usize) -> bool {
        self.weights(run) != [0.0; RUN]
    }

    fn weights(&self, run: usize) -> [f32; RUN] {
        floats(|lane| {
            let bin = self.start(run) + lane;
            let off = bin as f64 - self.middle;
            let weight = 1.0 - (-off / self.below).max(off / self.above);
            if bin < self.end {
                weight.max(0.0) as f32
            } else {
                0.0
            }
        })
    }
}

impl Bands {
    /// `centre(n)` is the bin that band `n` is centred on, counted from 1. The FFT has so many `bins`.
    pub(super) fn new(bands: usize, bins: usize, centre: impl Fn(f64) -> f64) -> Self {
        let triangle = |band: usize| {
            let [lower, middle, upper] = [0, 1, 2].map(|n| centre((band + n) as f64));
            let (below, above) = ((middle - lower).max(1.0), (upper - middle).max(1.0));
            Triangle {
                middle,
                below,
                above,
                end: bins.min(BINS),
            }
        };
        let group = |first: usize| {
            let bands: [_; RUN] = from_fn(|band| triangle(first + band));
            let needed = (0..).take_while(|&run| bands.iter().any(|band| band.reaches(run)));
            let runs = |run| Runs {
                starts: from_fn(|band| (bands[band].start(run) / 2) as u8),
                weights: from_fn(|band| bands[band].weights(run).into()),
            };
            needed.map(runs).collect()
        };
        Self {
            groups: (0..bands).step_by(RUN).map(group).collect(),
        }
    }

    /// How many of the lowest bins they need.
    pub(super) fn bins(&self) -> usize {
        let starts = self.groups.iter().flatten().flat_map(|runs| runs.starts);
        BINS.min(2 * usize::from(starts.fold(0, u8::max)) + RUN)
    }

    /// From the bins' powers, which must fill the `ROOM`.
    pub(super) fn measure(&self, powers: &[f32], magnitudes: &mut [f32]) {
        measure(&self.groups, powers, magnitudes);
    }
}

vectorised! {
    fn measure(groups: &[Vec<Runs>], powers: &[f32], magnitudes: &mut [f32]) {
        let powers = &powers[..ROOM];
        for (group, magnitudes) in groups.iter().zip(magnitudes.as_chunks_mut().0) {
            let mut sums = [f32x4::ZERO; RUN];
            for runs in group {
                for (band, sum) in sums.iter_mut().enumerate() {
                    let start = 2 * usize::from(runs.starts[band]);
                    *sum += runs.weights[band] * f32x4::from(floats::<RUN>(|bin| powers[start + bin]));
                }
            }
            let [a, b, c, d] = f32x4::transpose(sums);
            *magnitudes = ((a + b) + (c + d)).sqrt().to_array();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bands_are_plain_triangular_sums_of_the_bins_that_there_are() {
        let centre = |n: f64| 1.0 + 0.3 * n + 0.095 * n * n;
        for there in [3, 161, 321, 883] {
            let mut random = fastrand::Rng::with_seed(1);
            let real: Vec<f32> = (0..there.min(BINS)).map(|_| random.f32()).collect();
            let (bands, mut found) = (Bands::new(64, there, centre), [f32::NAN; 64]);
            let given = &real[..real.len().min(bands.bins())];
            // What lies beyond the bins that they need must count for nothing.
            let powers: [f32; ROOM] =
                floats(|bin| given.get(bin).map_or(9.0, |real| 2.0 * real * real));
            bands.measure(&powers, &mut found);
            for (band, found) in (0..).zip(found) {
                let [lower, middle, upper] = [0, 1, 2].map(|n| centre(f64::from(band + n)));
                let power = |(bin, &real): (i32, &f32)| {
                    let off = f64::from(bin) - middle;
                    let reach = if off < 0.0 {
                        middle - lower
                    } else {
                        upper - middle
                    };
                    (1.0 - off.abs() / reach.max(1.0)).max(0.0) as f32 * 2.0 * real * real
                };
                let plain = (0..).zip(&real).map(power).sum::<f32>().sqrt();
                assert!((found - plain).abs() < 1e-5, "band {band} of {there} bins");
            }
        }
    }
}
