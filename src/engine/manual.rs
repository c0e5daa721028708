//! The source that is a typed or tapped tempo.
//!
//! Like the follower it changes tempo only on a tick, and corrects phase only through tempo. A
//! change takes effect at the *horizon*: where the earliest route has got to.

use super::Gesture;
use super::history::History;
use super::taps::{Tap, Taps};
use crate::sync::{Course, Line, Stretch, TICK};
use crate::time::{Bpm, Frames, Quarters, SLACK, SampleRate, Seconds, Signature};

/// One nudge: enough to hear against a band, little enough to find the spot.
const NUDGE: Seconds = Seconds(0.01);
/// Doubling and halving stop at these tempi.
const RANGE: std::ops::RangeInclusive<f64> = 10.0..=1000.0;

pub(super) struct Manual {
    rate: SampleRate,
    history: History,
    /// The steady line that the clock is on, or is catching up with.
    aim: Option<Line>,
    typed: Option<Bpm>,
    /// The tempo last typed or tapped. It outlasts a reset.
    tempo: Option<Bpm>,
    signature: Signature,
    /// Where the player wants the next downbeat.
    one: Option<Quarters>,
    taps: Taps,
    lap: u32,
}

impl Manual {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            history: History::new(),
            aim: None,
            typed: None,
            tempo: None,
            signature: Signature::FOUR_FOUR,
            one: None,
            taps: Taps::default(),
            lap: 0,
        }
    }

    pub fn reset(&mut self, rate: SampleRate) {
        self.rate = rate;
        self.history.clear();
        (self.aim, self.one, self.taps) = (None, None, Taps::default());
    }

    pub fn set(&mut self, horizon: f64, typed: Option<Bpm>, signature: Signature) {
        self.signature = signature;
        if std::mem::replace(&mut self.typed, typed) != typed {
            self.tempo = typed;
        }
        match (self.tempo, self.aim) {
            (Some(bpm), None) => self.start(horizon, horizon, bpm),
            (Some(bpm), Some(aim)) if bpm != aim.bpm => {
                self.steer(horizon, bpm, |_| Quarters::ZERO)
            }
            (None, Some(_)) => {
                self.aim = None;
                self.history.push(horizon, None);
            }
            _ => {}
        }
    }

    /// `now` is the frame at which the player made the gesture.
    pub fn gesture(&mut self, gesture: Gesture, now: f64, horizon: f64) {
        if gesture == Gesture::Tap {
            return self.tap(now, horizon);
        }
        let Some(aim) = self.aim else { return };
        let nudge = aim.bpm.quarters(NUDGE);
        let (factor, shift) = match gesture {
            Gesture::Restart => return self.start(horizon, horizon, aim.bpm),
            Gesture::One => {
                let (beat, aim) = (nearest_beat(&aim, now), aim.in_bar_at(now));
                let on_bar_line = [aim.bar_start, aim.bar_end]
                    .iter()
                    .any(|line| (beat - *line).abs() < TICK);
                let passed = aim.frame_of(beat) < horizon;
                self.one = (!on_bar_line).then(|| {
                    if passed {
                        beat + aim.signature.bar()
                    } else {
                        beat
                    }
                });
                return;
            }
            Gesture::Double => (2.0, Quarters::ZERO),
            Gesture::Halve => (0.5, Quarters::ZERO),
            Gesture::HalfBeat => (1.0, aim.signature.beat() * -0.5),
            Gesture::Earlier => (1.0, nudge),
            Gesture::Later => (1.0, -nudge),
            Gesture::Tap => return,
        };
        let bpm = Bpm::clamped(aim.bpm.get() * factor);
        if RANGE.contains(&bpm.get()) {
            // At half the tempo, the beats must still fall on beats of the band.
            self.steer(horizon, bpm, |new| match factor {
                1.0 => shift,
                _ => {
                    let beat = nearest_beat(&aim, horizon);
                    beat - new.position(aim.frame_of(beat))
                }
            });
        }
    }

    /// Turns to a new signature or downbeat if that falls between the two horizons.
    pub fn advance(&mut self, horizon: f64, until: f64) {
        let (Some(aim), Some(line)) = (self.aim, self.at(horizon - 1.0).line) else {
            return;
        };
        let turn = match self.one {
            Some(one) => one,
            None if aim.signature != self.signature => line.bar_end,
            None => return,
        };
        // The line may give way to another before the turn.
        let line = self
            .at(line.frame_of(turn).min(until) - 1.0)
            .line
            .unwrap_or(line);
        if line.sample_of(turn) as f64 >= until {
            return;
        }
        let frame = line.frame_of(turn);
        if self.one.take().is_some() {
            self.lap = self.lap.wrapping_add(1);
        }
        let first = Line {
            frame,
            quarters: line.bar_end,
            signature: self.signature,
            bar: line.bar + 1,
            bar_start: line.bar_end,
            bar_end: line.bar_end + self.signature.bar(),
            lap: self.lap,
            ..line
        };
        self.lay(first, aim.bpm, aim.position(frame) - turn);
    }

    fn tap(&mut self, now: f64, horizon: f64) {
        let tapped = match self.taps.tap(self.rate.seconds(Frames(now))) {
            Tap::Bounce => return,
            Tap::First => None,
            Tap::Beat(length) => Bpm::spanning(self.signature.beat(), length).ok(),
        };
        match (self.aim, tapped) {
            (Some(aim), _) => {
                let beat = nearest_beat(&aim, now);
                self.steer(horizon, tapped.unwrap_or(aim.bpm), |new| {
                    beat - new.position(now)
                });
            }
            // The first tap was the one, so a bar of taps counts the receivers in.
            (None, Some(bpm)) => {
                let beat = bpm.frames_per_quarter(self.rate).0 * self.signature.beat().0;
                self.start(now - beat, horizon, bpm);
            }
            (None, None) => {}
        }
    }

    fn start(&mut self, downbeat: f64, horizon: f64, bpm: Bpm) {
        self.lap = self.lap.wrapping_add(1);
        let line = Line {
            lap: self.lap,
            ..Line::starting(downbeat, bpm, self.signature, self.rate)
        };
        (self.aim, self.tempo, self.one) = (Some(line), Some(bpm), None);
        self.history.push(horizon, Some(line));
    }

    /// From the next tick, makes for `bpm` and a position `shift` further on than it would be.
    fn steer(&mut self, horizon: f64, bpm: Bpm, shift: impl FnOnce(&Line) -> Quarters) {
        let (Some(aim), Some(line)) = (self.aim, self.at(horizon).line) else {
            return;
        };
        let quarters = TICK * (line.position(horizon - SLACK) / TICK).ceil();
        let frame = line.frame_of(quarters);
        let new = Line {
            frame,
            quarters: aim.position(frame),
            bpm,
            ..aim
        };
        let first = Line {
            frame,
            quarters,
            signature: aim.signature,
            bar: aim.bar,
            bar_start: aim.bar_start,
            lap: aim.lap,
            ..line
        };
        self.lay(first, bpm, new.quarters + shift(&new) - quarters);
    }

    /// Goes on from the point of `first` at `bpm`, after making up for being `behind`.
    fn lay(&mut self, first: Line, bpm: Bpm, behind: Quarters) {
        let mut aim = Line { bpm, ..first };
        if behind.abs().0 * aim.frames_per_quarter() > SLACK {
            let length = Quarters((3.0 * behind.abs().0).ceil());
            let hurried = Line {
                bpm: Bpm::clamped(bpm.get() * (length / (length - behind))),
                ..first
            };
            self.history.push(first.frame - SLACK, Some(hurried));
            aim.quarters = first.quarters + length;
            aim.frame = hurried.frame_of(aim.quarters);
        }
        self.history.push(aim.frame - SLACK, Some(aim));
        (self.aim, self.tempo) = (Some(aim), Some(bpm));
    }
}

fn nearest_beat(line: &Line, frame: f64) -> Quarters {
    let beat = line.signature.beat();
    line.bar_start + beat * ((line.position(frame) - line.bar_start) / beat).round()
}

impl Course for Manual {
    fn at(&self, frame: f64) -> Stretch {
        let stretch = self.history.at(frame);
        Stretch::bar_by_bar(stretch.line, frame).ending_by(stretch.until)
    }
}
