//! The beats of a map, worked out from its regions.

use super::{HAIR, Source, TempoMap};
use crate::time::{Quarters, Seconds, Signature};

/// One note of the signature's denominator.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Beat {
    /// When it sounds.
    pub time: Seconds,
    /// Its musical position.
    pub quarters: Quarters,
    /// The number of its bar: from 1, or 0 in a pickup.
    pub bar: i64,
    /// Its place in the bar, from 1.
    pub position: u32,
    /// The signature of its region.
    pub signature: Signature,
    /// Whether it is a downbeat or a step of the bar's template. Without a template all beats are.
    pub accented: bool,
    /// Who made its region.
    pub source: Source,
}

impl Beat {
    /// How far it is after the nearest downbeat; negative if it is before it.
    pub(super) fn past_downbeat(&self) -> Quarters {
        let in_bar = self.signature.beat() * f64::from(self.position - 1);
        if in_bar * 2.0 > self.signature.bar() {
            in_bar - self.signature.bar()
        } else {
            in_bar
        }
    }
}

impl TempoMap {
    /// The map's end, or later if that cuts the last beat short.
    pub(crate) fn end_of_last_beat(&self) -> Option<Seconds> {
        let last = self.beats().last()?;
        let whole = self.time_at(last.quarters + last.signature.beat())?;
        Some(whole.max(self.end()?))
    }

    /// Every beat, in order.
    pub fn beats(&self) -> impl Iterator<Item = Beat> + '_ {
        self.beats_on(0, i64::MIN)
    }

    /// The beats at and after `time`, found without passing the earlier ones.
    pub fn beats_from(&self, time: Seconds) -> impl Iterator<Item = Beat> + '_ {
        let (index, line) = self
            .quarters_at(time)
            .and_then(|position| self.line_at(position))
            .unwrap_or_default();
        self.beats_on(index, line)
            .skip_while(move |beat| beat.time.0 < time.0 - HAIR)
    }

    /// The last beat at or before `time`.
    pub fn beat_before(&self, time: Seconds) -> Option<Beat> {
        let (index, line) = self.line_at(self.quarters_at(time)?)?;
        self.beat_by(index, line)
    }

    /// The beat that comes just before `beat`.
    pub(super) fn beat_ahead_of(&self, beat: &Beat) -> Option<Beat> {
        let (index, line) = self.line_at(beat.quarters)?;
        self.beat_by(index, line - 1)
    }

    /// The beat that comes just after `beat`.
    pub(super) fn beat_after(&self, beat: &Beat) -> Option<Beat> {
        let (index, line) = self.line_at(beat.quarters)?;
        self.beats_on(index, line + 1).next()
    }

    /// The last beat at or before a line of a region's grid.
    fn beat_by(&self, index: usize, line: i64) -> Option<Beat> {
        (0..=index).rev().find_map(|earlier| {
            let region = self.regions.get(earlier)?;
            let lines = region.lines(region.signature.beat());
            let last = if earlier == index {
                line.min(lines.end - 1)
            } else {
                lines.end - 1
            };
            lines.contains(&last).then(|| self.beat(earlier, last))?
        })
    }

    /// The beat closest to `time`.
    pub fn nearest_beat(&self, time: Seconds) -> Option<Beat> {
        let distance = |beat: &Beat| (beat.time - time).abs().0;
        let (index, line) = self.line_at(self.quarters_at(time)?)?;
        let after = self.beats_on(index, line.saturating_add(1)).next();
        let around = self.beat_by(index, line).into_iter().chain(after);
        around.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The region at `position`, and the last line of its grid by then.
    fn line_at(&self, position: Quarters) -> Option<(usize, i64)> {
        let index = self.index_at(position);
        let (region, place) = self.entry(index)?;
        let reached = position - place.position + region.offset;
        Some((
            index,
            ((reached.0 + HAIR) / region.signature.beat().0).floor() as i64,
        ))
    }

    fn beats_on(&self, first: usize, first_line: i64) -> impl Iterator<Item = Beat> + '_ {
        self.regions
            .iter()
            .enumerate()
            .skip(first)
            .flat_map(move |(index, region)| {
                let lines = region.lines(region.signature.beat());
                let from = if index == first {
                    first_line.max(lines.start)
                } else {
                    lines.start
                };
                (from..lines.end).filter_map(move |line| self.beat(index, line))
            })
    }

    fn beat(&self, index: usize, line: i64) -> Option<Beat> {
        let (region, place) = self.entry(index)?;
        let signature = region.signature;
        let inside = signature.beat() * line as f64 - region.offset;
        let per_bar = i64::from(signature.numerator());
        let step = line.rem_euclid(per_bar) as u32;
        Some(Beat {
            time: place.time_in(region, inside),
            quarters: place.position + inside,
            bar: place.next_bar + line / per_bar - region.lines(signature.bar()).start,
            position: step + 1,
            signature,
            accented: step == 0 || region.accents.is_empty() || region.accents.contains(step),
            source: region.source,
        })
    }
}
