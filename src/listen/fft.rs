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
    /// For each bin above DC, the delay of an odd sample, as a turn. An odd length is not paired, and has none.
    turns: Parts,
    /// The transform, and after it its first bin again.
    packed: Vec<Complex32>,
    scratch: Vec<Complex32>,
    bins: Parts,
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
        let turned = (DC_BINS..count).filter(|_| paired).map(angle);
        let turns = |part: fn(f64) -> f64| turned.clone().map(|by| -part(by) as f32).collect();
        Self {
            taper: (0..length).map(hann).collect(),
            turns: [turns(f64::sin), turns(f64::cos)],
            packed: vec![Complex32::ZERO; fft.len() + 1],
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            bins: [vec![0.0; count], vec![0.0; count]],
            fft,
        }
    }

    /// Their real and imaginary parts, as of the last `transform`.
    pub(super) fn bins(&self) -> [&[f32]; 2] {
        [&self.bins[0], &self.bins[1]]
    }

    pub(super) fn transform(&mut self, samples: &[f32]) {
        let (length, [real, imaginary]) = (self.fft.len(), &mut self.bins);
        let packed = &mut self.packed[..length];
        // Taking a constant away changes only the bins of DC. But DC alone then leaves no rounding noise in the others.
        let dc = samples[0];
        if length == self.taper.len() {
            for ((packed, sample), taper) in packed.iter_mut().zip(samples).zip(&self.taper) {
                *packed = ((sample - dc) * taper).into();
            }
            self.fft.process_with_scratch(packed, &mut self.scratch);
            for bin in DC_BINS..real.len() {
                (real[bin], imaginary[bin]) = (packed[bin].re, packed[bin].im);
            }
        } else {
            pair(samples, dc, &self.taper, packed);
            self.fft.process_with_scratch(packed, &mut self.scratch);
            self.packed[length] = self.packed[0];
            untangle(
                &self.packed,
                &self.turns,
                &mut real[DC_BINS..],
                &mut imaginary[DC_BINS..],
            );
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
    fn untangle(packed: &[Complex32], turns: &Parts, real: &mut [f32], imaginary: &mut [f32]) {
        let count = real.len();
        let (rising, imaginary) = (&packed[DC_BINS..][..count], &mut imaginary[..count]);
        let falling = &packed[packed.len() - DC_BINS - count..][..count];
        let turns = [&turns[0][..count], &turns[1][..count]];
        for bin in 0..count {
            let (own, mirrored) = (rising[bin], falling[count - 1 - bin].conj());
            let turn = Complex32::new(turns[0][bin], turns[1][bin]);
            let Complex32 { re, im } = own + mirrored + turn * (own - mirrored);
            (real[bin], imaginary[bin]) = (re, im);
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
            let [real, imaginary] = low.bins();
            assert_eq!(real.len(), wanted.min(length / 2 + 1));
            for bin in DC_BINS..real.len() {
                let found = Complex32::new(real[bin], imaginary[bin]);
                let term = |n: usize| {
                    let angle = -TAU * (bin * n % length) as f64 / length as f64;
                    let hann = (1.0 - (TAU * n as f64 / length as f64).cos()) * 2.0 / length as f64;
                    Complex32::from_polar(samples[n] * hann as f32, angle as f32)
                };
                let sum: Complex32 = (0..length).map(term).sum();
                assert!((found - sum).norm() < 1e-5, "bin {bin} of {length}");
            }
        }
    }
}
