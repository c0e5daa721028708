//! A DAW's timeline, read back into a map.

use super::Problem;
use super::arrangement::SAME;
use super::lead_in::FirstBeat;
use crate::map::{Marker, Pin, Source, TempoMap, TempoPoint};
use crate::time::{Quarters, Seconds, Signature};

/// A DAW's timeline as a file gives it. The lists ascend.
#[derive(Default)]
pub(super) struct Timeline {
    pub points: Vec<TempoPoint>,
    pub signatures: Vec<(Quarters, Signature)>,
    pub markers: Vec<(Quarters, String)>,
    pub first_beat: Option<FirstBeat>,
    pub length: Quarters,
}

impl Timeline {
    /// Its map. One that would end at or before its last change goes on for a bar after it.
    pub(super) fn into_map(self) -> Result<TempoMap, Problem> {
        let (last_bar_line, signature) = self
            .signatures
            .last()
            .copied()
            .unwrap_or((Quarters::ZERO, Signature::FOUR_FOUR));
        let last_change = self
            .points
            .last()
            .map_or(last_bar_line, |point| point.position.max(last_bar_line));
        let reached =
            self.length.0 > last_bar_line.0 + SAME && self.length.0 >= last_change.0 - SAME;
        let length = if reached {
            self.length
        } else {
            last_change + signature.bar()
        };
        let whole = TempoMap::from_points(
            Seconds::ZERO,
            &self.points,
            &self.signatures,
            length,
            Source::File,
        )?;
        let markers = self
            .markers
            .into_iter()
            .filter_map(|(at, name)| Some(Marker::new(name, whole.time_at(at)?, Pin::Beat)))
            .collect();
        let map = match self.first_beat {
            Some(first) => first.cut(whole, &self.points, &self.signatures)?,
            None => whole,
        };
        Ok(map.with_markers(markers)?)
    }
}
