//! What a song's first sound and the live clock tell of its bar lines, apart from how the bars sound.

use super::lanes::Lanes;
use super::live;
use crate::follow::Basis;

/// The worth, as a logarithm, of a downbeat on the song's first sound.
const OPENING_WORTH: f32 = 6.0;
/// In a bar that is too long to be heard, the worth of each pulse that is counted from there.
const IN_STEP_WORTH: f32 = 0.4;
/// The worth of a downbeat on the live clock's. More for a first hit would hold on to a pickup.
const FIRST_HIT_WORTH: f32 = 2.5;
const PLAYERS_WORTH: f32 = 4.0;
const NAMED_WORTH: f32 = 15.0;

pub(super) struct Foretold {
    /// The basis of the live clock's bar line on each pulse.
    lines: Vec<Option<Basis>>,
    /// The number of the pulse on which the song begins.
    opening: Option<usize>,
    /// Whether every bar is counted from there. The live clock goes by the same hit, and holds on to it less well.
    counts_on: bool,
}

impl Foretold {
    /// `long` is whether the bars are too long for the network to count.
    pub(super) fn new(lanes: &Lanes, pulses: &[i64], long: bool) -> Self {
        let lines = live::on_each(lanes.bar_lines(), pulses);
        let untouched = lines.iter().all(|&basis| basis <= Some(Basis::FirstHit));
        Self {
            lines,
            opening: lanes.opening(pulses),
            counts_on: untouched && long,
        }
    }

    /// Whether the player has pressed One.
    pub(super) fn is_named(&self) -> bool {
        self.lines.contains(&Some(Basis::One))
    }

    /// Of counting the pulse with this number as a place, from 0, in a bar of `meter`.
    pub(super) fn worth(&self, pulse: usize, place: usize, meter: usize) -> f32 {
        let opens = OPENING_WORTH * f32::from(self.opening == Some(pulse) && place == 0);
        let later = match (self.opening.filter(|_| self.counts_on), self.lines[pulse]) {
            (Some(first), _) if (first + place) % meter == pulse % meter => IN_STEP_WORTH,
            (None, Some(basis)) if place == 0 => match basis {
                Basis::FirstHit => FIRST_HIT_WORTH,
                Basis::Player => PLAYERS_WORTH,
                Basis::One => NAMED_WORTH,
            },
            _ => 0.0,
        };
        opens + later
    }
}
