//! How long the music has been away, and whether what comes back is another song.

use super::JUDGEMENT;
use super::cross::off_a_cross_rhythm;
use crate::follow::pulse::Pulse;
use crate::follow::recent::Recent;
use crate::follow::steps::Lead;
use crate::follow::{astray, wrapped};

/// Seconds without music after which another tempo means another song.
pub(super) const BREAK: f64 = 2.0;
/// Octaves by which it must differ: about 6%.
pub(super) const ANOTHER_TEMPO: f64 = 0.08;
/// Octaves of tempo, and seconds, within which a pulse keeps time with the coasting clock.
const KEPT_TEMPO: f64 = 0.03;
const KEPT_TIME: f64 = 0.06;
/// Octaves by which the network may miss a tempo on first hearing, and the same for three against two or four.
const ROUGH: f64 = 0.15;
const ROUGH_CROSS: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Absence {
    seconds: f64,
    /// The pulse that was coasted on. The grid's own soon slides to that of a new song which is not far off.
    coasted: Pulse,
    /// The filter's period as the music stopped. It may have been in another octave all along.
    filtered: f64,
}

impl Absence {
    pub(super) fn seconds(self) -> f64 {
        self.seconds
    }

    pub(super) fn is_break(self) -> bool {
        self.seconds > BREAK
    }

    /// What the steps go by in the meantime. A band that still plays may be changing tempo.
    pub(super) fn lead(self, recent: &Recent) -> Lead {
        if self.is_break() || !recent.is_played() {
            Lead::Stride
        } else {
            Lead::Hold
        }
    }

    /// A judgement without music, while the grid has one pulse and the filter prefers another.
    pub(super) fn grow(&mut self, coasted: Pulse, filtered: Pulse) {
        if self.seconds == 0.0 {
            self.filtered = filtered.period;
        }
        (self.seconds, self.coasted) = (self.seconds + JUDGEMENT, coasted);
    }

    /// A judgement for the song that is followed. A break is over only once the band is clearly back on it.
    pub(super) fn fade(&mut self, confidence: f32) {
        self.seconds = (self.seconds.min(2.0 * BREAK) - JUDGEMENT * f64::from(confidence)).max(0.0);
    }

    /// Octaves by which a pulse is slower than the one that was coasted on.
    fn octaves_to(self, pulse: Pulse) -> f64 {
        (pulse.period / self.coasted.period).log2()
    }

    /// Whether a pulse after a break keeps time with the coasting clock, at its speed or in another octave.
    pub(super) fn ends_on_the_clock(self, pulse: Pulse) -> bool {
        let octaves = self.octaves_to(pulse);
        let shorter = self.coasted.period * octaves.round().min(0.0).exp2();
        self.is_break()
            && wrapped(octaves, 1.0).abs() < KEPT_TEMPO
            && wrapped(pulse.next - self.coasted.next, shorter).abs() < KEPT_TIME
    }

    /// Whether a pulse after a break is the old one, counted at twice or half its speed: as the filter
    /// counted it before, or else in time with the clock.
    pub(super) fn ends_in_another_octave(self, pulse: Pulse) -> bool {
        let octaves = self.octaves_to(pulse);
        let as_before = (pulse.period / self.filtered).log2().abs() < ANOTHER_TEMPO
            && wrapped(octaves, 1.0).abs() < ANOTHER_TEMPO;
        self.is_break() && octaves.abs() > 0.5 && (as_before || self.ends_on_the_clock(pulse))
    }

    /// Whether a pulse may be the old one misheard: roughly, in another octave, or as a cross-rhythm.
    pub(super) fn resembles(self, pulse: Pulse) -> bool {
        let old = self.coasted.period;
        astray(pulse.period, old) < ROUGH || off_a_cross_rhythm(pulse.period, old) < ROUGH_CROSS
    }

    pub(super) fn ends_in_another_song(self, pulse: Pulse) -> bool {
        self.is_break()
            && self.octaves_to(pulse).abs() > ANOTHER_TEMPO
            && !self.ends_in_another_octave(pulse)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a pulse is another song, after four seconds of coasting at 60 BPM. The filter had this period before.
    fn is_new(filtered: f64, period: f64, next: f64) -> bool {
        let (mut absence, pulse) = (Absence::default(), |period, next| Pulse { period, next });
        for _ in 0..50 {
            absence.grow(pulse(1.0, 10.0), pulse(filtered, 10.0));
        }
        absence.ends_in_another_song(pulse(period, next))
    }

    #[test]
    fn double_time_is_another_song_unless_it_is_on_the_clock_or_was_heard_before() {
        assert!(is_new(1.0, 0.5, 12.3), "off the clock");
        assert!(is_new(1.0, 0.52, 12.5), "on it by chance");
        assert!(!is_new(1.0, 0.5, 12.52), "on the clock");
        assert!(!is_new(0.5, 0.52, 12.3), "as before");
        assert!(is_new(0.75, 0.75, 13.0), "no octave");
    }
}
