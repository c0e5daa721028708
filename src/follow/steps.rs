//! A grid that is kept up with the music, and takes back its reading of the last beats when hindsight says so.

#[cfg(test)]
mod tests;

use super::grid::{Grid, Timer};
use super::pulse::Pulse;
use super::recent::Recent;
use super::{FRAME, wrapped};
use crate::listen::HINDSIGHT;

/// How well the pulse filter knows the period, as a share of it.
pub(super) const FILTER_DOUBT: f64 = 0.025;
/// The most steps by which a new pulse is traced back, and the beat probability that each needs.
const TRACED_STEPS: usize = 6;
const TRACED_HEIGHT: f32 = 0.2;
/// The share of a step beyond which the pulse filter is hearing some other beat.
const SAME_BEAT: f64 = 0.25;

/// What the steps go by.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Lead {
    Music,
    /// The band's hits, while the network takes another note for the beat.
    Hits,
    /// In a break: the tempo that the band had kept to.
    Stride,
    /// Under Hold, and while a band that plays on is briefly lost: the present tempo.
    Hold,
}

#[derive(Clone, Debug)]
pub(super) struct Steps {
    /// Fitted to the steps that hindsight has passed.
    settled: Grid,
    /// The steps since then, which are timed anew at each step.
    open: usize,
    /// Fitted to all that has been heard.
    present: Grid,
    /// How the open steps are timed.
    timer: Timer,
}

impl Steps {
    /// From a pulse known to within `doubt`, as a share of its period.
    pub(super) fn new(pulse: Pulse, doubt: f64) -> Self {
        let settled = Grid::new(pulse, doubt);
        Self {
            present: settled.clone(),
            settled,
            open: 0,
            timer: Recent::beat_near,
        }
    }

    /// From the pulse filter's rough pulse, made exact by the beats that led up to it.
    pub(super) fn traced(pulse: Pulse, recent: &Recent) -> Self {
        Self::traced_by(TRACED_STEPS, pulse, recent)
    }

    /// From its pulse at a new tempo. The beats that led up to that had the old one, and would draw the grid back to it.
    pub(super) fn untraced(pulse: Pulse, recent: &Recent) -> Self {
        Self::traced_by(0, pulse, recent)
    }

    fn traced_by(most: usize, pulse: Pulse, recent: &Recent) -> Self {
        let before = |next: f64| Pulse {
            next: next - pulse.period,
            ..pulse
        };
        let mut first = before(pulse.next);
        if recent.since(first) >= 0.0 {
            first = pulse;
        }
        let mut open = 0;
        while let Some(timing) = recent.beat_near(before(first.next))
            && timing.height > TRACED_HEIGHT
            && open < most
        {
            (first.next, open) = (timing.seconds, open + 1);
        }
        let mut steps = Self {
            open,
            ..Self::new(first, FILTER_DOUBT)
        };
        steps.refit(recent);
        steps
    }

    pub(super) fn pulse(&self) -> Pulse {
        self.present.pulse()
    }

    pub(super) fn stride(&self) -> f64 {
        self.settled.stride()
    }

    /// Seconds to add to the next step, given the pulse filter's best pulse and the seconds of `doubt` in that. The grid
    /// is exact but needs attacks. The filter is rough but hears every note. The less doubtful of the two has more say.
    pub(super) fn lean_to(&self, filtered: Pulse, doubt: f64) -> f64 {
        let Pulse { period, next } = self.pulse();
        let off = wrapped(filtered.next - next, filtered.period.min(period));
        let same = (-(off / period / SAME_BEAT).powi(4)).exp();
        off * same / (1.0 + (doubt / self.present.doubt()).powi(3))
    }

    /// Moves on to the following step once the next one has had time to be heard. Returns whether it did.
    pub(super) fn follow(&mut self, recent: &Recent, lead: Lead) -> bool {
        let due = recent.since(self.pulse()) >= 0.0;
        let listening = matches!(lead, Lead::Music | Lead::Hits);
        if listening {
            self.timer = if lead == Lead::Hits {
                Recent::hit_near
            } else {
                Recent::beat_near
            };
        }
        if due && listening {
            self.open += 1;
            self.refit(recent);
        } else if due {
            for _ in 0..std::mem::take(&mut self.open) {
                self.settled.hear_step(recent, self.timer);
            }
            if lead == Lead::Stride {
                self.settled.fall_into_stride();
            }
            self.settled.step(None);
            self.present = self.settled.clone();
        } else if listening {
            self.present.hear_between(recent);
        }
        due
    }

    fn refit(&mut self, recent: &Recent) {
        let mut grid = self.settled.clone();
        for _ in 0..self.open {
            let settles = recent.since(grid.pulse()) >= HINDSIGHT as f64 * FRAME;
            grid.hear_step(recent, self.timer);
            if settles {
                (self.settled, self.open) = (grid.clone(), self.open - 1);
            }
        }
        self.present = grid;
    }
}
