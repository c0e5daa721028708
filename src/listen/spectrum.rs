//! A window of samples to bands and semitones: the twin of `training/listener/spectra.py`.
//!
//! The window lasts 40 ms at any sample rate, so its bins are always 25 Hz apart and nothing is resampled.

use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::bands::{Bands, ROOM};
use super::fft::LowBins;
use super::vector::vectorised;

pub(super) const BANDS: usize = 64;
pub(super) const PITCHES: usize = 60;
/// The MIDI number of the lowest semitone, E1.
const LOWEST_NOTE: f64 = 28.0;
/// One window, and the 160 ms that tell semitones apart, in samples at 3.2 kHz.
const LOW_WINDOW: usize = 128;
const LONG_WINDOW: usize = 512;
const HALF: usize = LOW_WINDOW / 2;

/// A windowed FFT, summed into bands.
struct Analyser {
    fft: LowBins,
    powers: Vec<f32>,
    bands: Bands,
}

impl Analyser {
    /// `centre(n)` is the bin that band `n` is centred on, counted from 1.
    fn new(
        planner: &mut FftPlanner<f32>,
        length: usize,
        bands: usize,
        centre: impl Fn(f64) -> f64,
    ) -> Self {
        let bands = Bands::new(bands, length / 2 + 1, centre);
        Self {
            fft: LowBins::new(planner, length, bands.bins()),
            powers: vec![0.0; ROOM.max(length / 2 + 1)],
            bands,
        }
    }

    fn measure(&mut self, samples: &[f32], magnitudes: &mut [f32]) {
        self.fft.transform(samples);
        self.fft.powers(&mut self.powers);
        self.bands.measure(&self.powers, magnitudes);
    }
}

pub(super) struct Spectrum {
    short: Analyser,
    long: Analyser,
    inverse: Arc<dyn Fft<f32>>,
    scratch: Vec<Complex32>,
    /// The signal at 3.2 kHz, and after it half a window that the next frame completes.
    low: [f32; LONG_WINDOW + HALF],
    magnitudes: [f32; BANDS + PITCHES],
}

impl Spectrum {
    pub(super) fn new(window: usize) -> Self {
        let mut planner = FftPlanner::new();
        let inverse = planner.plan_fft_inverse(LOW_WINDOW);
        let semitone = |n: f64| 440.0 * ((n - 1.0 + LOWEST_NOTE - 69.0) / 12.0).exp2() / 6.25;
        Self {
            // One bin a band at the bottom, widening to fourteen bands an octave at the top.
            short: Analyser::new(&mut planner, window, BANDS, |n| {
                1.0 + 21.4 * (n / 21.4).exp_m1()
            }),
            long: Analyser::new(&mut planner, LONG_WINDOW, PITCHES, semitone),
            scratch: vec![Complex32::ZERO; inverse.get_inplace_scratch_len()],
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
        let (bands, pitches) = self.magnitudes.split_at_mut(BANDS);
        self.short.measure(window, bands);

        // Hann windows a half apart add up to one, so overlapping the low bins decimates the signal.
        // The negative frequencies are left out, which halves the real part.
        let mut decimated = [Complex32::ZERO; LOW_WINDOW];
        self.short.fft.bins(&mut decimated[..HALF]);
        self.inverse
            .process_with_scratch(&mut decimated, &mut self.scratch);
        overlap(&decimated, &mut self.low);
        self.long.measure(&self.low, pitches);
        &self.magnitudes
    }
}

vectorised! {
    /// Moves the low signal on by half a window, and adds a new one.
    fn overlap(window: &[Complex32; LOW_WINDOW], low: &mut [f32; LONG_WINDOW + HALF]) {
        low.copy_within(HALF..LONG_WINDOW, 0);
        let (whole, unfinished) = low[LONG_WINDOW - HALF..].split_at_mut(HALF);
        for n in 0..HALF {
            whole[n] = unfinished[n] + 0.5 * window[n].re;
            unfinished[n] = 0.5 * window[HALF + n].re;
        }
    }
}
