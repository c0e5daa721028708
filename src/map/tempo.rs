//! The tempo of a map: at a position, as points on a curve, and as steady steps.

use super::curve::WHOLE_EASE;
use super::{HAIR, Shape, TempoMap};
use crate::time::{Bpm, Quarters, Seconds};

/// A curve is played in steps of one MIDI clock tick, so that every tick is exactly on it.
const STEPS_PER_QUARTER: f64 = 24.0;

/// A tempo at a musical position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TempoPoint {
    /// Where it is.
    pub position: Quarters,
    /// The tempo there.
    pub bpm: Bpm,
    /// The way to the next point. A second point at the same position makes a jump.
    pub shape: Shape,
}

/// A piece of the map at one tempo. Both its ends are exactly on the map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// Where it begins.
    pub position: Quarters,
    /// How much music it holds.
    pub length: Quarters,
    /// When it begins.
    pub start: Seconds,
    /// Its tempo.
    pub bpm: Bpm,
}

impl TempoMap {
    /// The BPM at each beat, from the slowest to the fastest.
    pub(crate) fn sorted_tempi(&self) -> Vec<f64> {
        let tempi = self.beats().filter_map(|beat| self.tempo_at(beat.quarters));
        let mut tempi: Vec<f64> = tempi.map(Bpm::get).collect();
        tempi.sort_by(f64::total_cmp);
        tempi
    }

    /// The tempo at a musical position.
    pub fn tempo_at(&self, position: Quarters) -> Option<Bpm> {
        let (region, place) = self.entry(self.index_at(position))?;
        let inside = position - place.position;
        Some(match place.stretch {
            Some(last) if (last.position.0..region.length.0).contains(&(inside.0 + HAIR)) => {
                last.bpm
            }
            _ => region.curve().tempo(inside),
        })
    }

    /// The first position after `position` at which the tempo is another. On a curve, that is the
    /// end of the [`Step`].
    pub fn next_tempo_change(&self, position: Quarters) -> Option<Quarters> {
        let mut steps = self.steps_from(position.max(self.places.first()?.position));
        let present = steps.next()?;
        steps
            .find(|step| step.bpm != present.bpm)
            .map(|step| step.position)
    }

    /// The steady piece around a musical position: a whole region, a stretched beat, or 1/24 of a
    /// quarter of a curve. There is none beyond the ends of the map.
    pub fn step_at(&self, position: Quarters) -> Option<Step> {
        let (region, place) = self.entry(self.index_at(position))?;
        let inside = position + Quarters(HAIR) - place.position;
        if !(0.0..region.length.0).contains(&inside.0) {
            return None;
        }
        let curve_end = place.stretch.map_or(region.length, |last| last.position);
        let (from, to, bpm) = match place.stretch {
            Some(last) if inside >= last.position => (last.position, region.length, last.bpm),
            _ if region.curve().is_flat() => (Quarters::ZERO, curve_end, region.bpm),
            _ => {
                let tick = ((position.0 + HAIR) * STEPS_PER_QUARTER).floor();
                let edge = |tick: f64| Quarters(tick / STEPS_PER_QUARTER) - place.position;
                let (from, to) = (
                    edge(tick).max(Quarters::ZERO),
                    edge(tick + 1.0).min(curve_end),
                );
                let duration = region.curve().seconds(to) - region.curve().seconds(from);
                (
                    from,
                    to,
                    Bpm::spanning(to - from, duration).unwrap_or(region.curve().tempo(from)),
                )
            }
        };
        let start = place.time_in(region, from);
        Some(Step {
            position: place.position + from,
            length: to - from,
            start,
            bpm,
        })
    }

    /// The whole map as steady pieces, in order.
    pub fn steps(&self) -> impl Iterator<Item = Step> + '_ {
        self.steps_from(
            self.places
                .first()
                .map_or(Quarters::ZERO, |place| place.position),
        )
    }

    fn steps_from(&self, mut position: Quarters) -> impl Iterator<Item = Step> + '_ {
        std::iter::from_fn(move || {
            let step = self.step_at(position)?;
            position = step.position + step.length;
            Some(step)
        })
    }

    /// The tempo curve as a DAW's tempo track holds it, such that [`Self::from_points`] gives the
    /// same beats. A stretched beat gets a point, and what is left of a cut cubic becomes steps.
    pub fn points(&self) -> Vec<TempoPoint> {
        let hold = |position, bpm| TempoPoint {
            position,
            bpm,
            shape: Shape::Hold,
        };
        let mut points: Vec<TempoPoint> = Vec::with_capacity(self.regions.len());
        let mut arrival: Option<TempoPoint> = None;
        for (region, place) in self.regions.iter().zip(&self.places) {
            let (curve, position) = (region.curve(), place.position);
            let length = place.stretch.map_or(region.length, |last| last.position);
            let cut_cubic = region.shape == Shape::Cubic
                && (region.ease != WHOLE_EASE || length < region.length);
            let steps = self
                .steps_from(position)
                .map(|step| hold(step.position, step.bpm));
            let first = points.len();
            let previous_arrival = arrival.take();
            if curve.is_flat() || cut_cubic || length.0 == 0.0 {
                points.extend(
                    steps.take_while(|step| (step.position - position).0 < region.length.0 - HAIR),
                );
            } else {
                points.push(TempoPoint {
                    position,
                    bpm: region.bpm,
                    shape: region.shape,
                });
                arrival = Some(hold(position + length, curve.tempo(length)));
                if let Some(last) = place.stretch {
                    points.extend(
                        arrival
                            .take()
                            .into_iter()
                            .chain([hold(position + length, last.bpm)]),
                    );
                }
            }
            if let Some(end) = previous_arrival
                .filter(|end| points.get(first).is_some_and(|next| next.bpm != end.bpm))
            {
                points.insert(first, end);
            }
        }
        points.extend(arrival);
        points.dedup_by(|next, held| {
            held.shape == Shape::Hold && next.shape == Shape::Hold && next.bpm == held.bpm
        });
        points
    }
}
