//! Laying newly heard beats over a map.

use super::splice::merge;
use super::{Refusal, Region, TempoMap};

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
}
