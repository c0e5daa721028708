//! The source that is the band: runs the follower and keeps its legs as lines.

use super::history::History;
use crate::follow::{Follower, Leg};
use crate::listen::Evidence;
use crate::sync::{Gait, Line};
use crate::time::{SLACK, SampleRate};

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

    /// Listens to the samples from `now` on. `heard` gets each frame and the sample after it.
    pub fn listen(
        &mut self,
        now: i64,
        [left, right]: [&[f32]; 2],
        mut heard: impl FnMut(i64, Evidence),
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
            done += step.frames.max(1);
            if let Some((evidence, ago)) = step.evidence {
                heard(now + done as i64 - ago as i64, evidence);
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
