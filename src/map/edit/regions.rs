//! Edits that make, move and remove regions.

use super::scope::{Edge, Reach};
use super::{Edited, Scope, playable};
use crate::map::splice::end_at;
use crate::map::tempo_map::check_time;
use crate::map::{Accents, Refusal, Region, Source, TempoMap};
use crate::time::{Bpm, Quarters, Seconds, Signature};

impl TempoMap {
    pub(super) fn create_region(&self, start: Seconds, bpm: Bpm, signature: Signature) -> Edited {
        check_time(start)?;
        let mut region = Region {
            source: Source::User,
            ..Region::new(start, bpm, signature)
        };
        let settled = start + bpm.seconds(signature.beat()) / 2.0;
        let next = self
            .regions
            .iter()
            .map(|region| region.start)
            .chain(self.end())
            .find(|&time| time > settled);
        let mut rest = Vec::new();
        if let Some(time) = next {
            let edge = self.edge_from(time)?;
            region.reach(edge.time, self.is_followed(edge));
            rest = self.tail(edge.position);
        } else {
            region.reach(start + bpm.seconds(signature.bar()), true);
        }
        Ok((
            Self::join([self.carried_to(start)?, vec![region], rest])?,
            None,
        ))
    }

    pub(super) fn create_bar(
        &self,
        start: Seconds,
        end: Seconds,
        signature: Signature,
        accents: Accents,
    ) -> Edited {
        let bar = Region::bar(start, end, signature, accents)?;
        playable(bar.bpm)?;
        let mut rest = self.onward(end);
        // The old count goes on from the new downbeat as far as the next region.
        let under = self
            .region_at(end + self.margin(end))
            .map_or(end, |index| self.regions[index].end);
        let recounted = rest
            .iter()
            .take_while(|region| region.start < under)
            .count()
            .max(1);
        let shift = rest.first().map_or(Quarters::ZERO, |first| first.offset);
        rest.iter_mut()
            .take(recounted)
            .for_each(|region| region.shift_downbeats(shift));
        Ok((
            Self::join([self.carried_to(start)?, vec![bar], rest])?,
            None,
        ))
    }

    pub(super) fn move_boundary(&self, index: usize, to: Seconds) -> Edited {
        check_time(to)?;
        if index == self.regions.len() && index > 0 {
            let run = end_at(self.regions.clone(), to, false)?;
            return if run.is_empty() {
                Err(Refusal::OutOfOrder(to))
            } else {
                Ok((Self::assemble(run)?, None))
            };
        }
        let old = *self
            .regions
            .get(index)
            .ok_or(Refusal::Missing("region", index))?;
        let reach = self.reach(Scope::Region(old.start))?;
        if to + self.margin(old.start) >= reach.to.time {
            let rest = self.onward(to);
            let run = end_at(self.head(reach.from.position), to, !rest.is_empty())?;
            let map = Self::join([run, rest])?;
            return if map.is_empty() {
                Err(Refusal::OutOfOrder(to))
            } else {
                Ok((map, None))
            };
        }
        let beat = old.signature.beat();
        let first_beat = beat * ((old.offset + old.bpm.quarters(to - old.start)) / beat).round();
        let mut region = Region {
            start: to,
            offset: old.offset_at(first_beat - old.offset),
            source: Source::User,
            ..old
        };
        region.reach(reach.to.time, self.is_followed(reach.to));
        Ok((
            Self::join([
                self.lead_to(reach.from, to)?,
                vec![region],
                self.tail(reach.to.position),
            ])?,
            None,
        ))
    }

    pub(super) fn delete(&self, reach: Reach) -> Edited {
        let mut run = self.head(reach.from.position);
        if let Some(last) = run.last_mut() {
            (last.end, last.source) = (last.natural_end(), Source::User);
        }
        let run = end_at(run, reach.to.time, self.is_followed(reach.to))?;
        Ok((Self::join([run, self.tail(reach.to.position)])?, None))
    }

    pub(super) fn translate(&self, reach: Reach, by: Seconds) -> Edited {
        let first = reach.from.time + by;
        check_time(first)?;
        let mut run = self.claim(reach);
        run.iter_mut().for_each(|region| region.delay(by));
        Ok((
            self.replace(self.delayed(reach, by), run)?,
            reach.moved(first),
        ))
    }

    /// `reach` for beats that move `by`: the end of the map moves with them.
    pub(super) fn delayed(&self, reach: Reach, by: Seconds) -> Reach {
        if self.is_followed(reach.to) {
            reach
        } else {
            Reach {
                to: Edge {
                    time: reach.to.time + by,
                    ..reach.to
                },
                ..reach
            }
        }
    }

    /// The map up to `time`, carried on if it ends sooner.
    fn carried_to(&self, time: Seconds) -> Result<Vec<Region>, Refusal> {
        self.last_edge()
            .map_or(Ok(Vec::new()), |end| self.lead_to(end, time))
    }
}

impl Region {
    /// One bar set by the user.
    pub(super) fn bar(
        start: Seconds,
        end: Seconds,
        signature: Signature,
        accents: Accents,
    ) -> Result<Self, Refusal> {
        check_time(start).and(check_time(end))?;
        let length = signature.bar();
        let bpm = Bpm::spanning(length, end - start).map_err(|_| Refusal::OutOfOrder(end))?;
        Ok(Self {
            end,
            length,
            accents,
            source: Source::User,
            ..Self::new(start, bpm, signature)
        })
    }

    pub(in crate::map) fn delay(&mut self, by: Seconds) {
        self.start += by;
        self.end += by;
    }

    /// Moves its downbeats later by the whole number of beats nearest to `by`.
    pub(super) fn shift_downbeats(&mut self, by: Quarters) {
        let beat = self.signature.beat();
        self.offset = self.offset_at(-beat * (by / beat).round());
    }
}
