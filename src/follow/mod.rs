//! Evidence to beats and bars: live, as a clock that predicts, and over a whole take.
//!
//! Live, each stage is steadier than the one before. [`pulse`] weighs every tempo and phase, by the
//! network and by the song's [`imprint`]; [`grid`] fits one of them to the beats, and to the notes
//! between them that [`feel`] finds; [`bars`] counts it; [`tracker`] decides when to change its mind;
//! and [`clock`] steers towards the result by tempo alone.

mod audition;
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
mod symmetry;
mod taps;
mod tracker;
pub(crate) mod whole;

pub(crate) use audition::{Audition, BarLine, Basis};
pub(crate) use clock::Leg;
pub use settings::{Gesture, Lock, Response, Settings};

use crate::listen::{Evidence, Listener};
use crate::time::{Frames, SampleRate, Seconds};
use clock::{Aim, Clock};
use tracker::Tracker;

/// Seconds in a frame of evidence.
const FRAME: f64 = 1.0 / Evidence::PER_SECOND as f64;
/// How long each [`Chore`] waits for the one before. With 64 samples at 44.1 kHz or more, no two then share a block.
const PAUSE: Seconds = Seconds(0.0015);

/// What is left to do for a frame that has ended, in order.
#[derive(Clone, Copy)]
enum Chore {
    Think,
    Track,
    Reflect,
}

/// The distance from `value` to the nearest multiple of `cycle`, negative before it.
#[inline(always)]
fn wrapped(value: f64, cycle: f64) -> f64 {
    value - (value / cycle).round() * cycle
}

/// The power of two that lies fewest octaves from a ratio.
fn whole_octaves(ratio: f64) -> f64 {
    ratio.log2().round().exp2()
}

/// Octaves from a period to the nearest octave of another.
fn astray(period: f64, other: f64) -> f64 {
    wrapped((period / other).log2(), 1.0).abs()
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
    /// The bar line that it began on, if the count has a [`Basis`]. Its time is since the follower's first sample.
    pub(crate) bar_line: Option<BarLine>,
    /// A frame's evidence, if the last of them completed it, and how many samples ago that frame ended.
    pub(crate) evidence: Option<(Evidence, usize)>,
}

/// Audio in, clock out. Only `new` allocates.
pub(crate) struct Follower {
    rate: SampleRate,
    sample: u64,
    listener: Listener,
    /// [`PAUSE`] in samples.
    pause: usize,
    /// The next chore, and the samples that it has still to wait.
    waiting: Option<(Chore, usize)>,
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
            pause: (rate.frames(PAUSE).0 as usize).max(1),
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
        if settings != *self.tracker.asked() {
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
                self.tracker.asked().response,
            );
        let leg = self.clock.leg();
        let bar_line = leg
            .filter(|leg| fresh && leg.running && leg.quarters == leg.bar_start)
            .and_then(|leg| self.tracker.bar_line(self.rate.seconds(Frames(leg.frame))));
        let limit = (self.clock.samples_until_due(self.sample))
            .min(self.waiting.map_or(usize::MAX, |(_, samples)| samples))
            .min(offered);
        let (frames, ended) = self.listener.hear(&left[..limit], &right[..limit]);
        self.sample += frames as u64;
        if let Some((_, samples)) = &mut self.waiting {
            *samples -= frames;
        }
        let due = self.waiting.take_if(|(_, samples)| *samples == 0);
        if ended {
            self.waiting = Some((Chore::Think, self.pause));
        }
        Step {
            frames,
            leg,
            fresh,
            bar_line,
            evidence: due.and_then(|(chore, _)| self.work(chore)),
        }
    }

    /// Does a chore, and lines up the next. The first gives the frame's evidence.
    fn work(&mut self, chore: Chore) -> Option<(Evidence, usize)> {
        let sent = self.clock.sixteenths();
        match chore {
            Chore::Think => {
                self.waiting = Some((Chore::Track, self.pause));
                return Some((Evidence::from(self.listener.think()), self.pause));
            }
            Chore::Track => {
                self.waiting = Some((Chore::Reflect, self.pause));
                self.tracker.hear(self.listener.hearing(), sent);
            }
            Chore::Reflect => self.tracker.reflect(sent.is_some()),
        }
        self.aim = self.tracker.aim();
        None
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

    /// The blocks of 64 samples in which the first frame's evidence is given, the tracker learns of its sound,
    /// and nothing is left to do.
    fn first_blocks(follower: &mut Follower) -> [usize; 3] {
        let (sound, mut blocks) = ([[0.5, -0.5]; 32].concat(), [None; 3]);
        for block in 0..25 {
            let (mut rest, mut thought) = (&sound[..], false);
            while !rest.is_empty() {
                let step = follower.step(rest, rest);
                thought |= step.evidence.is_some();
                rest = &rest[step.frames..];
            }
            let tracked = follower.lock() == Lock::Finding;
            let done = [thought, tracked, tracked && follower.waiting.is_none()];
            for (first, done) in blocks.iter_mut().zip(done) {
                *first = first.or(done.then_some(block));
            }
        }
        blocks.map(Option::unwrap)
    }

    #[test]
    fn each_chore_has_a_block_of_its_own_after_the_one_that_ends_the_frame() {
        // The frames end in blocks 13 and 14.
        for (rate, blocks) in [(44_100.0, [14, 15, 16]), (48_000.0, [16, 17, 18])] {
            let mut follower = Follower::new(SampleRate::clamped(rate));
            assert_eq!(first_blocks(&mut follower), blocks);
        }
    }

    #[test]
    fn a_reset_drops_the_frame_that_waits() {
        let mut follower = Follower::new(SampleRate::clamped(48_000.0));
        let sound = [[0.5, -0.5]; 480].concat();
        assert_eq!(follower.step(&sound, &sound).frames, sound.len());
        assert!(follower.waiting.is_some());
        follower.reset();
        assert_eq!(first_blocks(&mut follower), [16, 17, 18]);
    }
}
