//! A tempo and a phase, and the filter that weighs every one.

mod filter;
mod news;
mod odds;

pub(super) use filter::PulseFilter;
pub(super) use news::UPDATE_EVERY;
pub(super) use odds::{BINS, Ring};

use super::wrapped;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pulse {
    /// Seconds from one step to the next.
    pub(super) period: f64,
    /// The second of the next step.
    pub(super) next: f64,
}

impl Pulse {
    /// Steps from the next one to a second.
    pub(super) fn phase_at(self, seconds: f64) -> f64 {
        (seconds - self.next) / self.period
    }

    /// The share of a step from another's next step to the nearest of these.
    pub(super) fn steps_from(self, other: Self) -> f64 {
        wrapped(self.phase_at(other.next), 1.0).abs()
    }

    /// Pulses a minute, if each has `fold` steps.
    pub(super) fn per_minute(self, fold: usize) -> f64 {
        60.0 / (self.period * fold as f64)
    }

    /// If this is about twice as fast as another: every other step of it, those nearest the other's.
    pub(super) fn thinned_to(self, other: Self) -> Option<Self> {
        ((other.period / self.period - 2.0).abs() < 0.3).then(|| Self {
            period: 2.0 * self.period,
            next: other.next + wrapped(self.next - other.next, self.period),
        })
    }

    pub(super) fn is_close_to(self, other: Self) -> bool {
        (self.period / other.period - 1.0).abs() < 0.05 && other.steps_from(self) < 0.1
    }
}
