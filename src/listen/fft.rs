//! The lowest bins of a Hann-windowed FFT.
//!
//! Real samples are transformed in pairs, as half as many complex ones, and the result is untangled.
//! The `realfft` crate does that too, but for every bin and one at a time, which costs as much as the transform.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::vector::vectorised;

/// Under a Hann window, DC lies in this many bins alone. They are left at zero.
const DC_BINS: usize = 2;

/// Complex numbers as their real parts, then their imaginary ones. So they need no shuffling in a register.
type Parts = [Vec<f32>; 2];

pub(super) struct LowBins {
    fft: Arc<dyn Fft<f32>>,
    taper: Vec<f32>,
    /// For each bin, the delay of an odd sample, as a turn.
    turns: Parts,
    /// The transform, and after it its first bin again.
    packed: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl LowBins {
    /// For windows of `length` samples, and at most `wanted` bins.
    pub(super) fn new(planner: &mut FftPlanner<f32>, length: usize, wanted: usize) -> Self {
        let (paired, count) = (length.is_multiple_of(2), wanted.min(length / 2 + 1));
        let fft = planner.plan_fft_forward(if paired { length / 2 } else { length });
        let angle = |n: usize| TAU * n as f64 / length as f64;
        // Untangling doubles the bins.
        let gain = if paired { 1.0 } else { 2.0 } / length as f64;
        let hann = |n| ((1.0 - angle(n).cos()) * gain) as f32;
        let turns = |part: fn(f64) -> f64| (0..count).map(|n| -part(angle(n)) as f32).collect();
        Self {
            taper: (0..length).map(hann).collect(),
            turns: [turns(f64::sin), turns(f64::cos)],
            packed: vec![Complex32::ZERO; fft.len() + 1],
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            fft,
        }
    }

    /// Whether the samples are transformed in pairs. An odd number cannot be.
    fn is_paired(&self) -> bool {
        self.fft.len() < self.taper.len()
    }

    pub(super) fn transform(&mut self, samples: &[f32]) {
        let (length, paired) = (self.fft.len(), self.is_paired());
        let packed = &mut self.packed[..length];
        // Taking a constant away changes only the bins of DC. But DC alone then leaves no rounding noise in the others.
        let dc = samples[0];
        if paired {
            pair(samples, dc, &self.taper, packed);
        } else {
            for ((packed, sample), taper) in packed.iter_mut().zip(samples).zip(&self.taper) {
                *packed = ((sample - dc) * taper).into();
            }
        }
        self.fft.process_with_scratch(packed, &mut self.scratch);
        self.packed[length] = self.packed[0];
    }

    /// Fills in the lowest bins of the last `transform`, as far as there are any.
    pub(super) fn bins(&self, bins: &mut [Complex32]) {
        let count = bins.len().min(self.turns[0].len());
        if self.is_paired() {
            untangle(&self.packed, &self.turns, &mut bins[..count]);
        } else {
            bins[..count].copy_from_slice(&self.packed[..count]);
        }
        bins[..DC_BINS].fill(Complex32::ZERO);
    }

    /// The same for their squared magnitudes. There must be room up to half the rate, even where they are not wanted.
    pub(super) fn powers(&self, powers: &mut [f32]) {
        let (length, count) = (self.fft.len(), self.turns[0].len());
        if self.is_paired() {
            // The middle bin is its own mirror image. If there is none, this one is written again.
            powers[length / 2] = 4.0 * self.packed[length / 2].norm_sqr();
            let pairs = count.min(length.div_ceil(2));
            let (low, high) = powers[..=length].split_at_mut(length + 1 - pairs);
            untangle_powers(&self.packed, &self.turns, low, high);
        } else {
            for (power, bin) in powers.iter_mut().zip(&self.packed[..count]) {
                *power = bin.norm_sqr();
            }
        }
        powers[..DC_BINS].fill(0.0);
    }
}

/// The spectrum of the even samples at a bin, and that of the odd ones, delayed.
#[inline(always)]
fn halves(own: Complex32, mirrored: Complex32, turn: Complex32) -> (Complex32, Complex32) {
    (own + mirrored.conj(), turn * (own - mirrored.conj()))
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
    fn untangle(packed: &[Complex32], turns: &Parts, bins: &mut [Complex32]) {
        let count = bins.len();
        let (rising, falling) = (&packed[..count], &packed[packed.len() - count..][..count]);
        let turns = [&turns[0][..count], &turns[1][..count]];
        for bin in 0..count {
            let (even, odd) = halves(rising[bin], falling[count - 1 - bin], Complex32::new(turns[0][bin], turns[1][bin]));
            bins[bin] = even + odd;
        }
    }
}

vectorised! {
    /// A bin and its mirror image are the sum and the difference of the same halves.
    fn untangle_powers(packed: &[Complex32], turns: &Parts, low: &mut [f32], high: &mut [f32]) {
        let count = high.len();
        let (rising, falling) = (&packed[..count], &packed[packed.len() - count..][..count]);
        let (turns, low) = ([&turns[0][..count], &turns[1][..count]], &mut low[..count]);
        for (bin, (high, &falling)) in high.iter_mut().zip(falling).rev().enumerate() {
            let (even, odd) = halves(rising[bin], falling, Complex32::new(turns[0][bin], turns[1][bin]));
            (low[bin], *high) = ((even + odd).norm_sqr(), (even - odd).norm_sqr());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bins_are_those_of_a_plain_fourier_sum_at_even_and_odd_lengths() {
        for (length, wanted) in [4, 5, 6, 320, 441, 882, 960, 1764].map(|length| (length, 432)) {
            let mut random = fastrand::Rng::with_seed(1);
            let samples: Vec<f32> = (0..length).map(|_| random.f32() - 0.5).collect();
            let mut low = LowBins::new(&mut FftPlanner::new(), length, wanted);
            low.transform(&samples);
            let (mut bins, mut powers) = (vec![Complex32::ONE; length], vec![1.0; length]);
            low.bins(&mut bins);
            low.powers(&mut powers);
            assert_eq!(bins[..DC_BINS], [Complex32::ZERO; DC_BINS]);
            assert_eq!(powers[..DC_BINS], [0.0; DC_BINS]);
            let filled = bins
                .iter()
                .take_while(|&&bin| bin != Complex32::ONE)
                .count();
            assert_eq!(filled, wanted.min(length / 2 + 1));
            for bin in DC_BINS..filled {
                let term = |n: usize| {
                    let angle = -TAU * (bin * n % length) as f64 / length as f64;
                    let hann = (1.0 - (TAU * n as f64 / length as f64).cos()) * 2.0 / length as f64;
                    Complex32::from_polar(samples[n] * hann as f32, angle as f32)
                };
                let sum: Complex32 = (0..length).map(term).sum();
                let errors = [(bins[bin] - sum).norm(), powers[bin].sqrt() - sum.norm()];
                assert!(
                    errors.iter().all(|error| error.abs() < 1e-5),
                    "bin {bin} of {length}"
                );
            }
        }
    }
}
