//! Two channels of anything a host may send, made into frames of clean mono.

use super::Evidence;
use super::vector::{average, covariance, furthest, sum, vectorised};
use crate::time::SampleRate;

/// Samples outside this range are faults or denormals, not sound. It spans -180 to +24 dBFS.
const AUDIBLE: std::ops::Range<f32> = 1e-9..16.0;
/// Frames over which the channels' polarity is judged.
const POLARITY_FRAMES: f32 = 25.0;
/// The correlation past which the polarity is changed. Wide stereo stays well inside it.
const OPPOSED: f32 = 0.6;

pub(super) struct Intake {
    samples_a_frame: f64,
    /// The frames that have ended.
    frames: u64,
    channels: [Vec<f32>; 2],
    filled: usize,
    /// The last two frames.
    window: Vec<f32>,
    polarity: Polarity,
    peak: f32,
}

#[derive(Default)]
struct Polarity {
    product: f32,
    power: f32,
    inverted: bool,
}

impl Intake {
    pub(super) fn new(rate: SampleRate) -> Self {
        let samples_a_frame = (rate.get() / Evidence::PER_SECOND as f64).max(2.0);
        Self {
            samples_a_frame,
            frames: 0,
            channels: [(); 2].map(|()| vec![0.0; samples_a_frame as usize + 2]),
            filled: 0,
            window: vec![0.0; (2.0 * samples_a_frame).round() as usize],
            polarity: Polarity::default(),
            peak: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        (self.frames, self.filled, self.polarity) = (0, 0, Polarity::default());
        self.window.fill(0.0);
    }

    pub(super) fn window(&self) -> &[f32] {
        &self.window
    }

    /// The last frame's highest sample, with any DC left out.
    pub(super) fn peak(&self) -> f32 {
        self.peak
    }

    /// Whether half of the frame to come has been taken.
    pub(super) fn is_past_halfway(&self) -> bool {
        2.0 * self.filled as f64 >= self.samples_a_frame
    }

    /// Returns how many samples were taken, and whether they ended a frame.
    pub(super) fn take(&mut self, left: &[f32], right: &[f32]) -> (usize, bool) {
        let edge = |frame: u64| (frame as f64 * self.samples_a_frame).round() as u64;
        let length = (edge(self.frames + 1) - edge(self.frames)) as usize;
        let taken = (length - self.filled).min(left.len()).min(right.len());
        for (channel, samples) in self.channels.iter_mut().zip([left, right]) {
            clean(samples, &mut channel[self.filled..][..taken]);
        }
        self.filled += taken;
        if self.filled < length {
            return (taken, false);
        }
        (self.frames, self.filled) = (self.frames + 1, 0);
        self.window.copy_within(length.., 0);
        let newest = self.window.len() - length;
        let [left, right] = &self.channels;
        self.peak = mix(
            &left[..length],
            &right[..length],
            &mut self.polarity,
            &mut self.window[newest..],
        );
        if self.frames == 1 {
            // Any DC was there before. As a step up from zero it would drown a quiet band for seconds.
            let (before, first) = self.window.split_at_mut(newest);
            // Summed about one of its samples, the mean of a constant is exact.
            let excess: f32 = first.iter().map(|sample| sample - first[0]).sum();
            before.fill(first[0] + excess / length as f32);
        }
        (taken, true)
    }
}

vectorised! {
    fn clean(samples: &[f32], into: &mut [f32]) {
        for (into, &sample) in into.iter_mut().zip(samples) {
            *into = if AUDIBLE.contains(&sample.abs()) { sample } else { 0.0 };
        }
    }
}

vectorised! {
    /// Adds the channels, or subtracts them if they would cancel. Returns the peak.
    fn mix(left: &[f32], right: &[f32], polarity: &mut Polarity, mono: &mut [f32]) -> f32 {
        let count = mono.len() as f32;
        let (left_dc, right_dc) = (sum(left) / count, sum(right) / count);
        let power = covariance(left, left_dc, left, left_dc) + covariance(right, right_dc, right, right_dc);
        average(&mut polarity.power, power / 2.0, POLARITY_FRAMES);
        average(&mut polarity.product, covariance(left, left_dc, right, right_dc), POLARITY_FRAMES);
        if polarity.product.abs() > OPPOSED * polarity.power {
            polarity.inverted = polarity.product < 0.0;
        }
        let sign = if polarity.inverted { -1.0 } else { 1.0 };
        for ((mono, left), right) in mono.iter_mut().zip(left).zip(right) {
            *mono = 0.5 * (left + sign * right);
        }
        furthest(mono, 0.5 * (left_dc + sign * right_dc))
    }
}
