//! Edits of the tempo curve. They keep every musical position and move what follows in time.

use super::grid::passages;
use super::{Edited, playable};
use crate::map::build::weave;
use crate::map::marker::Moved;
use crate::map::tempo_map::check_time;
use crate::map::{HAIR, Refusal, Shape, Source, TempoMap, TempoPoint};
use crate::time::{Bpm, Quarters, Seconds};

/// Points closer than this are one point: a pulse at 960 to the quarter.
const CLOSEST: Quarters = Quarters(1.0 / 960.0);

impl TempoMap {
    pub(super) fn add_point(&self, time: Seconds, bpm: Bpm) -> Edited {
        let position = self.position_within(time)?;
        let index = self.index_at(position + CLOSEST);
        let (point, arrival) = self.segment(index)?;
        if position - point.position < CLOSEST {
            return self.move_point(index, self.regions[index].start, bpm);
        }
        if arrival.position - position < CLOSEST {
            return self.retempo(&[point, TempoPoint { bpm, ..arrival }]);
        }
        let points = [
            point,
            TempoPoint {
                position,
                bpm,
                ..point
            },
            arrival,
        ];
        self.retempo(if point.shape == Shape::Hold {
            &points[1..]
        } else {
            &points
        })
    }

    pub(super) fn move_point(&self, index: usize, time: Seconds, bpm: Bpm) -> Edited {
        let (point, arrival) = self.segment(index)?;
        let Some(earlier) = index.checked_sub(1) else {
            return self.retempo(&[TempoPoint { bpm, ..point }, arrival]);
        };
        let (before, _) = self.segment(earlier)?;
        let position = self.position_within(time)?;
        let stays = (position - point.position).abs() < CLOSEST;
        if !stays && (position - before.position < CLOSEST || arrival.position - position < CLOSEST)
        {
            return Err(Refusal::OutOfOrder(time));
        }
        let moved = TempoPoint {
            position: if stays { point.position } else { position },
            bpm,
            ..point
        };
        let points = [before, moved, arrival];
        self.retempo(if stays && before.shape == Shape::Hold {
            &points[1..]
        } else {
            &points
        })
    }

    pub(super) fn delete_point(&self, index: usize) -> Edited {
        let (_, arrival) = self.segment(index)?;
        let (before, _) = self.segment(index.checked_sub(1).ok_or(Refusal::FirstPoint)?)?;
        self.retempo(&[before, self.aimed_at_next(index, arrival)])
    }

    pub(super) fn set_shape(&self, index: usize, shape: Shape) -> Edited {
        let (point, arrival) = self.segment(index)?;
        self.retempo(&[
            TempoPoint { shape, ..point },
            self.aimed_at_next(index, arrival),
        ])
    }

    pub(super) fn draw_tempo(&self, drawn: &[(Seconds, Bpm)], shape: Shape) -> Edited {
        let (start, end) = self.start().zip(self.end()).ok_or(Refusal::Empty)?;
        let mut points = Vec::with_capacity(drawn.len());
        for &(time, bpm) in drawn {
            check_time(time)?;
            points.push(TempoPoint {
                position: self.position_within(time.max(start).min(end))?,
                bpm: playable(bpm)?,
                shape,
            });
        }
        points.sort_by(|a, b| a.position.0.total_cmp(&b.position.0));
        points.dedup_by(|next, point| next.position - point.position < CLOSEST);
        self.retempo(&points)
    }

    fn position_within(&self, time: Seconds) -> Result<Quarters, Refusal> {
        check_time(time)?;
        let (start, end) = self.start().zip(self.end()).ok_or(Refusal::Empty)?;
        self.quarters_at(time)
            .filter(|_| (start.0 - HAIR..=end.0 + HAIR).contains(&time.0))
            .ok_or(Refusal::Outside(time))
    }

    /// The points at which a region's curve begins and ends.
    fn segment(&self, index: usize) -> Result<(TempoPoint, TempoPoint), Refusal> {
        let (region, place) = self
            .entry(index)
            .ok_or(Refusal::Missing("tempo point", index))?;
        let point = TempoPoint {
            position: place.position,
            bpm: region.bpm,
            shape: region.shape,
        };
        Ok((
            point,
            TempoPoint {
                position: place.position + region.length,
                bpm: region.end_bpm,
                shape: Shape::Hold,
            },
        ))
    }

    fn aimed_at_next(&self, index: usize, arrival: TempoPoint) -> TempoPoint {
        TempoPoint {
            bpm: self
                .regions
                .get(index + 1)
                .map_or(arrival.bpm, |next| next.bpm),
            ..arrival
        }
    }

    /// Replaces the tempo between the first of `points` and the last.
    fn retempo(&self, points: &[TempoPoint]) -> Edited {
        let [first, .., last] = points else {
            return Err(Refusal::TooFewPoints);
        };
        let old = self.slice(first.position, last.position);
        let (Some(opening), Some(closing)) = (old.first(), old.last()) else {
            return Err(Refusal::TooFewPoints);
        };
        let mut position = first.position;
        let mut meters = Vec::new();
        for mut passage in passages(&old) {
            passage.source = Source::User;
            meters.push((position, passage));
            position += passage.length;
        }
        let mut run = weave(opening.start, points, &meters, last.position);
        let mut rest = self.tail(last.position);
        if let Some(region) = run.last_mut() {
            if closing.pauses() {
                region.end += closing.end - closing.natural_end();
            }
            rest.iter_mut()
                .for_each(|later| later.delay(region.end - closing.end));
        }
        let moved = Moved {
            from: opening.start..Seconds(f64::INFINITY),
            first: opening.start,
        };
        Ok((
            Self::join([self.head(first.position), run, rest])?,
            Some(moved),
        ))
    }
}
