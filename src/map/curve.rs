//! The way from one tempo to another, integrated in closed form.

use serde::{Deserialize, Serialize};

use crate::time::{Bpm, Quarters, Seconds};

/// How the tempo moves from one point to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shape {
    /// It stays, then steps.
    #[default]
    Hold,
    /// It changes by the same amount on every quarter note.
    Linear,
    /// It eases out and in along the quarter notes, as `3x² − 2x³`.
    Cubic,
    /// It changes by the same amount in every second.
    LinearInTime,
}

/// The whole of a cubic's S, as opposed to the part that is left when a region is cut.
pub(crate) const WHOLE_EASE: [f64; 2] = [0.0, 1.0];

/// Newton's method needs about four rounds. This many let bisection finish if it has to take over.
const MOST_ROUNDS: usize = 60;

/// The tempo over one region. Positions and times count from the region's start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    pub shape: Shape,
    pub from: Bpm,
    pub to: Bpm,
    pub length: Quarters,
    /// The part of the S that a cubic covers.
    pub ease: [f64; 2],
}

impl Curve {
    pub fn is_flat(&self) -> bool {
        self.shape == Shape::Hold || self.from == self.to
    }

    pub fn tempo(&self, position: Quarters) -> Bpm {
        if self.is_flat() {
            return self.from;
        }
        let (from, to) = (self.from.get(), self.to.get());
        let x = (position / self.length).clamp(0.0, 1.0);
        Bpm::clamped(match self.shape {
            Shape::Hold | Shape::Linear => from + (to - from) * x,
            Shape::LinearInTime => (from * from + (to * to - from * from) * x).sqrt(),
            Shape::Cubic => {
                let (base, rise) = self.whole_cubic();
                base + rise * smoothstep(self.eased(position))
            }
        })
    }

    /// The time from the start to `position`: the integral of 60 / tempo.
    pub fn seconds(&self, position: Quarters) -> Seconds {
        if self.is_flat() {
            return self.from.seconds(position);
        }
        let from = self.from.get();
        match self.shape {
            Shape::Hold | Shape::Linear => {
                Seconds(60.0 * (self.slope() * position.0 / from).ln_1p() / self.slope())
            }
            Shape::LinearInTime => {
                Seconds(120.0 * position.0 / (from + self.tempo(position).get()))
            }
            Shape::Cubic => self.cubic_clock()(position),
        }
    }

    /// The inverse of [`Self::seconds`].
    pub fn quarters(&self, time: Seconds) -> Quarters {
        if self.is_flat() {
            return self.from.quarters(time);
        }
        let from = self.from.get();
        match self.shape {
            Shape::Hold | Shape::Linear => {
                Quarters(from * (self.slope() * time.0 / 60.0).exp_m1() / self.slope())
            }
            Shape::LinearInTime => {
                let gained = (self.to.get() - from) * (time / self.seconds(self.length));
                Quarters(time.0 * (from + gained / 2.0) / 60.0)
            }
            Shape::Cubic => self.invert_cubic(time),
        }
    }

    /// How far along the whole S `position` is, from 0 to 1.
    pub fn eased(&self, position: Quarters) -> f64 {
        let [first, last] = self.ease;
        first + (last - first) * (position / self.length).clamp(0.0, 1.0)
    }

    /// BPM gained with each quarter.
    fn slope(&self) -> f64 {
        (self.to.get() - self.from.get()) / self.length.0
    }

    /// The tempo at the foot of the whole S, and its height.
    fn whole_cubic(&self) -> (f64, f64) {
        let [first, last] = self.ease.map(smoothstep);
        let rise = (self.to.get() - self.from.get()) / (last - first);
        (self.from.get() - rise * first, rise)
    }

    /// With `u` counted from the middle of the S, the tempo is `−rise/2 · (4u³ − 3u − k)`. As it
    /// never reaches zero, `|k| > 1`, so the cubic has one real root and its reciprocal integrates
    /// to a logarithm and an arc tangent. Both are taken as differences, which keeps gentle curves
    /// accurate.
    fn cubic_clock(&self) -> impl Fn(Quarters) -> Seconds {
        let (base, rise) = self.whole_cubic();
        let k = 2.0 * base / rise + 1.0;
        let root = (k.abs().acosh() / 3.0).cosh().copysign(k);
        let height = (0.75 * (root * root - 1.0)).sqrt();
        let [first, last] = self.ease;
        let quarters_per_ease = self.length.0 / (last - first);
        let scale = -30.0 * quarters_per_ease / (rise * (3.0 * root * root - 0.75));
        let u = first - 0.5;
        let v = u + root / 2.0;
        move |position| {
            let step = position.0 / quarters_per_ease;
            let line = (step / (u - root)).ln_1p();
            let square = (step * (2.0 * v + step) / (v * v + height * height)).ln_1p();
            let angle = (step * height).atan2(height * height + v * (v + step));
            Seconds(scale * (line - square / 2.0 - 1.5 * root / height * angle))
        }
    }

    /// Newton's method, kept inside a shrinking bracket.
    fn invert_cubic(&self, time: Seconds) -> Quarters {
        let clock = self.cubic_clock();
        let (mut low, mut high) = (Quarters::ZERO, self.length);
        let mut position = self.from.quarters(time).min(high).max(low);
        for _ in 0..MOST_ROUNDS {
            let correction = self.tempo(position).quarters(time - clock(position));
            if correction.0 > 0.0 {
                low = position;
            } else {
                high = position;
            }
            position += correction;
            // The error left is of the order of this correction squared.
            if correction.abs() < self.length * 1e-8 {
                break;
            }
            if !(low < position && position < high) {
                position = (low + high) / 2.0;
            }
        }
        position
    }
}

fn smoothstep(x: f64) -> f64 {
    x * x * (3.0 - 2.0 * x)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curves() -> impl Iterator<Item = Curve> {
        let tempi = [
            (60.0, 180.0),
            (200.0, 20.0),
            (120.0, 120.000_001),
            (10.0, 999.0),
        ];
        [Shape::Linear, Shape::Cubic, Shape::LinearInTime]
            .into_iter()
            .flat_map(move |shape| {
                tempi.map(|(from, to)| Curve {
                    shape,
                    from: Bpm::clamped(from),
                    to: Bpm::clamped(to),
                    length: Quarters(16.0),
                    ease: WHOLE_EASE,
                })
            })
    }

    #[test]
    fn the_closed_forms_equal_a_fine_sum() {
        const SLICES: u32 = 200_000;
        for curve in curves() {
            let slice = Quarters(11.0) / f64::from(SLICES);
            let sum: f64 = (0..SLICES)
                .map(|index| {
                    curve
                        .tempo(slice * (f64::from(index) + 0.5))
                        .seconds(slice)
                        .0
                })
                .sum();
            assert!(
                (curve.seconds(Quarters(11.0)).0 - sum).abs() < 1e-5,
                "{curve:?}"
            );
        }
    }

    #[test]
    fn quarters_inverts_seconds() {
        for curve in curves() {
            for position in (0..=64).map(|index| Quarters(f64::from(index) / 4.0)) {
                let back = curve.quarters(curve.seconds(position));
                assert!(
                    (back - position).abs().0 < 1e-9,
                    "{curve:?} at {position:?}: {back:?}"
                );
            }
        }
    }
}
