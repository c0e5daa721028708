//! Cutting a map into runs of regions, and joining runs into a map.
//!
//! A cut on a beat moves nothing. A cut elsewhere moves one beat: the nearest goes to the cut.

use super::{Beat, HAIR, Refusal, Region, Shape, TempoMap};
use crate::time::{Quarters, Seconds};

/// However slow the tempo, a beat further from a cut than this is left where it is.
const WIDEST_MARGIN: Seconds = Seconds(1.0);

impl TempoMap {
    /// Joins runs. The last beat of each stretches to meet the next.
    pub(super) fn join(runs: impl IntoIterator<Item = Vec<Region>>) -> Result<Self, Refusal> {
        let regions = runs.into_iter().reduce(|mut regions, run| {
            regions.extend(run);
            regions
        });
        Self::assemble(regions.unwrap_or_default())
    }

    /// The regions between two positions, with every beat where it was.
    pub(super) fn slice(&self, from: Quarters, to: Quarters) -> Vec<Region> {
        let indices = self.index_at(from)..=self.index_at(to);
        let mut run = Vec::with_capacity(indices.size_hint().0);
        for (region, place) in indices.filter_map(|index| self.entry(index)) {
            let (first, last) = (from - place.position, to - place.position);
            let first = if first.0 <= HAIR {
                Quarters::ZERO
            } else {
                first
            };
            let last = if last.0 >= region.length.0 - HAIR {
                region.length
            } else {
                last
            };
            if last - first == region.length {
                run.push(*region);
            } else if (last - first).0 > HAIR {
                let mut piece = Region {
                    start: place.time_in(region, first),
                    end: place.time_in(region, last),
                    offset: region.offset_at(first),
                    length: last - first,
                    ..*region
                };
                match place
                    .stretch
                    .filter(|beat| first.0 > beat.position.0 + HAIR)
                {
                    Some(beat) => piece.set_curve(Shape::Hold, beat.bpm, beat.bpm),
                    None => piece.follow(&region.curve(), first),
                }
                run.push(piece);
            }
        }
        run
    }

    /// The regions before `position`.
    pub(super) fn head(&self, position: Quarters) -> Vec<Region> {
        self.slice(Quarters::ZERO, position)
    }

    /// The regions from `position` on.
    pub(super) fn tail(&self, position: Quarters) -> Vec<Region> {
        self.slice(position, self.length())
    }

    /// The regions before `time`, ending on a whole beat exactly then.
    pub(super) fn until(&self, time: Seconds) -> Vec<Region> {
        if let Some(beat) = self.beat_on(time) {
            return self.head(beat.quarters);
        }
        let Some(last) = self.beat_before(time - self.margin(time)) else {
            return Vec::new();
        };
        let next = self.beat_after(&last).map(|beat| beat.quarters);
        let mut run = self.head(next.unwrap_or(self.length()));
        match run.last_mut() {
            Some(region)
                if region.start.0 <= last.time.0 + HAIR
                    && (next.is_some() || region.curve().is_flat()) =>
            {
                if next.is_none() {
                    region.length = region.last_beat() + last.signature.beat();
                }
                region.end = time;
            }
            _ => {
                run = self.head(last.quarters);
                run.extend(self.lone_beat(&last, last.time, time));
            }
        }
        run
    }

    /// The regions after `time`, beginning with a beat exactly then.
    pub(super) fn onward(&self, time: Seconds) -> Vec<Region> {
        if let Some(beat) = self.beat_on(time) {
            let mut run = self.tail(beat.quarters);
            run.iter_mut().take(1).for_each(|first| first.start = time);
            return run;
        }
        let Some(first) = self.beats_from(time + self.margin(time)).next() else {
            return Vec::new();
        };
        let per_bar = first.signature.numerator();
        let counted_back = Beat {
            position: (first.position + per_bar - 2) % per_bar + 1,
            ..first
        };
        let moved = self.beat_ahead_of(&first).unwrap_or(counted_back);
        self.lone_beat(&moved, time, first.time)
            .into_iter()
            .chain(self.tail(first.quarters))
            .collect()
    }

    /// The beat that is at `time`, if one is.
    pub(super) fn beat_on(&self, time: Seconds) -> Option<Beat> {
        self.nearest_beat(time)
            .filter(|beat| (beat.time - time).abs().0 <= HAIR)
    }

    /// A beat this close to a cut at `time` gives way to it: just under half a beat.
    pub(super) fn margin(&self, time: Seconds) -> Seconds {
        let region = self
            .region_at(time)
            .and_then(|index| self.regions.get(index));
        region.map_or(Seconds::ZERO, |region| {
            (region.bpm.seconds(region.signature.beat()) * 0.499).min(WIDEST_MARGIN)
        })
    }

    /// `beat` as a region of its own, at other times.
    pub(super) fn lone_beat(&self, beat: &Beat, start: Seconds, end: Seconds) -> Option<Region> {
        let (region, place) = self.entry(self.index_at(beat.quarters))?;
        let length = beat.signature.beat();
        let bpm = region.curve().tempo(beat.quarters - place.position);
        let offset = length * f64::from(beat.position - 1);
        let (accents, source) = (region.accents, region.source);
        Some(Region {
            offset,
            length,
            end,
            accents,
            source,
            ..Region::new(start, bpm, beat.signature)
        })
    }
}

/// Cuts `run` short or carries its grid on, so that it ends at `time`: on a whole beat if
/// something is to follow.
pub(super) fn end_at(
    mut run: Vec<Region>,
    time: Seconds,
    followed: bool,
) -> Result<Vec<Region>, Refusal> {
    if let Some(last) = run
        .last_mut()
        .filter(|last| last.end < time && !last.pauses())
    {
        let beat = last.end_bpm.seconds(last.signature.beat());
        if last.curve().is_flat() {
            last.reach(time, followed);
        } else if time - last.end > beat / 2.0 {
            let mut rest = Region {
                start: last.end,
                offset: last.offset_at(last.length),
                ..*last
            };
            rest.set_curve(Shape::Hold, last.end_bpm, last.end_bpm);
            rest.reach(time, followed);
            run.push(rest);
        }
    }
    // Only the last few regions can change, so the others need not be copied.
    let near =
        |region: &Region| region.start < time - WIDEST_MARGIN * 2.0 && region.begins_on_a_beat();
    let last = TempoMap::assemble(run.split_off(run.iter().rposition(near).unwrap_or(0)))?;
    run.extend(if followed {
        last.until(time)
    } else {
        last.head(last.quarters_at(time).unwrap_or_default())
    });
    Ok(run)
}

/// Makes one region of neighbours that differ in nothing.
pub(super) fn merge(run: &mut Vec<Region>) {
    run.dedup_by(|next, region| {
        let both = Region {
            length: region.length + next.length,
            end: next.end,
            ..*region
        };
        let same = region.leads_to(next)
            && region.source == next.source
            && region.curve().is_flat()
            && next.curve().is_flat()
            && (region.natural_end() - next.start).abs().0 < HAIR / 2.0
            && (both.natural_end() - next.natural_end()).abs().0 < HAIR / 2.0;
        if same {
            *region = both;
        }
        same
    });
}
