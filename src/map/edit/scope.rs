//! The part of a map that an edit applies to.

use crate::map::marker::Moved;
use crate::map::splice::end_at;
use crate::map::tempo_map::check_time;
use crate::map::{Beat, HAIR, Refusal, Region, Source, TempoMap};
use crate::time::{Quarters, Seconds};

/// The part of a map that an edit applies to. Its ends go to the nearest beats.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scope {
    /// The region in force at this time.
    Region(Seconds),
    /// From one time to another.
    Selection(Seconds, Seconds),
    /// From this time to the end of the map.
    From(Seconds),
}

/// A beat, or an end of the map.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub time: Seconds,
    pub position: Quarters,
}

impl From<Beat> for Edge {
    fn from(beat: Beat) -> Self {
        Self {
            time: beat.time,
            position: beat.quarters,
        }
    }
}

/// A scope as it falls on a map.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reach {
    pub from: Edge,
    pub to: Edge,
}

impl Reach {
    /// Says that its beats have moved, the first of them to `first`.
    pub fn moved(&self, first: Seconds) -> Option<Moved> {
        Some(Moved {
            from: self.from.time..self.to.time,
            first,
        })
    }
}

impl TempoMap {
    pub(super) fn reach(&self, scope: Scope) -> Result<Reach, Refusal> {
        let end = self.last_edge()?;
        let (from, to) = match scope {
            Scope::Region(time) => {
                check_time(time)?;
                let region = self.regions[self.region_at(time).ok_or(Refusal::Empty)?];
                let first = self
                    .beat_before(region.start)
                    .map_or_else(|| self.edge_near(region.start), |beat| Ok(beat.into()))?;
                (first, self.edge_from(region.end)?)
            }
            Scope::Selection(one, other) => {
                check_time(one).and(check_time(other))?;
                (
                    self.edge_near(one.min(other))?,
                    self.edge_near(one.max(other))?,
                )
            }
            Scope::From(time) => (self.edge_near(time)?, end),
        };
        if from.position < to.position {
            Ok(Reach { from, to })
        } else {
            Err(Refusal::Outside(from.time))
        }
    }

    pub(super) fn last_edge(&self) -> Result<Edge, Refusal> {
        Ok(Edge {
            time: self.end().ok_or(Refusal::Empty)?,
            position: self.length(),
        })
    }

    /// The first edge at or after `time`.
    pub(super) fn edge_from(&self, time: Seconds) -> Result<Edge, Refusal> {
        self.beats_from(time)
            .next()
            .map_or_else(|| self.last_edge(), |beat| Ok(beat.into()))
    }

    fn edge_near(&self, time: Seconds) -> Result<Edge, Refusal> {
        check_time(time)?;
        let end = self.last_edge()?;
        let beat = self
            .nearest_beat(time)
            .filter(|beat| (beat.time - time).abs() <= (end.time - time).abs());
        Ok(beat.map_or(end, Edge::from))
    }

    /// The beat that the user points at.
    pub(super) fn beat_meant(&self, time: Seconds) -> Result<Beat, Refusal> {
        check_time(time)?;
        self.nearest_beat(time).ok_or(Refusal::Empty)
    }

    pub(super) fn is_followed(&self, edge: Edge) -> bool {
        edge.position.0 < self.length().0 - HAIR
    }

    /// The regions within reach, as the user's.
    pub(super) fn claim(&self, reach: Reach) -> Vec<Region> {
        let mut run = self.slice(reach.from.position, reach.to.position);
        run.iter_mut()
            .for_each(|region| region.source = Source::User);
        run
    }

    /// Puts `run`, which begins and ends where `reach` does, in its place.
    pub(super) fn exchange(&self, reach: Reach, run: Vec<Region>) -> Result<Self, Refusal> {
        Self::join([
            self.head(reach.from.position),
            run,
            self.tail(reach.to.position),
        ])
    }

    /// Puts `run` in place of what is within reach. It is cut or carried on to the end of the
    /// reach, and so is the grid before it to its start.
    pub(super) fn replace(&self, reach: Reach, run: Vec<Region>) -> Result<Self, Refusal> {
        let run = end_at(run, reach.to.time, self.is_followed(reach.to))?;
        let start = run.first().ok_or(Refusal::OutOfOrder(reach.to.time))?.start;
        Self::join([
            self.lead_to(reach.from, start)?,
            run,
            self.tail(reach.to.position),
        ])
    }

    /// What comes before `edge`, cut or carried on to `time`.
    pub(super) fn lead_to(&self, edge: Edge, time: Seconds) -> Result<Vec<Region>, Refusal> {
        if (time - edge.time).0 <= HAIR {
            Ok(self.until(time))
        } else {
            end_at(self.head(edge.position), time, true)
        }
    }
}
