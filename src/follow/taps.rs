//! A run of evenly spaced taps or clicks.

use super::pulse::Pulse;

/// Seconds between taps. Anything closer is a bouncing switch; anything wider starts a new run.
const GAPS: std::ops::Range<f64> = 0.15..2.0;
/// The taps over which the tempo is fitted.
const KEPT: usize = 8;
/// Periods by which taps that mean a tempo may draw away from it, from the first to the last.
const SLIP: f64 = 0.3;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Taps {
    /// The newest first.
    seconds: [f64; KEPT],
    count: usize,
}

impl Taps {
    /// The taps in the present run.
    pub(super) fn count(&self) -> usize {
        self.count
    }

    pub(super) fn last(&self) -> Option<f64> {
        (self.count > 0).then_some(self.seconds[0])
    }

    /// Adds a tap, and returns false if it was only a bounce. One that is off the run's period by more than the share
    /// `leeway` starts a new run.
    pub(super) fn add(&mut self, seconds: f64, leeway: f64) -> bool {
        let gap = self.last().map_or(f64::INFINITY, |last| seconds - last);
        if gap < GAPS.start {
            return false;
        }
        let even = self
            .pulse()
            .is_none_or(|pulse| (gap / pulse.period - 1.0).abs() < leeway);
        self.count = if GAPS.contains(&gap) && even {
            self.count + 1
        } else {
            1
        };
        self.seconds.rotate_right(1);
        self.seconds[0] = seconds;
        true
    }

    /// The straight line through the run, from two taps on.
    pub(super) fn pulse(&self) -> Option<Pulse> {
        let taps = &self.seconds[..self.count.min(KEPT)];
        let (count, middle) = (taps.len() as f64, (taps.len() as f64 - 1.0) / 2.0);
        let mean = taps.iter().sum::<f64>() / count;
        let slope: f64 = taps
            .iter()
            .enumerate()
            .map(|(age, tap)| (middle - age as f64) * (tap - mean))
            .sum();
        let period = slope * 12.0 / (count * (count * count - 1.0));
        (taps.len() > 1).then_some(Pulse {
            period,
            next: mean + (middle + 1.0) * period,
        })
    }

    /// The line through the run that has this period, if the taps are near enough to mean it.
    pub(super) fn pulse_with(&self, period: f64) -> Option<Pulse> {
        let (own, gaps) = (self.pulse()?, (self.count.min(KEPT) - 1) as f64);
        let faster = period - own.period;
        ((gaps * faster).abs() < SLIP * period).then_some(Pulse {
            period,
            next: own.next + (gaps / 2.0 + 1.0) * faster,
        })
    }
}
