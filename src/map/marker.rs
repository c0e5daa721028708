//! Named places in the map.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Refusal, TempoMap};
use crate::time::Seconds;

/// What a marker holds on to when the tempo is edited.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pin {
    /// It moves with the music: the chorus stays at its bar.
    Beat,
    /// It stays where it is: a cut in the picture keeps its time.
    Time,
}

/// A named place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Marker {
    /// What it is called.
    pub name: String,
    /// Where it is in this map.
    pub time: Seconds,
    /// What it holds on to.
    pub pin: Pin,
}

impl Marker {
    /// A marker called `name` at `time`.
    pub fn new(name: impl Into<String>, time: Seconds, pin: Pin) -> Self {
        Self {
            name: name.into(),
            time,
            pin,
        }
    }
}

/// Beats that an edit has moved in time but still counts as before.
pub(super) struct Moved {
    /// Where they were.
    pub from: Range<Seconds>,
    /// Where the first of them is now.
    pub first: Seconds,
}

impl TempoMap {
    /// Takes out the marker at `index`, puts in `marker`, or both.
    pub(super) fn swap_marker(
        &self,
        index: Option<usize>,
        marker: Option<&Marker>,
    ) -> Result<Self, Refusal> {
        let mut markers = self.markers.to_vec();
        if let Some(index) = index {
            markers
                .get(index)
                .ok_or(Refusal::Missing("marker", index))?;
            markers.remove(index);
        }
        markers.extend(marker.cloned());
        self.clone().with_markers(markers)
    }

    /// Gives `edited` this map's markers. One that is pinned to a beat goes with its beat if that
    /// has `moved`; where the beats are new, it goes to the one that has taken its beat's place.
    pub(super) fn pass_markers(&self, edited: Self, moved: Option<Moved>) -> Result<Self, Refusal> {
        let followed = |time: Seconds| match &moved {
            Some(moved) if moved.from.contains(&(time + Seconds(super::HAIR))) => edited.time_at(
                edited.quarters_at(moved.first)? + self.quarters_between(moved.from.start, time)?,
            ),
            _ => {
                let heir = self.beat_on(time).and(edited.nearest_beat(time))?.time;
                ((heir - time).abs() <= edited.margin(time) * 1.01).then_some(heir)
            }
        };
        let mut markers = self.markers.to_vec();
        for marker in markers.iter_mut().filter(|marker| marker.pin == Pin::Beat) {
            marker.time = followed(marker.time).unwrap_or(marker.time);
        }
        edited.with_markers(markers)
    }
}
