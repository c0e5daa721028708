//! The source that is the stored map, read at the host's playhead.

use std::sync::Arc;

use super::Stand;
use super::playhead::Playhead;
use crate::map::TempoMap;
use crate::sync::{Course, Line, Stretch, TICK};
use crate::time::{Frames, Quarters, SLACK, SampleRate, Seconds};

pub(super) struct Playback {
    rate: SampleRate,
    map: Arc<TempoMap>,
    /// The engine's frame at the map's time zero, while the host plays.
    origin: Option<f64>,
    /// What ticks while the host stands still.
    idle: Option<Line>,
    /// The playhead's run that was last seen.
    run: u32,
    lap: u32,
}

impl Playback {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            map: Arc::default(),
            origin: None,
            idle: None,
            run: 0,
            lap: 0,
        }
    }

    pub fn reset(&mut self, rate: SampleRate) {
        (self.rate, self.idle) = (rate, None);
    }

    /// Takes a newer map from the stand. Receivers are moved only if it puts the playhead half a
    /// tick or more from where the old one had it.
    pub fn exchange(&mut self, stand: &Stand, now: f64) {
        let position = |playback: &Self| playback.at(now).line.map(|line| line.position(now));
        let before = position(self);
        if stand.exchange(&mut self.map)
            && before
                .zip(position(self))
                .is_some_and(|(old, new)| (new - old).abs() >= TICK * 0.5)
        {
            self.lap = self.lap.wrapping_add(1);
        }
    }

    pub fn follow(&mut self, playhead: &Playhead, now: f64) {
        if std::mem::replace(&mut self.run, playhead.run) != playhead.run {
            self.lap = self.lap.wrapping_add(1);
        }
        self.origin = playhead.origin();
        let tempo = playhead.standing().and_then(|time| {
            let position = self.map.quarters_at(time)?;
            Some((
                self.map.tempo_at(position)?,
                self.map.bar_at(position)?.signature,
            ))
        });
        self.idle = tempo.map(|(bpm, signature)| {
            Line::idling(self.idle, now, bpm, signature, self.rate, self.lap)
        });
    }

    fn playing(&self, origin: f64, frame: f64) -> Option<Stretch> {
        let frame_of = |time: Seconds| origin + self.rate.frames(time).0;
        let start = frame_of(self.map.start()?) - SLACK;
        if frame < start {
            return Some(Stretch::NO_PULSE.ending_by(start));
        }
        let position = self
            .map
            .quarters_at(self.rate.seconds(Frames(frame + SLACK - origin)))?;
        let bar = self.map.bar_at(position)?;
        let (time, quarters, bpm, end) = match self.map.step_at(position) {
            Some(step) => (
                step.start,
                step.position,
                step.bpm,
                step.position + step.length,
            ),
            // Past its end the map goes on at its last tempo, as a tempo track does.
            None => (
                self.map.end()?,
                self.map.length(),
                self.map.tempo_at(position)?,
                Quarters(f64::INFINITY),
            ),
        };
        let line = Line {
            quarters,
            bar: bar.number,
            bar_start: bar.position,
            bar_end: bar.position + bar.length,
            lap: self.lap,
            on_timeline: true,
            ..Line::starting(frame_of(time), bpm, bar.signature, self.rate)
        };
        Some(Stretch::rest_of_bar(line).ending_by(line.frame_of(end) - SLACK))
    }
}

impl Course for Playback {
    fn at(&self, frame: f64) -> Stretch {
        match self.origin {
            Some(origin) => self.playing(origin, frame).unwrap_or(Stretch::NO_PULSE),
            None => Stretch::bar_by_bar(self.idle, frame),
        }
    }
}
