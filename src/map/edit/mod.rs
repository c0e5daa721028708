//! Every way to change a map.

mod bars;
mod grid;
mod points;
mod regions;
mod scope;

pub use scope::Scope;

use super::marker::Moved;
use super::{Accents, Marker, Refusal, Shape, TempoMap};
use crate::time::{Bpm, Seconds, Signature};

/// The tempi that an edit may set, in BPM. Files may hold any; this catches slips of the hand.
const PLAYABLE: std::ops::RangeInclusive<f64> = 5.0..=2000.0;

/// A change to a map. What it touches becomes the user's.
///
/// The edits of regions, grids and bars fit the map to a recording, so beats outside their
/// [`Scope`] keep their times. The edits of tempo points work as in a DAW: what comes later keeps
/// its bar and moves in time. Tempo point `n` is the start of region `n`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text covers its fields")]
pub enum Edit {
    /// Begins a region with a downbeat at `start`; the beat before it stretches. It holds until
    /// the next region, or for one bar where the map has ended.
    CreateRegion {
        start: Seconds,
        bpm: Bpm,
        signature: Signature,
    },
    /// Makes a region of one bar between two downbeats, which give its tempo.
    CreateBar {
        start: Seconds,
        end: Seconds,
        signature: Signature,
        accents: Accents,
    },
    /// Moves the start of a region; one past the last region, the map's end. On the region's own
    /// grid that adds or removes beats, and elsewhere it shifts them all. Regions passed are lost.
    MoveBoundary { region: usize, to: Seconds },
    /// Lets the grid before the scope carry on through it. At the map's start, removes the beats.
    Delete { scope: Scope },
    /// Moves the beats in time.
    Translate { scope: Scope, by: Seconds },
    /// Puts `beats` beats in the time of `per`, keeping the first downbeat: 2 per 1 doubles.
    Scale { scope: Scope, beats: u32, per: u32 },
    /// Sets one steady tempo. The first beat stays.
    SetBpm { scope: Scope, bpm: Bpm },
    /// Sets the signature from the scope's first downbeat, keeping the tempo. The numerator
    /// changes which beats are downbeats; the denominator changes how long a beat is.
    SetSignature { scope: Scope, signature: Signature },
    /// Keeps the bar lines and fills each bar with `signature`, so the tempo changes. A template's
    /// accents go to the nearest steps.
    RefillBars { scope: Scope, signature: Signature },
    /// Sets the bar template.
    SetAccents { scope: Scope, accents: Accents },
    /// Shifts the downbeats so that the beat nearest to `beat` is one. No beat moves.
    SetDownbeat { scope: Scope, beat: Seconds },
    /// Moves the downbeat nearest to `from`, which changes the tempo of the bar before it. Later
    /// bars come along as far as the end of `carry`, keeping their source; without it, the next bar
    /// changes its tempo too and nothing else moves.
    MoveDownbeat {
        from: Seconds,
        to: Seconds,
        carry: Option<Scope>,
    },
    /// Moves the one beat nearest to `from`.
    PlaceBeat { from: Seconds, to: Seconds },
    /// Keeps the bar lines and gives each bar one tempo.
    Flatten { scope: Scope },
    /// Adds a tempo point at the position that is now at `time`.
    AddPoint { time: Seconds, bpm: Bpm },
    /// Gives a point a tempo, and the position that is now at `time`. The first keeps its position.
    MovePoint {
        point: usize,
        time: Seconds,
        bpm: Bpm,
    },
    /// Removes a tempo point.
    DeletePoint { point: usize },
    /// Sets the way from a point to the next.
    SetShape { point: usize, shape: Shape },
    /// Replaces the tempo from the first of `points` to the last.
    DrawTempo {
        points: Vec<(Seconds, Bpm)>,
        shape: Shape,
    },
    /// Adds a marker.
    AddMarker(Marker),
    /// Moves, renames or pins a marker anew.
    ChangeMarker { index: usize, marker: Marker },
    /// Removes a marker.
    DeleteMarker { index: usize },
}

/// A map without its markers yet, and the beats in it that have moved.
type Edited = Result<(TempoMap, Option<Moved>), Refusal>;

impl TempoMap {
    /// The map after `edit`, or the reason that it cannot be made.
    pub fn apply(&self, edit: &Edit) -> Result<Self, Refusal> {
        let (map, moved) = match *edit {
            Edit::CreateRegion {
                start,
                bpm,
                signature,
            } => self.create_region(start, playable(bpm)?, signature),
            Edit::CreateBar {
                start,
                end,
                signature,
                accents,
            } => self.create_bar(start, end, signature, accents),
            Edit::MoveBoundary { region, to } => self.move_boundary(region, to),
            Edit::Delete { scope } => self.delete(self.reach(scope)?),
            Edit::Translate { scope, by } => self.translate(self.reach(scope)?, by),
            Edit::Scale { scope, beats, per } => {
                self.scale(self.reach(scope)?, f64::from(beats) / f64::from(per))
            }
            Edit::SetBpm { scope, bpm } => self.set_bpm(self.reach(scope)?, playable(bpm)?),
            Edit::SetSignature { scope, signature } => {
                self.set_signature(self.reach(scope)?, signature)
            }
            Edit::RefillBars { scope, signature } => {
                self.refill_bars(self.reach(scope)?, signature)
            }
            Edit::SetAccents { scope, accents } => self.set_accents(self.reach(scope)?, accents),
            Edit::SetDownbeat { scope, beat } => self.set_downbeat(self.reach(scope)?, beat),
            Edit::MoveDownbeat { from, to, carry } => self.move_downbeat(from, to, carry),
            Edit::PlaceBeat { from, to } => self.place_beat(from, to),
            Edit::Flatten { scope } => self.flatten(self.reach(scope)?),
            Edit::AddPoint { time, bpm } => self.add_point(time, playable(bpm)?),
            Edit::MovePoint { point, time, bpm } => self.move_point(point, time, playable(bpm)?),
            Edit::DeletePoint { point } => self.delete_point(point),
            Edit::SetShape { point, shape } => self.set_shape(point, shape),
            Edit::DrawTempo { ref points, shape } => self.draw_tempo(points, shape),
            Edit::AddMarker(ref marker) => return self.swap_marker(None, Some(marker)),
            Edit::ChangeMarker { index, ref marker } => {
                return self.swap_marker(Some(index), Some(marker));
            }
            Edit::DeleteMarker { index } => return self.swap_marker(Some(index), None),
        }?;
        self.pass_markers(map, moved)
    }
}

fn playable(bpm: Bpm) -> Result<Bpm, Refusal> {
    if PLAYABLE.contains(&bpm.get()) {
        Ok(bpm)
    } else {
        Err(Refusal::Unplayable(bpm.get()))
    }
}
