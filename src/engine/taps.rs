//! The length of a beat, from taps.

use crate::time::Seconds;

/// A longer wait begins a new count.
const LONGEST_BEAT: Seconds = Seconds(3.0);
/// A shorter one is a switch that bounced.
const SHORTEST_BEAT: Seconds = Seconds(0.1);
/// The intervals that are averaged. More is steadier, fewer follows a change sooner.
const AVERAGED: f64 = 4.0;
/// An interval that differs from the average by more than this share is a new tempo.
const NEW_TEMPO: f64 = 0.3;

#[derive(Debug, Default)]
pub(super) struct Taps {
    last: Option<Seconds>,
    average: Seconds,
    intervals: f64,
}

/// What a tap says.
pub(super) enum Tap {
    Bounce,
    /// Only where the beat is.
    First,
    /// Also how long it is.
    Beat(Seconds),
}

impl Taps {
    pub fn tap(&mut self, time: Seconds) -> Tap {
        let interval = self.last.map(|last| time - last);
        if interval.is_some_and(|interval| interval < SHORTEST_BEAT) {
            return Tap::Bounce;
        }
        self.last = Some(time);
        let Some(interval) = interval.filter(|interval| *interval <= LONGEST_BEAT) else {
            self.intervals = 0.0;
            return Tap::First;
        };
        let agrees = (interval - self.average).abs() <= self.average * NEW_TEMPO;
        self.intervals = if agrees {
            (self.intervals + 1.0).min(AVERAGED)
        } else {
            1.0
        };
        self.average += (interval - self.average) / self.intervals;
        Tap::Beat(self.average)
    }
}
