//! A map with the evidence behind it. This is what undo keeps a list of.

use std::ops::Range;
use std::sync::Arc;

use super::Recording;
use crate::map::{Refusal, Source, TempoMap};
use crate::time::Seconds;

/// All of time, for cutting a take in two.
const EVER: Range<Seconds> = Seconds(f64::NEG_INFINITY)..Seconds(f64::INFINITY);

/// How far an unplaced part is kept ahead of a passage being recorded on the host's timeline.
const HEADWAY: Seconds = Seconds(60.0);

#[derive(Clone, Debug, Default)]
pub(super) struct Contents {
    pub map: Arc<TempoMap>,
    pub evidence: Recording,
    /// The bars that the decoder was unsure of, in order.
    pub doubts: Arc<[Range<Seconds>]>,
    /// What lies after this time was played with the host stopped.
    pub unplaced_from: Option<Seconds>,
}

impl Contents {
    pub fn with_map(&self, map: TempoMap) -> Self {
        Self {
            map: Arc::new(map),
            ..self.clone()
        }
    }

    /// From the first beat or frame to the last.
    pub fn span(&self) -> Option<Range<Seconds>> {
        let beats = self
            .map
            .start()
            .zip(self.map.end())
            .map(|(start, end)| start..end);
        beats
            .into_iter()
            .chain(self.evidence.span())
            .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
    }

    /// Whether some of it is on the host's timeline.
    pub fn has_placed(&self) -> bool {
        self.span()
            .is_some_and(|span| self.unplaced_from.is_none_or(|from| span.start < from))
    }

    /// With `heard` in its place, but for the regions that the analyser did not make. A part that
    /// is not yet placed moves out of the way of one that is.
    pub fn overlaid(&self, heard: &Self) -> Result<Self, Refusal> {
        let Some(span) = heard.span() else {
            return Ok(self.clone());
        };
        match (self.unplaced_from, heard.unplaced_from) {
            (Some(from), None) if from < span.end + HEADWAY / 2.0 => {
                let (placed, unplaced) = self.split(from)?;
                let by = Seconds((span.end + HEADWAY - from).0.ceil());
                Ok(Self {
                    unplaced_from: Some(from + by),
                    ..placed.under(heard)?.under(&unplaced.shifted(by)?)?
                })
            }
            (present, new) => Ok(Self {
                unplaced_from: present.or(new),
                ..self.under(heard)?
            }),
        }
    }

    /// With the unplaced part, or else everything, moved so that its first downbeat is at `time`.
    pub fn placed_at(&self, time: Seconds) -> Result<Self, Refusal> {
        let (placed, moving) = self.split(self.unplaced_from.unwrap_or(EVER.start))?;
        let first = moving.map.bar(1).ok_or(Refusal::Empty)?.start;
        placed.under(&moving.shifted(time - first)?)
    }

    /// The doubts with those of `heard` in their place, as far as its map goes.
    pub fn doubts_under(&self, heard: &Self) -> Arc<[Range<Seconds>]> {
        let Some((start, end)) = heard.map.start().zip(heard.map.end()) else {
            return Arc::clone(&self.doubts);
        };
        let before = self.doubts.iter().filter(|bar| bar.end <= start);
        let after = self.doubts.iter().filter(|bar| bar.start >= end);
        before
            .chain(heard.doubts.iter())
            .chain(after)
            .cloned()
            .collect()
    }

    fn under(&self, upper: &Self) -> Result<Self, Refusal> {
        let map = if upper.map.is_empty() && upper.map.markers().is_empty() {
            Arc::clone(&self.map)
        } else {
            let map = self
                .map
                .overlay(&upper.map, |region| region.source != Source::Analyser)?;
            let markers = [map.markers(), upper.map.markers()].concat();
            Arc::new(map.with_markers(markers)?)
        };
        Ok(Self {
            map,
            evidence: self.evidence.overlaid(&upper.evidence),
            doubts: self.doubts_under(upper),
            unplaced_from: None,
        })
    }

    fn split(&self, time: Seconds) -> Result<(Self, Self), Refusal> {
        let part = |map, span: Range<Seconds>| Self {
            map: Arc::new(map),
            doubts: self
                .doubts
                .iter()
                .filter(|bar| span.contains(&bar.start))
                .cloned()
                .collect(),
            evidence: self.evidence.within(span),
            unplaced_from: None,
        };
        let (before, after) = self.map.split(time)?;
        Ok((part(before, EVER.start..time), part(after, time..EVER.end)))
    }

    fn shifted(&self, by: Seconds) -> Result<Self, Refusal> {
        Ok(Self {
            map: Arc::new(self.map.shifted(by)?),
            evidence: self.evidence.shifted(by),
            doubts: self
                .doubts
                .iter()
                .map(|bar| bar.start + by..bar.end + by)
                .collect(),
            unplaced_from: None,
        })
    }
}
