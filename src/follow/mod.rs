//! Evidence to beats and bars: live, as a clock that predicts, and over a whole take.
//!
//! Live, each stage is steadier than the one before. [`pulse`] weighs every tempo and phase, by the
//! network and by the song's [`imprint`]; [`grid`] fits one of them to the beats, and to the notes
//! between them that [`feel`] finds; [`bars`] counts it; [`tracker`] decides when to change its mind;
//! and [`clock`] steers towards the result by tempo alone.

mod bars;
mod certainty;
mod clock;
mod count_in;
mod counting;
mod feel;
mod frames;
mod grid;
mod hit;
mod imprint;
mod metronome;
mod pulse;
mod recent;
mod settings;
mod song;
mod steps;
mod stride;
mod taps;
mod tracker;
pub(crate) mod whole;

pub(crate) use clock::Leg;
pub use settings::{Gesture, Lock, Response, Settings};

use crate::listen::{Evidence, Listener};
use crate::time::{Frames, SampleRate, Seconds};
use clock::{Aim, Clock};
use tracker::Tracker;

/// Seconds in a frame of evidence.
const FRAME: f64 = 1.0 / Evidence::PER_SECOND as f64;
/// How long a frame waits for the tracker. With 64 samples at 44.1 kHz or more, the listener's work
/// and the tracker's then never share a block.
const PAUSE: Seconds = Seconds(0.0015);

/// The distance from `value` to the nearest multiple of `cycle`, negative before it.
#[inline(always)]
fn wrapped(value: f64, cycle: f64) -> f64 {
    value - (value / cycle).round() * cycle
}

/// The power of two that lies fewest octaves from a ratio.
fn whole_octaves(ratio: f64) -> f64 {
    ratio.log2().round().exp2()
}

/// A run of samples over which nothing about the clock changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    /// How many were taken: at least one, unless none was offered.
    pub(crate) frames: usize,
    /// The clock over those samples, if there is a pulse.
    pub(crate) leg: Option<Leg>,
    /// Whether the leg began on the first of them.
    pub(crate) fresh: bool,
    /// The frame that ended on the last of them, if one did.
    pub(crate) evidence: Option<Evidence>,
}

/// Audio in, clock out. Only `new` allocates.
pub(crate) struct Follower {
    rate: SampleRate,
    sample: u64,
    listener: Listener,
    /// The samples that the listener's last frame has still to wait, unless the tracker has had it.
    waiting: Option<usize>,
    tracker: Tracker,
    aim: Option<Aim>,
    clock: Clock,
}

impl Follower {
    pub(crate) fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            sample: 0,
            listener: Listener::new(rate),
            waiting: None,
            tracker: Tracker::new(),
            aim: None,
            clock: Clock::new(rate),
        }
    }

    /// Forgets everything but the settings.
    pub(crate) fn reset(&mut self) {
        self.listener.reset();
        self.waiting = None;
        self.tracker.reset();
        (self.sample, self.aim, self.clock) = (0, None, Clock::new(self.rate));
    }

    pub(crate) fn set(&mut self, settings: Settings) {
        if settings != *self.tracker.settings() {
            self.tracker.set(settings);
            self.aim = self.tracker.aim();
        }
    }

    /// Takes effect at the present sample.
    pub(crate) fn gesture(&mut self, gesture: Gesture) {
        self.tracker
            .gesture(gesture, self.rate.seconds(Frames(self.sample as f64)).0);
        self.aim = self.tracker.aim();
    }

    /// Takes samples up to the next thing that could change the clock. What the clock does on a
    /// sample depends only on the samples before it.
    pub(crate) fn step(&mut self, left: &[f32], right: &[f32]) -> Step {
        let offered = left.len().min(right.len());
        let fresh = offered > 0
            && self.clock.advance(
                self.sample,
                self.aim.as_ref(),
                self.tracker.settings().response,
            );
        let leg = self.clock.leg();
        let limit = (self.clock.samples_until_due(self.sample))
            .min(self.waiting.unwrap_or(usize::MAX))
            .min(offered);
        let (frames, ended) = self.listener.hear(&left[..limit], &right[..limit]);
        self.sample += frames as u64;
        self.waiting = if ended {
            Some(self.rate.frames(PAUSE).0 as usize)
        } else {
            self.waiting.map(|samples| samples - frames)
        };
        let heard = self.listener.hearing();
        if self.waiting.take_if(|samples| *samples == 0).is_some() {
            self.tracker.hear(heard, self.clock.sixteenths());
            self.aim = self.tracker.aim();
        }
        Step {
            frames,
            leg,
            fresh,
            evidence: ended.then(|| Evidence::from(heard)),
        }
    }

    pub(crate) fn lock(&self) -> Lock {
        match self.clock.leg() {
            Some(leg) if leg.running && self.tracker.is_coasting() => Lock::Coasting,
            Some(leg) if leg.running => Lock::Locked,
            None if !self.tracker.has_signal() => Lock::Idle,
            _ => Lock::Finding,
        }
    }

    /// From 0 to 1: how far the listener agrees with the beat that is followed.
    pub(crate) fn confidence(&self) -> f32 {
        self.tracker.confidence()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The blocks of 64 samples in which the listener ends its first frame, and the tracker learns of its sound.
    fn first_blocks(follower: &mut Follower) -> (usize, usize) {
        let sound = [[0.5, -0.5]; 32].concat();
        let mut ended = None;
        let tracked = (0..100).find(|&block| {
            let mut rest = &sound[..];
            while !rest.is_empty() {
                let step = follower.step(rest, rest);
                ended = ended.or(step.evidence.map(|_| block));
                rest = &rest[step.frames..];
            }
            follower.lock() == Lock::Finding
        });
        ended.zip(tracked).unwrap()
    }

    #[test]
    fn the_tracker_takes_a_frame_in_a_later_block_than_the_listener() {
        for (rate, blocks) in [(44_100.0, (13, 14)), (48_000.0, (14, 16))] {
            let mut follower = Follower::new(SampleRate::clamped(rate));
            assert_eq!(first_blocks(&mut follower), blocks);
        }
    }

    #[test]
    fn a_reset_drops_the_frame_that_waits() {
        let mut follower = Follower::new(SampleRate::clamped(48_000.0));
        let sound = [[0.5, -0.5]; 480].concat();
        assert!(follower.step(&sound, &sound).evidence.is_some());
        follower.reset();
        assert_eq!(first_blocks(&mut follower), (14, 16));
    }
}
