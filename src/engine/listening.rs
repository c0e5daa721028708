//! The source that is the band: runs the follower and keeps its legs as lines.

use super::feed::{Heard, Recorder};
use super::history::History;
use super::playhead::Playhead;
use crate::follow::{Follower, Leg};
use crate::listen::Evidence;
use crate::sync::{Gait, Line};
use crate::time::{SLACK, SampleRate, Seconds};

pub(super) struct Listening {
    pub follower: Follower,
    pub history: History,
    rate: SampleRate,
    /// The engine's sample at which the follower began to count.
    origin: i64,
    lap: u32,
}

impl Listening {
    pub fn new(rate: SampleRate, now: i64) -> Self {
        Self {
            follower: Follower::new(rate),
            history: History::new(),
            rate,
            origin: now,
            lap: 0,
        }
    }

    pub fn reset(&mut self, now: i64) {
        self.follower.reset();
        self.history.clear();
        self.origin = now;
    }

    /// Listens to the samples from `now` on. What the take needs goes to `recorder`.
    pub fn listen(
        &mut self,
        now: i64,
        [left, right]: [&[f32]; 2],
        playhead: &Playhead,
        recorder: &mut Recorder,
    ) {
        let mut done = 0;
        while let (Some(left @ [_, ..]), Some(right)) = (left.get(done..), right.get(done..)) {
            let step = self.follower.step(left, right);
            let sample = (now + done as i64) as f64;
            let latest = self.history.latest();
            match step.leg {
                Some(leg) if step.fresh || latest.is_none() => {
                    let line = self.line_of(&leg, latest);
                    let from = (line.frame - SLACK).clamp(sample - 1.0 + SLACK, sample);
                    self.history.push(from, Some(line));
                }
                None if latest.is_some() => self.history.push(sample, None),
                _ => {}
            }
            if let Some(line) = step.bar_line {
                let at = playhead.stamp(self.origin as f64 + self.rate.frames(line.time).0);
                recorder.record(Heard::BarLine { at, line });
            }
            done += step.frames.max(1);
            if let Some((evidence, ago)) = step.evidence {
                let mut at = playhead.stamp((now + done as i64 - ago as i64) as f64);
                at.time -= Seconds(1.0 / Evidence::PER_SECOND as f64);
                recorder.record(Heard::Frame { at, evidence });
            }
        }
    }

    fn line_of(&mut self, leg: &Leg, before: Option<Line>) -> Line {
        let gait = if leg.running {
            Gait::Running
        } else {
            Gait::Finding
        };
        if leg.jumped || before.is_none_or(|before| before.gait != gait) {
            self.lap = self.lap.wrapping_add(1);
        }
        Line {
            quarters: leg.quarters,
            bar: leg.bar,
            bar_start: leg.bar_start,
            bar_end: leg.bar_start + leg.signature.bar(),
            gait,
            lap: self.lap,
            ..Line::starting(
                self.origin as f64 + leg.frame,
                leg.bpm,
                leg.signature,
                self.rate,
            )
        }
    }
}
