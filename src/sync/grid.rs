//! Counts evenly spaced musical marks through spans, so that none is lost or given twice.

use super::{Line, Span};
use crate::time::{Quarters, SLACK};

/// Positions closer than this share of a step are the same mark.
const SAME_MARK: f64 = 1e-6;

/// A tick, a pulse or a beat.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub sample: i64,
    /// Counted from position zero; for a beat, from the downbeat.
    pub index: i64,
    pub position: Quarters,
}

/// Remembers the last mark given. A mark that a small correction of the position skipped is given
/// late, and one that it would repeat is not given again.
#[derive(Debug, Default)]
pub(crate) struct Grid {
    done: Option<Quarters>,
}

impl Grid {
    /// The marks in `span` that are a multiple of `step` from position zero.
    pub fn every(&mut self, span: &Span, step: Quarters) -> Marks<'_> {
        self.marks(span, Quarters::ZERO, step)
    }

    /// The beats in `span`.
    pub fn beats(&mut self, span: &Span) -> Marks<'_> {
        let span = span.beating();
        let (origin, step) = span.line.map_or((Quarters::ZERO, Quarters(1.0)), |line| {
            (line.bar_start, line.signature.beat())
        });
        let mut beats = self.marks(&span, origin, step);
        beats.next = beats.next.max(0);
        beats
    }

    fn marks(&mut self, span: &Span, origin: Quarters, step: Quarters) -> Marks<'_> {
        if span.jumped || span.line.is_none() {
            self.done = None;
        }
        let next = span.line.map_or(0.0, |line| {
            let steps = |position: Quarters| (position - origin) / step;
            match self.done {
                Some(done) => (steps(done) + SAME_MARK).floor() + 1.0,
                None => {
                    let first = steps(line.position(span.start as f64 - 1.0 - SLACK)).ceil();
                    self.done = Some(origin + step * (first - 4.0 * SAME_MARK));
                    first
                }
            }
        });
        Marks {
            done: &mut self.done,
            line: span.line,
            samples: (span.start, span.end()),
            origin,
            step,
            next: next as i64,
        }
    }
}

/// The marks of one span, in order.
pub(crate) struct Marks<'a> {
    done: &'a mut Option<Quarters>,
    line: Option<Line>,
    samples: (i64, i64),
    origin: Quarters,
    step: Quarters,
    next: i64,
}

impl Marks<'_> {
    /// The index of the next mark, which may lie beyond the span.
    pub fn upcoming(&self) -> i64 {
        self.next
    }
}

impl Iterator for Marks<'_> {
    type Item = Mark;

    fn next(&mut self) -> Option<Mark> {
        let line = self.line.as_ref()?;
        let position = self.origin + self.step * self.next as f64;
        let sample = line.sample_of(position);
        // The next bar line belongs to the next bar's line, which may put it elsewhere.
        if sample >= self.samples.1 || position > line.bar_end - self.step * SAME_MARK {
            return None;
        }
        let mark = Mark {
            sample: sample.max(self.samples.0),
            index: self.next,
            position,
        };
        *self.done = Some(position);
        self.next = self.next.checked_add(1)?;
        Some(mark)
    }
}
