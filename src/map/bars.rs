//! The bars of a map, and the phase within them.

use super::{HAIR, TempoMap};
use crate::time::{Quarters, Seconds, Signature};

/// From one downbeat to the next. A pickup and the last bar are whole, so they may reach beyond
/// the map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bar {
    /// From 1, or 0 for a pickup.
    pub number: i64,
    /// The time of its downbeat.
    pub start: Seconds,
    /// The time of the next downbeat.
    pub end: Seconds,
    /// The musical position of its downbeat.
    pub position: Quarters,
    /// How much music it holds.
    pub length: Quarters,
    /// What it holds: a bar of 4/4 that the next region cuts short by a beat says 3/4.
    pub signature: Signature,
}

/// A musical position as a player counts it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Phase {
    /// The bar's number.
    pub bar: i64,
    /// The beat in the bar, from 1.
    pub beat: u32,
    /// How much of the bar has passed, from 0 to 1.
    pub in_bar: f64,
    /// How much of the beat has passed, from 0 to 1.
    pub in_beat: f64,
}

impl TempoMap {
    /// Every bar that the map reaches into, in order.
    pub fn bars(&self) -> impl Iterator<Item = Bar> + '_ {
        let first = self.bar_at(Quarters::ZERO).map_or(0, |bar| bar.number);
        (first..)
            .map_while(|number| self.bar(number))
            .take_while(|bar| bar.position.0 < self.length().0 - HAIR)
    }

    /// The bar with this number. Beyond the ends of the map, bars go on as they are there.
    pub fn bar(&self, number: i64) -> Option<Bar> {
        let (position, start, written) = self.downbeat(number)?;
        let (next, end, _) = self.downbeat(number.checked_add(1)?)?;
        let length = next - position;
        let signature = written.holding(length).unwrap_or(written);
        Some(Bar {
            number,
            start,
            end,
            position,
            length,
            signature,
        })
    }

    /// The bar that a musical position lies in.
    pub fn bar_at(&self, position: Quarters) -> Option<Bar> {
        let (region, place) = self.entry(self.index_at(position))?;
        let bar = region.signature.bar();
        let line = ((position - place.position + region.offset).0 + HAIR) / bar.0;
        self.bar((line.floor() as i64).checked_add(place.next_bar - region.lines(bar).start)?)
    }

    /// The bar, the beat and the phase of each at a musical position.
    pub fn phase_at(&self, position: Quarters) -> Option<Phase> {
        let bar = self.bar_at(position)?;
        let (region, place) = self.entry(self.index_at(position))?;
        let beats = region.offset_at(position - place.position) / region.signature.beat();
        Some(Phase {
            bar: bar.number,
            beat: (beats as u32).saturating_add(1),
            in_bar: ((position - bar.position) / bar.length).max(0.0),
            in_beat: beats.fract(),
        })
    }

    fn downbeat(&self, number: i64) -> Option<(Quarters, Seconds, Signature)> {
        let begun = self
            .places
            .partition_point(|place| place.next_bar <= number);
        let (region, place) = self.entry(begun.saturating_sub(1))?;
        let bar = region.signature.bar();
        let line = number as f64 + (region.lines(bar).start - place.next_bar) as f64;
        let inside = bar * line - region.offset;
        Some((
            place.position + inside,
            place.time_in(region, inside),
            region.signature,
        ))
    }
}
