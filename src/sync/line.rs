//! The straight line that ties samples to musical position while the tempo is constant.

use crate::time::{Bpm, Quarters, SLACK, SampleRate, Signature};

/// One tick of a MIDI clock.
pub(crate) const TICK: Quarters = Quarters(1.0 / 24.0);

/// How much of the clock a line drives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gait {
    /// The playhead stands still. Ticks tell receivers the tempo; there are no beats.
    Idling,
    /// There are beats, but Start has not been given.
    Finding,
    /// Receivers play.
    Running,
}

/// A constant tempo through one point, and the bar that it is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Line {
    /// When the line is at `quarters`, in the engine's samples.
    pub frame: f64,
    pub quarters: Quarters,
    pub bpm: Bpm,
    pub rate: SampleRate,
    pub signature: Signature,
    pub bar: i64,
    pub bar_start: Quarters,
    pub bar_end: Quarters,
    pub gait: Gait,
    /// Lines of one lap carry on from each other; between laps the position jumps.
    pub lap: u32,
    /// Whether position zero is a song's beginning, as on a timeline. Otherwise it is only where
    /// the count began, and a receiver may start on any downbeat.
    pub on_timeline: bool,
}

impl Line {
    /// A running line whose first bar begins at `frame`.
    pub fn starting(frame: f64, bpm: Bpm, signature: Signature, rate: SampleRate) -> Self {
        Self {
            frame,
            quarters: Quarters::ZERO,
            bpm,
            rate,
            signature,
            bar: 1,
            bar_start: Quarters::ZERO,
            bar_end: signature.bar(),
            gait: Gait::Running,
            lap: 0,
            on_timeline: false,
        }
    }

    /// A line for a playhead that stands still, carrying on from `before` if that was one too.
    pub fn idling(
        before: Option<Self>,
        now: f64,
        bpm: Bpm,
        signature: Signature,
        rate: SampleRate,
        lap: u32,
    ) -> Self {
        let line = match before {
            Some(line) if line.bpm == bpm => line,
            Some(line) => Self {
                frame: now,
                quarters: line.position(now),
                bpm,
                ..line
            },
            None => Self::starting(now, bpm, signature, rate),
        };
        Self {
            signature,
            lap,
            gait: Gait::Idling,
            ..line
        }
    }

    pub fn frames_per_quarter(&self) -> f64 {
        self.bpm.frames_per_quarter(self.rate).0
    }

    pub fn position(&self, frame: f64) -> Quarters {
        self.quarters + Quarters((frame - self.frame) / self.frames_per_quarter())
    }

    pub fn frame_of(&self, position: Quarters) -> f64 {
        self.frame + (position - self.quarters).0 * self.frames_per_quarter()
    }

    /// The sample on which an event at `position` sounds.
    pub fn sample_of(&self, position: Quarters) -> i64 {
        (self.frame_of(position) - SLACK).ceil() as i64
    }

    /// How much of the bar has passed at `frame`.
    pub fn in_bar(&self, frame: f64) -> Quarters {
        (self.position(frame) - self.bar_start).max(Quarters::ZERO)
    }

    /// How much of the beat and of the bar has passed at `position`, each from 0 to 1.
    pub fn phases(&self, position: Quarters) -> [f64; 2] {
        let in_bar = (position - self.bar_start).max(Quarters::ZERO);
        let beats = in_bar / self.signature.beat();
        // A beat that sounds a hair before its exact time must read 0, not almost 1.
        let hair = SLACK / (self.frames_per_quarter() * self.signature.beat().0);
        [
            (beats - (beats + hair).floor()).max(0.0),
            (in_bar / (self.bar_end - self.bar_start)).min(1.0),
        ]
    }

    /// The same line in the bar that holds `frame`, if all bars are like this one.
    pub fn in_bar_at(self, frame: f64) -> Self {
        let length = self.signature.bar();
        let bars = ((self.position(frame + SLACK) - self.bar_start) / length).floor();
        let bar_start = self.bar_start + length * bars;
        Self {
            bar: self.bar.saturating_add(bars as i64),
            bar_start,
            bar_end: bar_start + length,
            ..self
        }
    }
}
