//! How the pulse that is heard is written down: its note value, under a signature and a tempo range.

use super::Settings;
use crate::time::Signature;

/// Steps finer than a quarter of a pulse are too short to time.
const FINEST_FOLD: usize = 4;
/// Quarter notes in the beat of a compound meter.
const DOTTED: f64 = 1.5;
/// Pulses a minute above which they may be a compound meter's eighths, and the belief in bars of three that makes them so.
/// The network is slow to hear a waltz, and hardly ever hears dotted beats as one.
const SLOWEST_EIGHTHS: f64 = 120.0;
const WALTZ: f32 = 0.25;
/// The ratio by which a tempo must lie outside the range for the range to choose between dotted and plain pulses.
const LEEWAY: f64 = 1.05;
/// The ratio by which it must lie outside to be doubled or halved. A band at the very limit is measured on both sides of it.
pub(super) const EDGE: f64 = 1.02;

/// Quarter notes in the beat that players feel: a dotted quarter in 6/8, 9/8 and 12/8, a half note in 2/2 and 3/2,
/// otherwise a quarter.
pub(super) fn felt_beat(signature: Option<Signature>) -> f64 {
    match signature.map(|signature| (signature.numerator() % 3, signature.denominator())) {
        Some((0, 8)) => DOTTED,
        Some((_, ..=2)) => 2.0,
        _ => 1.0,
    }
}

pub(super) fn is_compound(signature: Option<Signature>) -> bool {
    felt_beat(signature) == DOTTED
}

pub(super) fn felt_beats(signature: Option<Signature>) -> f64 {
    signature.map_or(4.0, |signature| signature.bar().0) / felt_beat(signature)
}

/// Whether a bar is anything but one to four felt beats.
pub(super) fn is_uneven(signature: Signature) -> bool {
    let beats = felt_beats(Some(signature));
    beats > 4.0 || beats.fract() != 0.0
}

/// The fewest equal steps into which a felt beat must be cut for a bar to hold a whole number of them.
pub(super) fn fold(signature: Option<Signature>) -> usize {
    let beats = felt_beats(signature);
    [1, 2, FINEST_FOLD]
        .into_iter()
        .find(|&fold| (beats * fold as f64).fract() == 0.0)
        .unwrap_or(1)
}

/// Whether an uneven bar of eighths is long enough for the network to settle on threes of them, as in 3+3+3+2.
pub(super) fn may_be_dotted(signature: Option<Signature>) -> bool {
    fold(signature) == 2 && felt_beats(signature) >= 3.0 * DOTTED
}

/// How pulses are grouped and split. In a compound meter this tells whether each is one, two or three eighths.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Grouping {
    /// The network's belief in bars of three.
    pub(super) threes: f32,
    pub(super) halved: bool,
}

/// The quarter notes in a pulse, and by what ratio that leaves the tempo outside its range.
pub(super) fn note_value(per_minute: f64, grouping: Grouping, settings: &Settings) -> (f64, f64) {
    let (signature, Grouping { threes, halved }) = (settings.signature, grouping);
    if !is_compound(signature) {
        return nearest_octave(per_minute, felt_beat(signature), settings);
    }
    // In 9/8 the dotted beats come in threes too, and halved pulses are the quarters of 2+2+2+3.
    let may_be_eighths = per_minute > SLOWEST_EIGHTHS && felt_beats(signature) != 3.0;
    let notes = match () {
        () if may_be_eighths && (halved || threes > WALTZ) => [0.5, DOTTED],
        () if halved => [1.0, DOTTED],
        () => [DOTTED, 1.0],
    };
    let [heard, other] = notes.map(|note| nearest_octave(per_minute, note, settings));
    if heard.1 > LEEWAY * other.1 {
        other
    } else {
        heard
    }
}

/// A note value, doubled or halved to bring its tempo nearest the range, and by what ratio that still lies outside.
pub(super) fn nearest_octave(per_minute: f64, note: f64, settings: &Settings) -> (f64, f64) {
    let (low, high) = (settings.slowest.get(), settings.fastest.get());
    let outside = |bpm: f64| (low.min(high) / bpm).max(bpm / low.max(high)).max(1.0);
    let choices = [1.0, 0.5, 2.0, 0.25, 4.0]
        .map(|octave| (note * octave, outside(per_minute * note * octave)));
    choices.into_iter().fold(choices[0], |best, choice| {
        let better = best.1 > EDGE && choice.1 < best.1;
        if better { choice } else { best }
    })
}
