//! Named places in the map.

use serde::{Deserialize, Serialize};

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
