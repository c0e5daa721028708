//! Where a time or a tempo lies on the screen.

use std::ops::Range;

use egui::Rangef;

use crate::time::{Bpm, Seconds};

/// The least that can fill the window. The waveform has fifty values a second, so a closer look
/// would show nothing more.
const CLOSEST: Seconds = Seconds(0.5);
/// Room left beyond each end of the take, as a share of what is shown, to grab its outer lines.
const OVERHANG: f64 = 0.015;

/// The stretch of time that the lanes show, from left to right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeAxis {
    pub start: Seconds,
    pub length: Seconds,
    pub across: Rangef,
}

impl TimeAxis {
    /// Shows all of `span`, with a little room on both sides.
    pub fn fitting(span: &Range<Seconds>, across: Rangef) -> Self {
        let length = ((span.end - span.start) / (1.0 - 2.0 * OVERHANG)).max(CLOSEST);
        Self {
            start: span.start - length * OVERHANG,
            length,
            across,
        }
    }

    pub fn end(&self) -> Seconds {
        self.start + self.length
    }

    /// How many points wide a duration is.
    pub fn width(&self, duration: Seconds) -> f32 {
        (duration / self.length * f64::from(self.across.span())) as f32
    }

    /// How long a width of so many points lasts.
    pub fn duration(&self, width: f32) -> Seconds {
        self.length * f64::from(width) / f64::from(self.across.span().max(1.0))
    }

    pub fn x(&self, time: Seconds) -> f32 {
        self.across.min + self.width(time - self.start)
    }

    /// The part of `span` that is on screen, and a few points more so that no edge shows.
    pub fn xs(&self, span: &Range<Seconds>) -> Rangef {
        let room = self.across.expand(8.0);
        Rangef::new(room.clamp(self.x(span.start)), room.clamp(self.x(span.end)))
    }

    pub fn time(&self, x: f32) -> Seconds {
        self.start + self.duration(x - self.across.min)
    }

    /// Magnifies by `factor`, keeping the time at `x` where it is.
    pub fn zoom(&mut self, factor: f32, x: f32) {
        let pivot = self.time(x);
        self.length = (self.length / f64::from(factor)).max(CLOSEST);
        self.start += pivot - self.time(x);
    }

    pub fn centre_on(&mut self, time: Seconds) {
        self.start = time - self.length / 2.0;
    }

    /// Turns the page once `time` nears the right edge or has left the window.
    pub fn follow(&mut self, time: Seconds) {
        if time < self.start || time > self.start + self.length * 0.95 {
            self.start = time - self.length * 0.05;
        }
    }

    /// Zooms and scrolls back as far as needed to show nothing far outside `span`.
    pub fn confine(&mut self, span: &Range<Seconds>) {
        self.length = self.length.min(Self::fitting(span, self.across).length);
        let overhang = self.length * OVERHANG;
        self.start = self
            .start
            .min(span.end + overhang - self.length)
            .max(span.start - overhang);
    }
}

/// The tempi that a graph shows, from its bottom to its top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TempoAxis {
    slowest: f64,
    fastest: f64,
    /// The distance between labelled lines, in BPM.
    step: f64,
    down: Rangef,
}

impl TempoAxis {
    /// Shows `tempi` between round numbers, with labelled lines at least `spacing` points apart.
    /// They get at least the share `room` above and below, so that a wobble is not drawn as a lurch.
    pub fn fitting(
        tempi: impl Iterator<Item = Bpm>,
        room: f64,
        down: Rangef,
        spacing: f32,
    ) -> Option<Self> {
        let (low, high) = tempi
            .map(|bpm| (bpm.get(), bpm.get()))
            .reduce(|(low, high), (bpm, _)| (low.min(bpm), high.max(bpm)))?;
        let margin = ((high - low) * 0.2).max(high * room);
        let lines = f64::from(down.span() / spacing).max(2.0);
        let step = round_step((high - low + 2.0 * margin) / lines);
        let grain = step / 2.0;
        let slowest = (((low - margin) / grain).floor() * grain).max(0.0);
        Some(Self {
            slowest,
            fastest: ((high + margin) / grain).ceil() * grain,
            step,
            down,
        })
    }

    pub fn y(&self, bpm: Bpm) -> f32 {
        let share = (bpm.get() - self.slowest) / (self.fastest - self.slowest);
        self.down.max - share as f32 * self.down.span()
    }

    pub fn bpm(&self, y: f32) -> Bpm {
        let share = f64::from((self.down.max - y) / self.down.span());
        Bpm::clamped(self.slowest + share * (self.fastest - self.slowest))
    }

    /// The tempi to draw a labelled line at.
    pub fn lines(&self) -> impl Iterator<Item = Bpm> {
        let first = (self.slowest / self.step).floor() as i64 + 1;
        let tempi = (first..).map(|line| line as f64 * self.step);
        tempi
            .take_while(|&bpm| bpm < self.fastest)
            .map(Bpm::clamped)
    }
}

/// The smallest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least `least`.
fn round_step(least: f64) -> f64 {
    let decade = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|n| n * decade)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade)
}

#[cfg(test)]
mod tests {
    use super::*;

    const THREE_HOURS: Range<Seconds> = Seconds(0.0)..Seconds(10_800.0);

    fn axis() -> TimeAxis {
        TimeAxis::fitting(&THREE_HOURS, Rangef::new(50.0, 1050.0))
    }

    #[test]
    fn zooming_keeps_the_time_under_the_pointer() {
        let mut axis = axis();
        let pivot = axis.time(900.0);
        for _ in 0..40 {
            axis.zoom(1.5, 900.0);
            assert!((axis.x(pivot) - 900.0).abs() < 0.01);
        }
        assert_eq!(axis.length, CLOSEST);
    }

    #[test]
    fn the_take_cannot_be_scrolled_or_zoomed_out_of_sight() {
        let mut moved = axis();
        moved.zoom(0.01, 70.0);
        moved.start += Seconds(1e6);
        moved.confine(&THREE_HOURS);
        assert_eq!(moved.length, axis().length);
        assert!((moved.start - axis().start).abs() < Seconds(1e-6));
    }

    #[test]
    fn every_tempo_lies_inside_its_graph() {
        for tempi in [[120.0, 120.0], [60.0, 174.0], [0.5, 3000.0]] {
            let tempi = tempi.map(Bpm::clamped);
            let axis =
                TempoAxis::fitting(tempi.into_iter(), 0.02, Rangef::new(0.0, 100.0), 24.0).unwrap();
            for bpm in tempi {
                assert!((0.0..=100.0).contains(&axis.y(bpm)));
                assert!((axis.bpm(axis.y(bpm)).get() - bpm.get()).abs() < 0.01);
            }
            assert!((1..=5).contains(&axis.lines().count()));
        }
    }
}
