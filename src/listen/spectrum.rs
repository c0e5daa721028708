//! A window of samples to bands and semitones: the twin of `training/listener/spectra.py`.
//!
//! The window lasts 40 ms at any sample rate, so its bins are always 25 Hz apart and nothing is resampled.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner};
use rustfft::FftPlanner;

use super::fft::LowBins;
use super::vector::{floats, sum, vectorised};

pub(super) const BANDS: usize = 64;
pub(super) const PITCHES: usize = 60;
/// Bins up to the top of the highest band, 10.8 kHz.
const BINS: usize = 432;
/// The MIDI number of the lowest semitone, E1.
const LOWEST_NOTE: f64 = 28.0;
/// One window, and the 160 ms that tell semitones apart, in samples at 3.2 kHz.
const LOW_WINDOW: usize = 128;
const LONG_WINDOW: usize = 512;
/// Bins that are weighed at a time. Most bands are no wider.
const RUN: usize = 8;

/// A windowed FFT, summed into triangular bands.
struct Analyser {
    fft: LowBins,
    runs: Vec<Run>,
}

/// Part of a band: its weights for some bins in a row.
struct Run {
    band: u16,
    first: u16,
    weights: [f32; RUN],
}

impl Analyser {
    /// `centre(n)` is the bin that band `n` is centred on, counted from 1.
    fn new(
        planner: &mut FftPlanner<f32>,
        length: usize,
        bands: usize,
        centre: impl Fn(f64) -> f64,
    ) -> Self {
        let triangle = |band: u16| {
            let [lower, middle, upper] = [0, 1, 2].map(|n| centre(f64::from(band + n)));
            let (below, above) = ((middle - lower).max(1.0), (upper - middle).max(1.0));
            let weight = move |bin: usize| {
                1.0 - ((middle - bin as f64) / below).max((bin as f64 - middle) / above)
            };
            ((middle - below).ceil() as usize..BINS)
                .step_by(RUN)
                .take_while(move |&bin| weight(bin) > -1e-6)
                .map(move |bin| Run {
                    band,
                    first: bin as u16,
                    weights: floats(|lane| weight(bin + lane).max(0.0) as f32),
                })
                .enumerate()
        };
        // Each band's first run, then each one's second, so that no sum waits for the last.
        let mut runs: Vec<_> = (0..bands as u16).flat_map(triangle).collect();
        runs.sort_by_key(|&(nth, _)| nth);
        let ends = runs.iter().map(|(_, run)| usize::from(run.first) + RUN);
        Self {
            fft: LowBins::new(planner, length, ends.fold(0, usize::max).min(BINS)),
            runs: runs.into_iter().map(|(_, run)| run).collect(),
        }
    }

    fn measure(&mut self, samples: &[f32], magnitudes: &mut [f32]) {
        self.fft.transform(samples);
        sum_bands(self.fft.bins(), &self.runs, magnitudes);
    }
}

vectorised! {
    fn sum_bands([real, imaginary]: [&[f32]; 2], runs: &[Run], magnitudes: &mut [f32]) {
        let mut powers = [0.0; BINS + RUN];
        for (power, (real, imaginary)) in powers.iter_mut().zip(real.iter().zip(imaginary)) {
            *power = real * real + imaginary * imaginary;
        }
        let mut sums = [[0.0; RUN]; BANDS];
        for run in runs {
            let sums = &mut sums[usize::from(run.band)];
            let powers = &powers[usize::from(run.first)..][..RUN];
            *sums = floats(|lane| sums[lane] + powers[lane] * run.weights[lane]);
        }
        for (magnitude, sums) in magnitudes.iter_mut().zip(&sums) {
            *magnitude = sum(sums);
        }
        for magnitude in magnitudes {
            *magnitude = magnitude.sqrt();
        }
    }
}

pub(super) struct Spectrum {
    short: Analyser,
    long: Analyser,
    inverse: Arc<dyn ComplexToReal<f32>>,
    scratch: Vec<Complex32>,
    /// The signal at 3.2 kHz, and after it half a window that the next frame completes.
    low: [f32; LONG_WINDOW + LOW_WINDOW / 2],
    magnitudes: [f32; BANDS + PITCHES],
}

impl Spectrum {
    pub(super) fn new(window: usize) -> Self {
        let mut planner = FftPlanner::new();
        let inverse = RealFftPlanner::new().plan_fft_inverse(LOW_WINDOW);
        let semitone = |n: f64| 440.0 * ((n - 1.0 + LOWEST_NOTE - 69.0) / 12.0).exp2() / 6.25;
        Self {
            // One bin a band at the bottom, widening to fourteen bands an octave at the top.
            short: Analyser::new(&mut planner, window, BANDS, |n| {
                1.0 + 21.4 * (n / 21.4).exp_m1()
            }),
            long: Analyser::new(&mut planner, LONG_WINDOW, PITCHES, semitone),
            scratch: inverse.make_scratch_vec(),
            inverse,
            low: [0.0; _],
            magnitudes: [0.0; _],
        }
    }

    pub(super) fn reset(&mut self) {
        self.low.fill(0.0);
    }

    /// The bands, then the semitones.
    pub(super) fn measure(&mut self, window: &[f32]) -> &[f32; BANDS + PITCHES] {
        const HALF: usize = LOW_WINDOW / 2;
        let (bands, pitches) = self.magnitudes.split_at_mut(BANDS);
        self.short.measure(window, bands);

        // Hann windows a half apart add up to one, so overlapping the low bins decimates the signal.
        let (mut bins, mut decimated) = ([Complex32::ZERO; HALF + 1], [0.0; LOW_WINDOW]);
        let [real, imaginary] = self.short.fft.bins();
        for (low, (&real, &imaginary)) in bins[..HALF].iter_mut().zip(real.iter().zip(imaginary)) {
            *low = Complex32::new(real, imaginary) * 0.25;
        }
        // The lengths are right and both end bins are zero, so this cannot fail.
        let _ = self
            .inverse
            .process_with_scratch(&mut bins, &mut decimated, &mut self.scratch);
        self.low.copy_within(HALF.., 0);
        self.low[LONG_WINDOW..].fill(0.0);
        for (low, sample) in self.low[LONG_WINDOW - HALF..].iter_mut().zip(decimated) {
            *low += sample;
        }
        self.long.measure(&self.low, pitches);
        &self.magnitudes
    }
}
