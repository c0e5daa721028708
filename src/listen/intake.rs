//! Two channels of anything a host may send, made into frames of clean mono.

use super::Evidence;
use super::swing::Swing;
use super::vector::{average_each, vectorised};
use crate::time::SampleRate;

/// Samples outside this range are faults or denormals, not sound. It spans -180 to +24 dBFS.
const AUDIBLE: std::ops::Range<f32> = 1e-9..16.0;
/// Frames over which the channels' polarity is judged.
const POLARITY_FRAMES: f32 = 25.0;
/// The ratio of their powers past which side is taken for mid, or mid again. Wide stereo stays well inside it.
const LOUDER: f32 = 4.0;
const MID: usize = 0;
const SIDE: usize = 1;

pub(super) struct Intake {
    samples_a_frame: f64,
    /// The frames that have ended.
    frames: u64,
    /// The mid and the side of the frame to come.
    channels: [Vec<f32>; 2],
    /// The samples that it has, of so many.
    filled: usize,
    length: usize,
    /// The last two frames.
    window: Vec<f32>,
    polarity: Polarity,
    peak: f32,
}

#[derive(Default)]
struct Polarity {
    /// Of mid and side.
    powers: [f32; 2],
    /// The one that is listened to: the side, if left and right are in antiphase.
    heard: usize,
}

impl Polarity {
    /// The mid, or the side if the channels would cancel, given their powers in a frame.
    fn choose(&mut self, powers: [f32; 2]) -> usize {
        average_each(&mut self.powers, &powers, POLARITY_FRAMES);
        let other = MID + SIDE - self.heard;
        if self.powers[other] > LOUDER * self.powers[self.heard] {
            self.heard = other;
        }
        self.heard
    }
}

/// The samples in the frame with this number.
fn length_of(frame: u64, samples_a_frame: f64) -> usize {
    let edge = |frame: u64| (frame as f64 * samples_a_frame).round() as u64;
    (edge(frame + 1) - edge(frame)) as usize
}

impl Intake {
    pub(super) fn new(rate: SampleRate) -> Self {
        let samples_a_frame = (rate.get() / Evidence::PER_SECOND as f64).max(2.0);
        Self {
            samples_a_frame,
            frames: 0,
            channels: [(); 2].map(|()| vec![0.0; samples_a_frame as usize + 2]),
            filled: 0,
            length: length_of(0, samples_a_frame),
            window: vec![0.0; (2.0 * samples_a_frame).round() as usize],
            polarity: Polarity::default(),
            peak: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.begin(0);
        self.polarity = Polarity::default();
        self.window.fill(0.0);
    }

    fn begin(&mut self, frame: u64) {
        (self.frames, self.filled) = (frame, 0);
        self.length = length_of(frame, self.samples_a_frame);
    }

    pub(super) fn window(&self) -> &[f32] {
        &self.window
    }

    /// The last frame's highest sample, with any DC left out.
    pub(super) fn peak(&self) -> f32 {
        self.peak
    }

    /// Returns how many samples were taken, and whether they ended a frame.
    pub(super) fn take(&mut self, left: &[f32], right: &[f32]) -> (usize, bool) {
        let length = self.length;
        let taken = (length - self.filled).min(left.len()).min(right.len());
        let [mid, side] = (self.channels.each_mut()).map(|channel| &mut channel[self.filled..]);
        encode(&left[..taken], right, mid, side);
        self.filled += taken;
        if self.filled < length {
            return (taken, false);
        }
        self.begin(self.frames + 1);
        self.window.copy_within(length.., 0);
        let newest = self.window.len() - length;
        let frame = self.channels.each_ref().map(|channel| &channel[..length]);
        let swings = frame.map(Swing::of);
        let heard = self.polarity.choose(swings.map(|swing| swing.power));
        self.window[newest..].copy_from_slice(frame[heard]);
        self.peak = swings[heard].peak;
        if self.frames == 1 {
            // Any DC was there before. As a step up from zero it would drown a quiet band for seconds.
            self.window[..newest].fill(swings[heard].mean);
        }
        (taken, true)
    }
}

vectorised! {
    /// To mid and side, without the samples that are not sound.
    fn encode(left: &[f32], right: &[f32], mid: &mut [f32], side: &mut [f32]) {
        let half = |sample: f32| if AUDIBLE.contains(&sample.abs()) { 0.5 * sample } else { 0.0 };
        for ((&left, &right), (mid, side)) in left.iter().zip(right).zip(mid.iter_mut().zip(side)) {
            (*mid, *side) = (half(left) + half(right), half(left) - half(right));
        }
    }
}
