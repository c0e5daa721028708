//! The bars between time zero and the first beat.
//!
//! A DAW's timeline begins on a downbeat at time zero, and a performance seldom does.

use std::fmt;
use std::ops::RangeInclusive;

use crate::map::{Bar, Beat, Refusal, Source, TempoMap, TempoPoint};
use crate::time::{Bpm, Quarters, Seconds, Signature};

/// Tempi that suit a lead-in, in BPM: well inside what DAWs accept.
const COMFORTABLE: RangeInclusive<f64> = 30.0..=300.0;
/// The shortest lead-in is a sixteenth, the finest beat that every DAW's signatures have, at 360 BPM.
const SHORTEST: Seconds = Seconds(0.25 * 60.0 / 360.0);

pub(super) struct LeadIn {
    /// The timeline's position of the first beat.
    pub length: Quarters,
    /// The time of the first beat, which moves if it is too near zero for any lead-in.
    pub end: Seconds,
    /// The signature from position zero to the first downbeat.
    pub signature: Signature,
}

impl LeadIn {
    /// Whole bars of the first signature if their tempo is comfortable, else one short bar that
    /// also holds any pickup.
    pub(super) fn before(first: &Beat, bar: &Bar, bpm: Bpm) -> Self {
        let end = match first.time {
            time if time >= SHORTEST => time,
            time if time.0 >= SHORTEST.0 / 2.0 => SHORTEST,
            _ => Seconds::ZERO,
        };
        let bpm = Bpm::clamped(
            bpm.get()
                .clamp(2.0 * COMFORTABLE.start(), *COMFORTABLE.end()),
        );
        let natural = bpm.quarters(end).0;
        let suits = |length: &f64| COMFORTABLE.contains(&(60.0 * length / end.0));
        let into_bar = (first.quarters - bar.position).0;

        let whole = bar.signature.bar().0;
        let bars = ((natural - into_bar) / whole).max(0.0);
        let in_bars = [bars.round(), bars.floor(), bars.ceil()].map(|bars| into_bar + bars * whole);
        if let Some(length) = in_bars.into_iter().find(suits) {
            return Self {
                length: Quarters(length),
                end,
                signature: bar.signature,
            };
        }
        let in_notes = [1.0, 0.5, 0.25].map(|note: f64| (natural / note).round().max(1.0) * note);
        let length = if end == Seconds::ZERO {
            0.0
        } else {
            in_notes.into_iter().find(suits).unwrap_or(0.25)
        };
        let pickup = if first.position == 1 {
            0.0
        } else {
            bar.length.0 - into_bar
        };
        let signature = bar
            .signature
            .holding(Quarters(length + pickup))
            .unwrap_or(bar.signature);
        Self {
            length: Quarters(length),
            end,
            signature,
        }
    }
}

/// A line of text in a file, by which Barline tells its own lead-in from the music.
#[derive(Clone, Copy)]
pub(super) struct FirstBeat {
    /// Where it is on the timeline.
    pub at: Quarters,
    /// Its place in the bar, from 1.
    pub position: u32,
    pub signature: Signature,
}

impl fmt::Display for FirstBeat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Barline: the lead-in ends on beat {} of {}",
            self.position, self.signature
        )
    }
}

impl FirstBeat {
    pub(super) fn parse(text: &str, at: Quarters) -> Option<Self> {
        let (position, signature) = text
            .strip_prefix("Barline: the lead-in ends on beat ")?
            .split_once(" of ")?;
        let first = Self {
            at,
            position: position.parse().ok()?,
            signature: signature.parse().ok()?,
        };
        (1..=first.signature.numerator())
            .contains(&first.position)
            .then_some(first)
    }

    /// The map of a timeline without its lead-in. `whole` is the map of all of it.
    pub(super) fn cut(
        self,
        whole: TempoMap,
        points: &[TempoPoint],
        signatures: &[(Quarters, Signature)],
    ) -> Result<TempoMap, Refusal> {
        let inside = (0.0..whole.length().0).contains(&self.at.0);
        let (true, Some(start), Some(bar)) =
            (inside, whole.time_at(self.at), whole.bar_at(self.at))
        else {
            return Ok(whole);
        };
        let downbeat = if self.position == 1 {
            bar.position
        } else {
            bar.position + bar.length
        };
        let (passed, ahead) =
            signatures.split_at(signatures.partition_point(|change| change.0 <= downbeat));
        let in_force = passed
            .last()
            .map_or(Signature::FOUR_FOUR, |change| change.1);
        let pickup = (self.position > 1).then_some((self.at, self.signature));
        let signatures = pickup
            .into_iter()
            .chain([(downbeat, in_force)])
            .chain(ahead.iter().copied());
        let signatures: Vec<_> = signatures
            .map(|(at, signature)| (at - self.at, signature))
            .collect();
        let points: Vec<_> = points
            .iter()
            .map(|point| TempoPoint {
                position: point.position - self.at,
                ..*point
            })
            .collect();
        let music = TempoMap::from_points(
            start,
            &points,
            &signatures,
            whole.length() - self.at,
            Source::File,
        )?;

        // So far the pickup is counted from 1, like any bar.
        let (mut regions, mut position) = (music.regions().to_vec(), self.at);
        for region in &mut regions {
            if position.pulses() < downbeat.pulses() {
                let offset = region.offset + self.signature.beat() * f64::from(self.position - 1);
                region.offset = Quarters(offset.0 % region.signature.bar().0);
            }
            position += region.length();
        }
        TempoMap::assemble(regions)
    }
}
