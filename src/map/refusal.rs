//! Why a map could not be built or edited.

use crate::time::{Seconds, Signature, TimeError};

/// The reason that an edit, or the building of a map, was refused. Its text is meant for the user.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The map is locked.
    #[error("the map is locked; unlock it to change it")]
    Locked,
    /// The map has no tempo yet.
    #[error("the map is empty; play, tap or load something first")]
    Empty,
    /// A tempo needs two beats.
    #[error("at least two beats are needed to tell a tempo")]
    TooFewBeats,
    /// A time is not a number, or is absurdly far from zero.
    #[error("{} s is not a time within a week of zero", .0.0)]
    NotATime(Seconds),
    /// The map has nothing there.
    #[error("the map has no beats at {:.3} s", .0.0)]
    Outside(Seconds),
    /// A beat, region or point would be at or before the one that it follows.
    #[error("the beats at {:.3} s would be out of order or on top of each other", .0.0)]
    OutOfOrder(Seconds),
    /// The map would hold more than [`TempoMap::MOST_BEATS`](super::TempoMap::MOST_BEATS).
    #[error("a map holds at most {} beats", super::TempoMap::MOST_BEATS)]
    TooManyBeats,
    /// The tempo would be one that nobody plays.
    #[error("that would make the tempo {0:.1} BPM; edits keep it between 5 and 2000")]
    Unplayable(f64),
    /// A position or accent lies beyond the bar.
    #[error("a bar of {signature} has no beat {beat}")]
    NoSuchBeat {
        /// The beat, counted from 1.
        beat: u32,
        /// The signature of the bar.
        signature: Signature,
    },
    /// A region's numbers contradict each other.
    #[error("the region at {:.3} s does not fit its own tempo or bar", .0.0)]
    Inconsistent(Seconds),
    /// There is no region, tempo point or marker with that index.
    #[error("there is no {0} number {1}")]
    Missing(&'static str, usize),
    /// The first tempo point was to be deleted.
    #[error("the first tempo point cannot be deleted; there would be no tempo before the second")]
    FirstPoint,
    /// A curve needs two points.
    #[error("a tempo curve needs two points inside the map")]
    TooFewPoints,
    /// No signature puts a step near every tap.
    #[error("no signature down to 32nd notes is within 25 ms of every tap; tap the bar again")]
    NoSignature,
    /// Nothing was heard that could be followed.
    #[error("no beats were heard on that side of the bar")]
    NothingHeard,
    /// A tempo or signature would be invalid.
    #[error(transparent)]
    Time(#[from] TimeError),
}
