//! How the pulse that is heard is written down: its note value, under a signature and a tempo range.

use super::Settings;
use crate::time::Signature;

/// Steps finer than a quarter of a pulse are too short to time.
const FINEST_FOLD: usize = 4;

/// Quarter notes in the beat that players feel: a dotted quarter in 6/8, 9/8 and 12/8, otherwise a quarter.
pub(super) fn felt_beat(signature: Option<Signature>) -> f64 {
    match signature {
        Some(signature) if signature.denominator() == 8 && signature.numerator() % 3 == 0 => 1.5,
        _ => 1.0,
    }
}

fn felt_beats(signature: Option<Signature>) -> f64 {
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

/// The quarter notes in a pulse that bring it nearest the tempo range, and by what ratio it still lies outside.
pub(super) fn note_value(per_minute: f64, in_threes: bool, settings: &Settings) -> (f64, f64) {
    let compound = settings
        .signature
        .filter(|_| felt_beat(settings.signature) > 1.0);
    // A slow 6/8 is heard as a quick waltz, each eighth a pulse.
    let eighths = in_threes
        && per_minute > 110.0
        && compound.is_some_and(|signature| signature.numerator() != 9);
    let natural = if eighths {
        0.5
    } else {
        felt_beat(settings.signature)
    };
    let (low, high) = (settings.slowest.get(), settings.fastest.get());
    let outside = |bpm: f64| (low.min(high) / bpm).max(bpm / low.max(high)).max(1.0);
    let choices = [1.0, 0.5, 2.0, 0.25, 4.0]
        .map(|octave| (natural * octave, outside(per_minute * natural * octave)));
    choices.into_iter().fold(
        choices[0],
        |best, choice| if choice.1 < best.1 { choice } else { best },
    )
}
