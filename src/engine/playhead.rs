//! The host's playhead, kept steady from block to block, and the time stamps of the take.

use super::{Stamp, Transport};
use crate::time::{Frames, SampleRate, Seconds};

/// A playhead that is off by no more than this has only been rounded; beyond it, it has jumped.
const ROUNDING: Seconds = Seconds(0.002);
/// A position further from zero than this, some months, is a host's mistake.
const FURTHEST: Seconds = Seconds(1e7);
/// A loop's end this few samples before a block's is left to the host, which rounds it its own way.
const LOOP_ROUNDING: i64 = 2;

#[derive(Debug)]
pub(super) struct Playhead {
    rate: SampleRate,
    /// The timeline's sample less the engine's, while the host plays.
    ahead: Option<i64>,
    /// Where the host stands, while it does not.
    standing: Option<Seconds>,
    /// The loop's first sample and the one after its last, on the timeline.
    cycle: Option<(i64, i64)>,
    /// The engine's own clock at its sample zero.
    own_origin: Seconds,
    /// Changes whenever time does not carry on.
    pub run: u32,
}

impl Playhead {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            ahead: None,
            standing: None,
            cycle: None,
            own_origin: Seconds::ZERO,
            run: 0,
        }
    }

    /// Keeps the own clock going when samples change their length at `now`.
    pub fn set_rate(&mut self, rate: SampleRate, now: i64) {
        self.own_origin += self.rate.seconds(Frames(now as f64)) - rate.seconds(Frames(now as f64));
        self.rate = rate;
    }

    pub fn break_run(&mut self) {
        self.run = self.run.wrapping_add(1);
    }

    /// Takes what the host says of the sample `now`.
    pub fn locate(&mut self, now: i64, transport: &Transport) {
        let sample = |time: Seconds| {
            (time.abs() < FURTHEST).then(|| self.rate.frames(time).0.round() as i64)
        };
        let position = transport.position.and_then(sample);
        let ahead = position
            .filter(|_| transport.playing)
            .map(|position| position - now);
        let rounding = if transport.is_in_short_loop() {
            1.0
        } else {
            self.rate.frames(ROUNDING).0
        };
        let carries_on = match (self.ahead, ahead) {
            (Some(old), Some(new)) => old.abs_diff(new) as f64 <= rounding,
            (old, new) => old == new,
        };
        self.cycle = (transport.cycle)
            .and_then(|(start, end)| sample(start).zip(sample(end)))
            .filter(|(start, end)| start < end);
        self.standing = position.and(transport.position).filter(|_| ahead.is_none());
        self.ahead = ahead;
        if !carries_on {
            self.break_run();
        }
    }

    /// The engine's sample at which the loop wraps, if that is after `now` and inside the block.
    pub fn wrap_before(&self, now: i64, block_end: i64) -> Option<i64> {
        let wrap = self.cycle?.1 - self.ahead?;
        (now < wrap && wrap + LOOP_ROUNDING < block_end).then_some(wrap)
    }

    /// Goes back to the loop's start, and says by how many samples.
    pub fn wrap(&mut self) -> i64 {
        let length = self.cycle.map_or(0, |(start, end)| end - start);
        self.ahead = self.ahead.map(|ahead| ahead - length);
        self.break_run();
        length
    }

    /// The engine's frame at the timeline's zero, while the host plays.
    pub fn origin(&self) -> Option<f64> {
        self.ahead.map(|ahead| -ahead as f64)
    }

    pub fn standing(&self) -> Option<Seconds> {
        self.standing
    }

    pub fn stamp(&self, frame: f64) -> Stamp {
        let time = match self.origin() {
            Some(origin) => self.rate.seconds(Frames(frame - origin)),
            None => self.own_origin + self.rate.seconds(Frames(frame)),
        };
        Stamp {
            time,
            placed: self.ahead.is_some(),
            run: self.run,
        }
    }
}
