//! The map itself: its regions, and the conversions between time and position.

use std::sync::Arc;

use super::region::Stretch;
use super::{HAIR, Marker, Refusal, Region};
use crate::time::{Quarters, Seconds};

/// No time in a map is further from zero, in seconds. Within it `f64` resolves [`HAIR`] with ease.
const FURTHEST: f64 = 7.0 * 24.0 * 3600.0;

/// Where every beat and bar is. The default map is empty, and its queries give `None`.
///
/// Position zero is the downbeat of the first bar, even if the map begins later, with a pickup.
/// Beyond either end the conversions carry on at the tempo there, but there are no beats.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TempoMap {
    pub(super) regions: Vec<Region>,
    pub(super) places: Vec<Place>,
    pub(super) markers: Arc<[Marker]>,
}

/// What follows for a region from the ones around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place {
    pub position: Quarters,
    /// The number of the first bar that begins at or after the region's start.
    pub next_bar: i64,
    pub stretch: Option<Stretch>,
}

impl TempoMap {
    /// The most beats in a map: a week at 400 a minute. It bounds the work of listing them.
    pub const MOST_BEATS: usize = 4_000_000;

    /// Every map is made here, from regions whose lengths are set. The last keeps its end; the last
    /// beat of each other one stretches to meet the next.
    pub(crate) fn assemble(mut regions: Vec<Region>) -> Result<Self, Refusal> {
        for index in 1..regions.len() {
            regions[index - 1].end = regions[index].start;
        }
        let mut places = Vec::with_capacity(regions.len());
        let mut position = regions.first().map_or(Quarters::ZERO, |first| first.offset);
        let (mut next_bar, mut beats) = (1, 0.0);
        for region in &regions {
            check(region)?;
            beats += region.length / region.signature.beat();
            if beats > Self::MOST_BEATS as f64 {
                return Err(Refusal::TooManyBeats);
            }
            let stretch = region
                .stretch()
                .map_err(|_| Refusal::OutOfOrder(region.end))?;
            places.push(Place {
                position,
                next_bar,
                stretch,
            });
            let downbeats = region.lines(region.signature.bar());
            next_bar += downbeats.end - downbeats.start;
            position += region.length;
        }
        Ok(Self {
            regions,
            places,
            markers: Arc::default(),
        })
    }

    /// The same map with these markers in place of its own.
    pub fn with_markers(mut self, mut markers: Vec<Marker>) -> Result<Self, Refusal> {
        markers
            .iter()
            .try_for_each(|marker| check_time(marker.time))?;
        markers.sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
        self.markers = markers.into();
        Ok(self)
    }

    /// Whether the map has no tempo yet.
    pub fn is_empty(&self) -> bool {
        self.regions.is_empty()
    }

    /// The regions, in order. Each ends where the next begins.
    pub fn regions(&self) -> &[Region] {
        &self.regions
    }

    /// The markers, in order of time.
    pub fn markers(&self) -> &[Marker] {
        &self.markers
    }

    /// When the first region begins.
    pub fn start(&self) -> Option<Seconds> {
        self.regions.first().map(|region| region.start)
    }

    /// When the last region ends.
    pub fn end(&self) -> Option<Seconds> {
        self.regions.last().map(|region| region.end)
    }

    /// The position of the map's end, which is its length unless it begins with a pickup.
    pub fn length(&self) -> Quarters {
        let last = self.regions.last().zip(self.places.last());
        last.map_or(Quarters::ZERO, |(region, place)| {
            place.position + region.length
        })
    }

    /// The index of the region in force at `time`; beyond the ends, of the nearest one.
    pub fn region_at(&self, time: Seconds) -> Option<usize> {
        let begun = self
            .regions
            .partition_point(|region| region.start.0 <= time.0 + HAIR);
        (!self.is_empty()).then(|| begun.saturating_sub(1))
    }

    /// The time of a musical position.
    pub fn time_at(&self, position: Quarters) -> Option<Seconds> {
        let (region, place) = self.entry(self.index_at(position))?;
        Some(place.time_in(region, position - place.position))
    }

    /// The musical position at a time.
    pub fn quarters_at(&self, time: Seconds) -> Option<Quarters> {
        let (region, place) = self.entry(self.region_at(time)?)?;
        let inside = match place.stretch {
            _ if time <= region.start => region.bpm.quarters(time - region.start),
            _ if time >= region.end => region.length + region.end_bpm.quarters(time - region.end),
            Some(last) if time >= last.start => {
                last.position + last.bpm.quarters(time - last.start)
            }
            _ => region.curve().quarters(time - region.start),
        };
        Some(place.position + inside)
    }

    /// How long the music between two positions lasts.
    pub fn seconds_between(&self, from: Quarters, to: Quarters) -> Option<Seconds> {
        Some(self.time_at(to)? - self.time_at(from)?)
    }

    /// How much music passes between two times.
    pub fn quarters_between(&self, from: Seconds, to: Seconds) -> Option<Quarters> {
        Some(self.quarters_at(to)? - self.quarters_at(from)?)
    }

    pub(super) fn index_at(&self, position: Quarters) -> usize {
        self.places
            .partition_point(|place| place.position.0 <= position.0 + HAIR)
            .saturating_sub(1)
    }

    pub(super) fn entry(&self, index: usize) -> Option<(&Region, &Place)> {
        self.regions.get(index).zip(self.places.get(index))
    }
}

impl Place {
    /// The time of a position counted from the region's start.
    pub fn time_in(&self, region: &Region, inside: Quarters) -> Seconds {
        match self.stretch {
            _ if inside.0 <= 0.0 => region.start + region.bpm.seconds(inside),
            _ if inside >= region.length => {
                region.end + region.end_bpm.seconds(inside - region.length)
            }
            Some(last) if inside >= last.position => {
                last.start + last.bpm.seconds(inside - last.position)
            }
            _ => region.start + region.curve().seconds(inside),
        }
    }
}

pub(super) fn check_time(time: Seconds) -> Result<(), Refusal> {
    if time.0.abs() <= FURTHEST {
        Ok(())
    } else {
        Err(Refusal::NotATime(time))
    }
}

fn check(region: &Region) -> Result<(), Refusal> {
    check_time(region.start)?;
    check_time(region.end)?;
    if !((region.end - region.start).0 > 2.0 * HAIR && region.length.0 > 2.0 * HAIR) {
        return Err(Refusal::OutOfOrder(region.start));
    }
    let signature = region.signature;
    if let Some(step) = region
        .accents
        .steps()
        .find(|&step| step >= signature.numerator())
    {
        return Err(Refusal::NoSuchBeat {
            beat: step + 1,
            signature,
        });
    }
    let [first, last] = region.ease;
    let sound = (0.0..signature.bar().0).contains(&region.offset.0)
        && (0.0 <= first && first < last && last <= 1.0)
        && region.natural_end().0.is_finite();
    if sound {
        Ok(())
    } else {
        Err(Refusal::Inconsistent(region.start))
    }
}
