//! A stretch of the map with one grid.

use serde::{Deserialize, Serialize};

use super::curve::{Curve, WHOLE_EASE};
use super::{HAIR, Shape};
use crate::time::{Bpm, Quarters, Seconds, Signature};

/// A beat more than this many times as long as the ones before it is a pause, not a tempo.
pub(super) const PAUSE: f64 = 2.5;

/// Who made a region. Listening and refinement replace only what the analyser made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Source {
    /// Barline heard it, or recorded it from the host.
    Analyser,
    /// It was imported.
    File,
    /// Someone set it by hand.
    User,
}

/// A bar template: the steps of a bar that are played as beats. A step is one denominator note,
/// counted from 0. Without any, every step is a beat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Accents(u128);

impl Accents {
    /// No template.
    pub const NONE: Self = Self(0);

    /// The template with these steps. Steps that no bar can have are left out.
    pub fn new(steps: impl IntoIterator<Item = u32>) -> Self {
        Self(
            steps
                .into_iter()
                .fold(0, |bits, step| bits | 1_u128.checked_shl(step).unwrap_or(0)),
        )
    }

    /// Whether there is no template.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether the template has `step`.
    pub fn contains(self, step: u32) -> bool {
        self.0.checked_shr(step).is_some_and(|bits| bits & 1 == 1)
    }

    /// The steps, ascending.
    pub fn steps(self) -> impl Iterator<Item = u32> {
        (0..u128::BITS - self.0.leading_zeros()).filter(move |&step| self.contains(step))
    }
}

/// A grid that holds from its start until the next region's.
///
/// Where the next region does not begin on this grid, the last beat stretches to meet it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    /// When it begins.
    pub start: Seconds,
    /// The tempo at its start.
    pub bpm: Bpm,
    /// The signature of its bars.
    pub signature: Signature,
    /// How far into a bar it begins: zero on a downbeat.
    pub offset: Quarters,
    /// The template of its bars.
    pub accents: Accents,
    /// Who made it.
    pub source: Source,
    pub(crate) shape: Shape,
    pub(crate) end_bpm: Bpm,
    pub(crate) ease: [f64; 2],
    pub(crate) end: Seconds,
    pub(crate) length: Quarters,
}

/// The end of a region where it leaves the curve to meet the next region on time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stretch {
    /// From the region's start.
    pub position: Quarters,
    pub start: Seconds,
    pub bpm: Bpm,
}

impl Region {
    /// An imported region at a steady tempo that begins on a downbeat. It gets its end from
    /// [`TempoMap::from_regions`](super::TempoMap::from_regions).
    pub fn new(start: Seconds, bpm: Bpm, signature: Signature) -> Self {
        Self {
            start,
            bpm,
            signature,
            offset: Quarters::ZERO,
            accents: Accents::NONE,
            source: Source::File,
            shape: Shape::Hold,
            end_bpm: bpm,
            ease: WHOLE_EASE,
            end: start,
            length: Quarters::ZERO,
        }
    }

    /// When it ends.
    pub fn end(&self) -> Seconds {
        self.end
    }

    /// How much music it holds.
    pub fn length(&self) -> Quarters {
        self.length
    }

    /// How its tempo moves from [`Self::bpm`] to [`Self::end_bpm`].
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The tempo that its curve arrives at.
    pub fn end_bpm(&self) -> Bpm {
        self.end_bpm
    }

    pub(super) fn curve(&self) -> Curve {
        Curve {
            shape: self.shape,
            from: self.bpm,
            to: self.end_bpm,
            length: self.length,
            ease: self.ease,
        }
    }

    /// Gives it a new curve, keeping its start and length.
    pub(super) fn set_curve(&mut self, shape: Shape, from: Bpm, to: Bpm) {
        let to = if shape == Shape::Hold { from } else { to };
        (self.shape, self.bpm, self.end_bpm, self.ease) = (shape, from, to, WHOLE_EASE);
    }

    /// Where it would end if its last beat did not stretch.
    pub(super) fn natural_end(&self) -> Seconds {
        self.start + self.curve().seconds(self.length)
    }

    /// How far into a bar `position`, counted from the region's start, is.
    pub(super) fn offset_at(&self, position: Quarters) -> Quarters {
        let (reached, bar) = (self.offset + position, self.signature.bar());
        let in_bar = reached - bar * ((reached.0 + HAIR) / bar.0).floor();
        let on_beat = self.signature.beat() * (in_bar / self.signature.beat()).round();
        if (in_bar - on_beat).abs().0 <= HAIR {
            on_beat.abs()
        } else {
            in_bar
        }
    }

    /// The lines of its grid that are `spacing` apart and lie inside it, numbered from the
    /// downbeat at or before its start.
    pub(super) fn lines(&self, spacing: Quarters) -> std::ops::Range<i64> {
        let first_from = |position: Quarters| ((position.0 - HAIR) / spacing.0).ceil() as i64;
        first_from(self.offset)..first_from(self.offset + self.length)
    }

    /// Where its last beat begins, or its start if no beat begins inside it.
    pub(super) fn last_beat(&self) -> Quarters {
        let beat = self.signature.beat();
        (beat * (self.lines(beat).end - 1) as f64 - self.offset).max(Quarters::ZERO)
    }

    /// Makes it end at `end`, with as much music as its tempo fits in. With `whole_beats`, that is
    /// rounded to a beat, and the last one stretches or shrinks by up to half.
    pub(super) fn reach(&mut self, end: Seconds, whole_beats: bool) {
        let quarter = Curve {
            length: Quarters(1.0),
            ..self.curve()
        }
        .seconds(Quarters(1.0));
        let beat = self.signature.beat();
        let natural = Quarters((end - self.start) / quarter);
        let next_beat = ((self.offset.0 + HAIR) / beat.0).floor() + 1.0;
        let rounded = beat * ((self.offset + natural) / beat).round().max(next_beat) - self.offset;
        self.end = end;
        self.length = if whole_beats || (rounded - natural).abs().0 < HAIR {
            rounded
        } else {
            natural
        };
    }

    /// Whether `next` counts on from it, in the same bars.
    pub(super) fn leads_to(&self, next: &Self) -> bool {
        (self.signature, self.accents) == (next.signature, next.accents)
            && (self.offset_at(self.length) - next.offset).abs().0 <= HAIR
    }

    /// Whether its last beat is held over a pause, such as that between two songs.
    pub fn pauses(&self) -> bool {
        self.end - self.natural_end() > self.end_bpm.seconds(self.signature.beat()) * (PAUSE - 1.0)
    }

    /// How its last beat stretches, if it does.
    pub(super) fn stretch(&self) -> Result<Option<Stretch>, crate::time::TimeError> {
        if (self.natural_end() - self.end).abs().0 <= HAIR {
            return Ok(None);
        }
        let position = self.last_beat();
        let start = self.start + self.curve().seconds(position);
        let bpm = Bpm::spanning(self.length - position, self.end - start)?;
        Ok(Some(Stretch {
            position,
            start,
            bpm,
        }))
    }
}
