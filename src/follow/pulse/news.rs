//! What the frames since the filter's last update have said of the phase.
//!
//! The bins stay put as a ring turns, so these frames can be weighed together, in one pass over the rings.

use super::filter::{Column, ROWS};
use super::odds::{PhaseOdds, Ring};
use crate::listen::{floats, vectorised};

/// Frames from one update to the next.
pub(in crate::follow) const UPDATE_EVERY: usize = 4;

pub(super) struct News {
    frames: usize,
    /// Where each ring's odds begin, frame by frame.
    starts: [[u32; ROWS]; UPDATE_EVERY],
    odds: [PhaseOdds; UPDATE_EVERY],
}

impl News {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self {
            frames: 0,
            starts: [[0; _]; _],
            odds: [PhaseOdds::EVEN; _],
        })
    }

    pub(super) fn clear(&mut self) {
        self.frames = 0;
    }

    /// Adds a frame in which the rings have these angles. Its odds are to be filled in. One too many replaces the last.
    pub(super) fn add(&mut self, angles: &Column) -> &mut PhaseOdds {
        let frame = self.frames.min(UPDATE_EVERY - 1);
        self.frames = frame + 1;
        locate(angles, &mut self.starts[frame]);
        &mut self.odds[frame]
    }

    /// Makes up the number with frames that say nothing.
    pub(super) fn complete(&mut self) {
        self.odds[self.frames..].fill(PhaseOdds::EVEN);
    }

    /// A row's belief, weighed by all the frames and by a `factor`.
    #[inline(always)]
    pub(super) fn weighed(&self, row: usize, belief: &Ring, factor: f32) -> Ring {
        let odds = |frame: usize| self.odds[frame].starting_at(self.starts[frame][row]);
        let [a, b, c, d]: [_; UPDATE_EVERY] = [odds(0), odds(1), odds(2), odds(3)];
        floats(|bin| belief[bin] * factor * (a[bin] * b[bin]) * (c[bin] * d[bin]))
    }
}

vectorised! {
    fn locate(angles: &Column, starts: &mut [u32; ROWS]) {
        for (start, angle) in starts.iter_mut().zip(angles) {
            *start = PhaseOdds::start(*angle);
        }
    }
}
