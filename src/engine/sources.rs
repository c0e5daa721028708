//! The four sources of tempo, one of which leads.

use super::feed::Recorder;
use super::host::HostClock;
use super::listening::Listening;
use super::manual::Manual;
use super::playback::Playback;
use super::playhead::Playhead;
use super::{Controls, Gesture, Lock, Pulse, Settings, Source, Stand, Transport};
use crate::sync::{Course, Window};
use crate::time::{Frames, SampleRate, Signature};

pub(super) struct Sources {
    pub rate: SampleRate,
    pub leading: Source,
    pub playhead: Playhead,
    pub stand: Stand,
    /// By how many samples the earliest route is ahead of the band.
    lead: f64,
    /// What the follower was last told.
    settings: Option<Settings>,
    listening: Listening,
    playback: Playback,
    manual: Manual,
    host: HostClock,
}

impl Sources {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            leading: Source::Listen,
            playhead: Playhead::new(rate),
            stand: Stand::default(),
            lead: 0.0,
            settings: None,
            listening: Listening::new(rate, 0),
            playback: Playback::new(rate),
            manual: Manual::new(rate),
            host: HostClock::default(),
        }
    }

    /// Allocates. The caller resets afterwards.
    pub fn set_rate(&mut self, rate: SampleRate, now: i64) {
        self.rate = rate;
        self.playhead.set_rate(rate, now);
        self.listening = Listening::new(rate, now);
    }

    /// Makes `source` lead, from nothing.
    pub fn start(&mut self, source: Source, now: i64) {
        self.leading = source;
        self.playhead.break_run();
        self.settings = None;
        match source {
            Source::Listen => self.listening.reset(now),
            Source::Map => self.playback.reset(self.rate),
            Source::Manual => self.manual.reset(self.rate),
            Source::Host => self.host.reset(),
        }
    }

    /// Begins a block at `now`.
    pub fn locate(&mut self, now: i64, controls: &Controls, transport: &Transport) {
        let frame = now as f64;
        self.lead = controls.routes.lead(self.rate);
        self.playback.exchange(&self.stand, frame);
        self.playhead.locate(now, transport);
        match self.leading {
            Source::Listen => {}
            Source::Map => self.playback.follow(&self.playhead, frame),
            Source::Manual => {
                let signature = controls.follow.signature.unwrap_or(Signature::FOUR_FOUR);
                self.manual
                    .set(frame + self.lead, controls.tempo, signature);
            }
            Source::Host => self.host.follow(transport, frame, self.rate),
        }
    }

    pub fn set_follower(&mut self, mut settings: Settings) {
        settings.lead = self.rate.seconds(Frames(self.lead));
        if self.settings.replace(settings) != Some(settings) {
            self.listening.follower.set(settings);
        }
    }

    /// A map and a host take no gestures.
    pub fn gesture(&mut self, gesture: Gesture, now: i64) {
        match self.leading {
            Source::Listen => self.listening.follower.gesture(gesture),
            Source::Manual => self
                .manual
                .gesture(gesture, now as f64, now as f64 + self.lead),
            Source::Map | Source::Host => {}
        }
    }

    /// Takes in the audio from `now` on, after which the course is known as far as any route reads.
    pub fn advance(&mut self, now: i64, audio: [&[f32]; 2], recorder: &mut Recorder) {
        match self.leading {
            Source::Listen => self.listening.listen(now, audio, &self.playhead, recorder),
            Source::Manual => {
                let horizon = now as f64 + self.lead;
                self.manual
                    .advance(horizon, horizon + audio[0].len() as f64);
            }
            Source::Map | Source::Host => {}
        }
    }

    /// Takes the playhead back to the start of the host's loop.
    pub fn wrap(&mut self, now: i64) {
        self.host.wrap(self.playhead.wrap());
        self.playback.follow(&self.playhead, now as f64);
    }

    pub fn window(&self, start: i64, offset: usize, frames: usize) -> Window<'_> {
        // Only the follower must run ahead of the band; the others can be read ahead.
        let (course, lead): (&dyn Course, f64) = match self.leading {
            Source::Listen => (&self.listening.history, self.lead),
            Source::Map => (&self.playback, 0.0),
            Source::Manual => (&self.manual, 0.0),
            Source::Host => (&self.host, 0.0),
        };
        Window {
            course,
            start,
            offset,
            frames,
            lead,
        }
    }

    /// The lock state and the confidence, given the present pulse.
    pub fn certainty(&self, pulse: Option<Pulse>) -> (Lock, f32) {
        let follower = &self.listening.follower;
        match self.leading {
            Source::Listen => (follower.lock(), follower.confidence()),
            _ if pulse.is_some_and(|pulse| pulse.running) => (Lock::Locked, 1.0),
            _ => (Lock::Idle, 0.0),
        }
    }
}
