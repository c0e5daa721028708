//! A run of samples at one tempo inside one bar.

use std::ops::Range;

use super::{Gait, Line};
use crate::time::{Bpm, Quarters, Signature};

/// A part of a block in which the tempo is constant and no bar line or loop wrap falls.
/// The spans of a block follow each other and cover it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    /// The first sample, as the engine counts them.
    pub(crate) start: i64,
    /// The first sample's index in the block.
    pub(crate) offset: usize,
    pub(crate) frames: usize,
    pub(crate) line: Option<Line>,
    pub(crate) jumped: bool,
    pub(crate) tempo_changed: bool,
}

/// The tempo and the place in the bar at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pulse {
    /// The tempo.
    pub bpm: Bpm,
    /// The bar's signature.
    pub signature: Signature,
    /// The bar's number. It is 0 while a playhead stands still.
    pub bar: i64,
    /// How much of the bar has passed.
    pub in_bar: Quarters,
    /// Whether receivers are playing. False before Start, and while a playhead stands still.
    pub running: bool,
}

impl Pulse {
    /// The beat's place in the bar, from 1.
    pub fn beat(&self) -> u32 {
        ((self.in_bar / self.signature.beat()) as u32).min(self.signature.numerator() - 1) + 1
    }

    pub(crate) fn on(line: &Line, frame: f64) -> Self {
        // While a playhead stands, ticks go by but the music does not.
        let (bar, in_bar) = match line.gait {
            Gait::Idling => (0, Quarters::ZERO),
            Gait::Finding | Gait::Running => (line.bar, line.in_bar(frame)),
        };
        Self {
            bpm: line.bpm,
            signature: line.signature,
            bar,
            in_bar,
            running: line.gait == Gait::Running,
        }
    }
}

impl Span {
    /// The span's samples, as indices into the block.
    pub fn samples(&self) -> Range<usize> {
        self.offset..self.offset + self.frames
    }

    /// The music that passes, if there is a pulse.
    pub fn quarters(&self) -> Option<Range<Quarters>> {
        let line = self.line?;
        Some(line.position(self.start as f64)..line.position(self.end() as f64))
    }

    /// The pulse on the first sample, if there is one.
    pub fn pulse(&self) -> Option<Pulse> {
        Some(Pulse::on(&self.line?, self.start as f64))
    }

    /// Whether the position does not carry on from the span before.
    pub fn jumped(&self) -> bool {
        self.jumped
    }

    /// Whether the tempo differs from that of the span before.
    pub fn tempo_changed(&self) -> bool {
        self.tempo_changed
    }

    /// The first sample after the span.
    pub(crate) fn end(&self) -> i64 {
        self.start + self.frames as i64
    }

    /// The span as an output sees it: without a pulse unless the output is `on`.
    pub(crate) fn only_if(&self, on: bool) -> Self {
        Self {
            line: self.line.filter(|_| on),
            ..*self
        }
    }

    /// The span without a pulse unless it has beats.
    pub(crate) fn beating(&self) -> Self {
        self.only_if(self.line.is_some_and(|line| line.gait != Gait::Idling))
    }

    /// The span without a pulse unless receivers are playing.
    pub(crate) fn running(&self) -> Self {
        self.only_if(self.line.is_some_and(|line| line.gait == Gait::Running))
    }
}
