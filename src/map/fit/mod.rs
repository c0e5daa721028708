//! The fitter: beats become the longest steady regions that stay close to all of them.
//!
//! Regions meet on *knots*: beats that may sit a little off their heard time, so that no beat has
//! to stretch. [`search`] chooses the knots, and [`polish`] settles their times.

mod polish;
mod search;

use super::build::{Counted, count, regions_between};
use super::splice::merge;
use super::{PlacedBeat, Refusal, Source, TempoMap};
use crate::time::Seconds;

/// How far a beat may be from the grid before a listener hears two.
pub(super) const TOLERANCE: Seconds = Seconds(0.025);
/// The part of that which is used, in seconds. The rest is left for the rounding of file formats.
const LEEWAY: f64 = TOLERANCE.0 - 0.000_1;

/// A beat at which the tempo may change.
#[derive(Clone, Copy, Debug)]
pub(super) struct Knot {
    pub beat: usize,
    pub time: Seconds,
}

impl TempoMap {
    /// The map with few regions that keeps each of these beats, and its place in the bar, within
    /// 25 ms. Regions break at phrases of four bars by preference, then at bars, and inside a bar
    /// only where the music leaves little choice. A machine's tempo comes out round.
    pub fn fit(beats: &[PlacedBeat], source: Source) -> Result<Self, Refusal> {
        fit(&count(beats)?, source)
    }

    /// The same, but the first beat stays exactly where it is, to carry on from a map before it.
    pub(crate) fn fit_onward(beats: &[PlacedBeat], source: Source) -> Result<Self, Refusal> {
        let mut beats = count(beats)?;
        beats[0].pinned = true;
        fit(&beats, source)
    }

    /// The same, but the last beat stays exactly where it is, to lead into a map after it.
    pub(crate) fn fit_toward(beats: &[PlacedBeat], source: Source) -> Result<Self, Refusal> {
        let mut counted = count(beats)?;
        counted[beats.len() - 1].pinned = true;
        fit(&counted, source)
    }

    /// This map's own beats through [`Self::fit`], with its markers. Each new region takes the bar
    /// template and the source that were in force at its start.
    pub fn fitted(&self) -> Result<Self, Refusal> {
        let placed = |beat: super::Beat| PlacedBeat {
            time: beat.time,
            position: Some(beat.position),
            signature: Some(beat.signature),
        };
        let source = self.regions.first().ok_or(Refusal::Empty)?.source;
        let mut regions = Self::fit(&self.beats().map(placed).collect::<Vec<_>>(), source)?.regions;
        for region in &mut regions {
            let old = self
                .region_at(region.start + TOLERANCE)
                .map(|index| self.regions[index]);
            if let Some(old) = old.filter(|old| old.signature == region.signature) {
                (region.accents, region.source) = (old.accents, old.source);
            }
        }
        self.pass_markers(Self::assemble(regions)?, None)
    }
}

fn fit(beats: &[Counted], source: Source) -> Result<TempoMap, Refusal> {
    let mut knots = search::knots(beats);
    polish::centre(beats, &mut knots);
    let round = polish::round(beats, &mut knots);
    let mut regions = regions_between(beats, &knots, source)?;
    // Dividing a length by a duration gives the round tempo only to the last digit or so.
    for region in &mut regions {
        if let Some(&bpm) = round
            .iter()
            .find(|bpm| (bpm.get() - region.bpm.get()).abs() < 1e-9)
        {
            (region.bpm, region.end_bpm) = (bpm, bpm);
        }
    }
    merge(&mut regions);
    TempoMap::assemble(regions)
}

/// How far a beat's knot may be from it, in seconds. Between fast notes that is less than
/// [`LEEWAY`], so that knots stay in order; and a beat that is not before zero stays so.
fn room(beats: &[Counted], index: usize) -> std::ops::RangeInclusive<f64> {
    let Counted { time, pinned, .. } = beats[index];
    let neighbours = index
        .checked_sub(1)
        .into_iter()
        .chain([index + 1])
        .filter_map(|other| beats.get(other));
    let room = neighbours
        .map(|other| (other.time - time).abs().0 / 4.0)
        .fold(if pinned { 0.0 } else { LEEWAY }, f64::min);
    (if time.0 < 0.0 {
        -room
    } else {
        -room.min(time.0)
    })..=room
}
