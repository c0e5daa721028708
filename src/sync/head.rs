//! Reads a course at an offset and cuts it into spans.

use super::{Line, Span};
use crate::time::{Bpm, SLACK};

/// Samples of delay gained or shed in one sample while an offset changes. The route runs this much
/// slow or fast meanwhile: more settles sooner, less is harder to hear. A power of two keeps the
/// sums exact.
const GLIDE: f64 = 1.0 / 16.0;

/// What a course holds at one moment, and for how long.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    pub line: Option<Line>,
    /// The frame from which something else holds, as far as is known.
    pub until: f64,
}

impl Stretch {
    pub const NO_PULSE: Self = Self {
        line: None,
        until: f64::INFINITY,
    };

    /// `line` to the end of its bar.
    pub fn rest_of_bar(line: Line) -> Self {
        Self {
            line: Some(line),
            until: line.frame_of(line.bar_end) - SLACK,
        }
    }

    /// The bar of `line` that holds `frame`, if all its bars are alike.
    pub fn bar_by_bar(line: Option<Line>, frame: f64) -> Self {
        line.map_or(Self::NO_PULSE, |line| {
            Self::rest_of_bar(line.in_bar_at(frame))
        })
    }

    pub fn ending_by(self, frame: f64) -> Self {
        Self {
            until: self.until.min(frame),
            ..self
        }
    }
}

/// A source's tempo and position, for the present and as far around it as the offsets reach.
pub(crate) trait Course {
    fn at(&self, frame: f64) -> Stretch;
}

/// The samples that the routes are to fill next, and what to fill them from.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    pub course: &'a dyn Course,
    /// The first sample, as the engine counts them.
    pub start: i64,
    /// The first sample's index in the block.
    pub offset: usize,
    pub frames: usize,
    /// By how many samples the course runs ahead of the band.
    pub lead: f64,
}

/// One route's place on the course.
#[derive(Debug, Default)]
pub(crate) struct Head {
    /// In samples, behind the course.
    delay: f64,
    /// The lap and the tempo of the span before, if it had a pulse.
    before: Option<(u32, Bpm)>,
}

impl Head {
    /// Passes `each` the spans that cover `window`, `offset` samples behind the band.
    /// A route that is off has no offset, and gets no pulse.
    pub fn read(&mut self, window: &Window, offset: Option<f64>, mut each: impl FnMut(&Span)) {
        let mut done = 0;
        while done < window.frames {
            let start = window.start + done as i64;
            let left = window.frames - done;
            let (line, frames) = match offset {
                Some(offset) => self.advance(window.course, start, left, window.lead + offset),
                None => (None, left),
            };
            let now = line.map(|line| (line.lap, line.bpm));
            each(&Span {
                start,
                offset: window.offset + done,
                frames,
                line,
                jumped: now.map(|now| now.0) != self.before.map(|before| before.0),
                tempo_changed: now.map(|now| now.1) != self.before.map(|before| before.1),
            });
            self.before = now;
            done += frames;
        }
    }

    /// Makes the next span a jump, at the full offset.
    pub fn lift(&mut self) {
        self.before = None;
    }

    /// The line from `start` on in the route's own time, and how many samples of `most` it lasts.
    fn advance(
        &mut self,
        course: &dyn Course,
        start: i64,
        most: usize,
        delay: f64,
    ) -> (Option<Line>, usize) {
        if self.before.is_none() {
            self.delay = delay;
        }
        let gap = delay - self.delay;
        let (slope, gliding) = if gap == 0.0 {
            (0.0, f64::INFINITY)
        } else {
            (GLIDE.copysign(gap), gap.abs() / GLIDE)
        };
        let speed = 1.0 - slope;
        let reading = start as f64 - self.delay;
        let stretch = course.at(reading);
        let lasting = ((stretch.until - reading) / speed).ceil().min(gliding);
        let frames = (lasting as usize).clamp(1, most);
        let line = stretch.line.map(|line| Line {
            frame: if gap == 0.0 {
                line.frame + self.delay
            } else {
                start as f64 + (line.frame - reading) / speed
            },
            bpm: Bpm::clamped(line.bpm.get() * speed),
            ..line
        });
        self.delay += slope * frames as f64;
        (line, frames)
    }
}
