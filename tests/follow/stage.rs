//! Plays audio to an engine and keeps what it sends.

use std::ops::Range;

use barline::engine::{self, Block, Controls, Engine, Gesture, Lock, Midi, Settings, Sink};
use barline::time::{SampleRate, Signature};
use rig::band::{Band, Beat, Recording};

pub const RATE: f64 = 24_000.0;
/// Seconds within which a beat counts as on the band's.
pub const ON_TIME: f64 = 0.025;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sent {
    pub seconds: f64,
    pub position: u32,
    pub bpm: f64,
    pub signature: Signature,
}

/// What has come out so far.
#[derive(Default)]
pub struct Log {
    rate: f64,
    played: usize,
    pub beats: Vec<Sent>,
    pub messages: Vec<(f64, Midi)>,
}

impl Sink for Log {
    fn midi(&mut self, index: usize, message: Midi) -> bool {
        self.messages
            .push(((self.played + index) as f64 / self.rate, message));
        true
    }

    fn beat(&mut self, beat: engine::Beat) {
        self.beats.push(Sent {
            seconds: beat.sample as f64 / self.rate,
            position: beat.position,
            bpm: beat.bpm.get(),
            signature: beat.signature,
        });
    }
}

impl Log {
    pub fn times_of(&self, message: Midi) -> Vec<f64> {
        let alike = self.messages.iter().filter(|(_, sent)| *sent == message);
        alike.map(|&(seconds, _)| seconds).collect()
    }

    pub fn between(&self, seconds: Range<f64>) -> Vec<Sent> {
        let inside = self
            .beats
            .iter()
            .filter(|beat| seconds.contains(&beat.seconds));
        inside.copied().collect()
    }

    /// The beats sent beside these of the band. There must be one for each, and no more.
    #[track_caller]
    pub fn beside(&self, band: &[Beat]) -> Vec<Sent> {
        let sent = self.between(band[0].seconds - 0.1..band[band.len() - 1].seconds + 0.1);
        assert_eq!(sent.len(), band.len(), "beats sent and played: {sent:?}");
        sent
    }

    /// Seconds by which each beat was late.
    #[track_caller]
    pub fn errors(&self, band: &[Beat]) -> Vec<f64> {
        let pairs = self.beside(band).into_iter().zip(band);
        pairs
            .map(|(sent, played)| sent.seconds - played.seconds)
            .collect()
    }

    #[track_caller]
    pub fn assert_on_the_beat(&self, band: &[Beat]) {
        let errors = self.errors(band);
        assert!(
            errors.iter().all(|error| error.abs() < ON_TIME),
            "seconds late: {errors:.3?}"
        );
    }

    #[track_caller]
    pub fn assert_on_the_bar(&self, band: &[Beat]) {
        self.assert_on_the_beat(band);
        let sent: Vec<_> = self.beside(band).iter().map(|beat| beat.position).collect();
        let played: Vec<_> = band.iter().map(|beat| beat.position).collect();
        assert_eq!(sent, played, "places in the bar");
    }
}

pub struct Stage {
    pub engine: Engine,
    pub controls: Controls,
    pub log: Log,
}

impl Stage {
    pub fn at(rate: f64) -> Self {
        Self {
            engine: Engine::new(SampleRate::new(rate).unwrap()),
            controls: Controls::default(),
            log: Log {
                rate,
                ..Log::default()
            },
        }
    }

    pub fn new() -> Self {
        Self::at(RATE)
    }

    pub fn with(set: impl FnOnce(&mut Settings)) -> Self {
        let mut stage = Self::new();
        set(&mut stage.controls.follow);
        stage
    }

    pub fn now(&self) -> f64 {
        self.log.played as f64 / self.log.rate
    }

    pub fn process(&mut self, block: Block, frames: usize) {
        self.engine.process(block, &self.controls, &mut self.log);
        self.log.played += frames;
    }

    pub fn play_stereo(&mut self, left: &[f32], right: &[f32]) -> Lock {
        self.process(
            Block::stereo(&mut left.to_vec(), &mut right.to_vec()),
            left.len(),
        );
        self.engine.lock()
    }

    pub fn play(&mut self, samples: &[f32]) -> Lock {
        self.play_stereo(samples, samples)
    }

    pub fn rest(&mut self, seconds: f64) -> Lock {
        self.play(&vec![0.0; (seconds * self.log.rate).round() as usize])
    }

    /// Plays on in a recording that began with the stage, up to a time or its end.
    pub fn play_until(&mut self, take: &Recording, seconds: f64) -> Lock {
        let end = ((seconds * self.log.rate).round() as usize).min(take.samples.len());
        self.play(&take.samples[self.log.played..end])
    }

    pub fn gesture_at(&mut self, take: &Recording, seconds: f64, gesture: Gesture) {
        self.play_until(take, seconds);
        self.engine.gesture(gesture);
    }

    pub fn finish(mut self, take: &Recording) -> Log {
        self.play_until(take, f64::MAX);
        self.log
    }
}

/// A band's beats, and what was sent to them with the default settings.
pub fn follow(band: &Band) -> (Vec<Beat>, Log) {
    let take = band.render(RATE);
    let log = Stage::new().finish(&take);
    (take.beats, log)
}

/// On every beat from the fourth bar, after one Start.
#[track_caller]
pub fn assert_followed(band: Band) {
    let (played, log) = follow(&band);
    log.assert_on_the_beat(&played[12..]);
    assert_eq!(log.times_of(Midi::Start).len(), 1);
}

pub fn delayed(beats: &[Beat], seconds: f64) -> Vec<Beat> {
    let later = |beat: &Beat| Beat {
        seconds: beat.seconds + seconds,
        ..*beat
    };
    beats.iter().map(later).collect()
}

/// The beats, with one more halfway between each two.
pub fn eighths(beats: &[Beat]) -> Vec<Beat> {
    let halves = |pair: &[Beat]| {
        [
            pair[0],
            delayed(pair, (pair[1].seconds - pair[0].seconds) / 2.0)[0],
        ]
    };
    beats.windows(2).flat_map(halves).collect()
}

pub fn every_other(beats: &[Beat]) -> Vec<Beat> {
    beats.iter().copied().step_by(2).collect()
}

/// Adds one echo, which is so many seconds late and this share of the sound.
pub fn add_echo(samples: &mut [f32], seconds: f64, share: f32) {
    let delay = (seconds * RATE) as usize;
    for n in (delay..samples.len()).rev() {
        samples[n] += share * samples[n - delay];
    }
}

pub fn gain(decibels: f32) -> f32 {
    10f32.powf(decibels / 20.0)
}
