//! The lowest bins of a Hann-windowed FFT.
//!
//! Real samples are transformed in pairs, as half as many complex ones, and the result is untangled.
//! `realfft` does that too, but for every bin and one at a time, which costs as much as the transform.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::vector::vectorised;

/// Under a Hann window, DC lies in this many bins alone. They are left at zero.
const DC_BINS: usize = 2;

pub(super) struct LowBins {
    fft: Arc<dyn Fft<f32>>,
    taper: Vec<f32>,
    /// For each bin above DC, the delay of an odd sample, as a turn. An odd length is not paired, and has none.
    turns: Vec<Complex32>,
    /// The transform, and after it its first bin again.
    packed: Vec<Complex32>,
    scratch: Vec<Complex32>,
    bins: Vec<Complex32>,
}

impl LowBins {
    /// For windows of `length` samples, and at most `wanted` bins.
    pub(super) fn new(planner: &mut FftPlanner<f32>, length: usize, wanted: usize) -> Self {
        let (paired, count) = (length.is_multiple_of(2), wanted.min(length / 2 + 1));
        let fft = planner.plan_fft_forward(if paired { length / 2 } else { length });
        let angle = |n: usize| TAU * n as f64 / length as f64;
        let hann = |n| ((1.0 - angle(n).cos()) * 2.0 / length as f64) as f32;
        let turn = |bin| Complex32::new(-angle(bin).sin() as f32, -angle(bin).cos() as f32);
        Self {
            taper: (0..length).map(hann).collect(),
            turns: (DC_BINS..count).filter(|_| paired).map(turn).collect(),
            packed: vec![Complex32::ZERO; fft.len() + 1],
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            bins: vec![Complex32::ZERO; count],
            fft,
        }
    }

    /// As of the last `transform`.
    pub(super) fn bins(&self) -> &[Complex32] {
        &self.bins
    }

    pub(super) fn transform(&mut self, samples: &[f32]) {
        let (length, bins) = (self.fft.len(), &mut self.bins[DC_BINS..]);
        let packed = &mut self.packed[..length];
        // Taking a constant away changes only the bins of DC. But DC alone then leaves no rounding noise in the others.
        let dc = samples[0];
        if length == self.taper.len() {
            for ((packed, sample), taper) in packed.iter_mut().zip(samples).zip(&self.taper) {
                *packed = ((sample - dc) * taper).into();
            }
            self.fft.process_with_scratch(packed, &mut self.scratch);
            bins.copy_from_slice(&packed[DC_BINS..][..bins.len()]);
        } else {
            pair(samples, dc, &self.taper, packed);
            self.fft.process_with_scratch(packed, &mut self.scratch);
            self.packed[length] = self.packed[0];
            untangle(&self.packed, &self.turns, bins);
        }
    }
}

vectorised! {
    fn pair(samples: &[f32], dc: f32, taper: &[f32], packed: &mut [Complex32]) {
        let pairs = samples.as_chunks::<2>().0.iter().zip(taper.as_chunks::<2>().0);
        for (packed, (samples, taper)) in packed.iter_mut().zip(pairs) {
            *packed = Complex32::new((samples[0] - dc) * taper[0], (samples[1] - dc) * taper[1]);
        }
    }
}

vectorised! {
    fn untangle(packed: &[Complex32], turns: &[Complex32], bins: &mut [Complex32]) {
        let count = bins.len();
        let (rising, turns) = (&packed[DC_BINS..][..count], &turns[..count]);
        let falling = &packed[packed.len() - DC_BINS - count..][..count];
        for bin in 0..count {
            let (own, mirrored) = (rising[bin], falling[count - 1 - bin].conj());
            bins[bin] = (own + mirrored + turns[bin] * (own - mirrored)) * 0.5;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bins_are_those_of_a_plain_fourier_sum_at_even_and_odd_lengths() {
        for (length, wanted) in [(4, 432), (5, 432), (320, 432), (441, 432), (1764, 432)] {
            let mut random = fastrand::Rng::with_seed(1);
            let samples: Vec<f32> = (0..length).map(|_| random.f32() - 0.5).collect();
            let mut low = LowBins::new(&mut FftPlanner::new(), length, wanted);
            low.transform(&samples);
            assert_eq!(low.bins().len(), wanted.min(length / 2 + 1));
            for (bin, found) in low.bins().iter().enumerate().skip(DC_BINS) {
                let term = |n: usize| {
                    let angle = -TAU * (bin * n % length) as f64 / length as f64;
                    Complex32::from_polar(samples[n] * low.taper[n], angle as f32)
                };
                let sum: Complex32 = (0..length).map(term).sum();
                assert!((found - sum).norm() < 1e-5, "bin {bin} of {length}");
            }
        }
    }
}
