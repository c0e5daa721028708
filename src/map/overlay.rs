//! Whole passages of a map: laid over another, cut apart and moved.

use super::splice::merge;
use super::{Accents, Refusal, Region, TempoMap};
use crate::time::{Seconds, Signature};

impl TempoMap {
    /// This map with `patch` in place of what it had there, but for the regions that are `kept`.
    /// Where the two do not touch, the beat before the gap is held over it.
    pub(crate) fn overlay(
        &self,
        patch: &Self,
        kept: impl Fn(&Region) -> bool,
    ) -> Result<Self, Refusal> {
        let (Some(start), Some(end)) = (patch.start(), patch.end()) else {
            return Ok(self.clone());
        };
        let (earliest, latest) = (start - self.margin(start), end + self.margin(end));
        let near = self
            .region_at(earliest)
            .zip(self.region_at(latest))
            .map_or(&[][..], |(first, last)| &self.regions[first..=last]);
        let position = |time| self.quarters_at(time).unwrap_or_default();

        let mut runs = Vec::new();
        // Where the last kept region ended.
        let mut resumed = None;
        for region in near
            .iter()
            .filter(|region| kept(region) && region.end > earliest && region.start < latest)
        {
            if resumed != Some(region.start) {
                let heard =
                    Self::assemble(patch.onward(resumed.unwrap_or(start)))?.until(region.start);
                match resumed {
                    None if heard.is_empty() => runs.push(self.head(position(region.start))),
                    None => runs.extend([self.until(start), heard]),
                    Some(time) if heard.is_empty() => {
                        runs.push(self.slice(position(time), position(region.start)))
                    }
                    Some(_) => runs.push(heard),
                }
            }
            runs.push(vec![*region]);
            resumed = Some(region.end);
        }
        let mut heard = resumed.map_or_else(|| patch.regions.clone(), |time| patch.onward(time));
        match resumed {
            Some(time) if heard.is_empty() || time >= end => runs.push(self.tail(position(time))),
            Some(_) => runs.extend([heard, self.onward(end)]),
            None => {
                let mut before = self.until(start);
                heard.splice(..0, before.pop());
                merge(&mut heard);
                runs.extend([before, heard, self.onward(end)]);
            }
        }
        self.pass_markers(Self::join(runs)?, None)
    }

    /// The beats and markers before `time`, and the rest. A beat held over a pause there is let go.
    pub(crate) fn split(&self, time: Seconds) -> Result<(Self, Self), Refusal> {
        let first = self
            .beats_from(time.max(self.start().unwrap_or(time)))
            .next();
        let position = first.map_or(self.length(), |beat| beat.quarters);
        let mut head = self.head(position);
        if let Some(last) = head
            .last_mut()
            .filter(|last| last.pauses() && last.end > time + Seconds(super::HAIR))
        {
            last.end = last.natural_end();
        }
        let (earlier, later) = self
            .markers
            .split_at(self.markers.partition_point(|marker| marker.time < time));
        Ok((
            Self::assemble(head)?.with_markers(earlier.to_vec())?,
            Self::assemble(self.tail(position))?.with_markers(later.to_vec())?,
        ))
    }

    /// The map moved in time, with its markers and with its sources unchanged.
    pub(crate) fn shifted(&self, by: Seconds) -> Result<Self, Refusal> {
        let (mut regions, mut markers) = (self.regions.clone(), self.markers.to_vec());
        regions.iter_mut().for_each(|region| region.delay(by));
        markers.iter_mut().for_each(|marker| marker.time += by);
        Self::assemble(regions)?.with_markers(markers)
    }

    /// The map with `accents`, a template of `signature`, on all its bars in that signature.
    pub(crate) fn with_template(&self, signature: Signature, accents: Accents) -> Self {
        let mut map = self.clone();
        map.regions
            .iter_mut()
            .filter(|region| region.signature == signature)
            .for_each(|region| region.accents = accents);
        map
    }
}
