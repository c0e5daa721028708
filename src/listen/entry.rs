//! The moment at which a band comes in, after a time without one.
//!
//! A network that remembers seconds of silence or talk is about a second slower to find the beat than one that
//! remembers nothing. So at each entry it is made to forget.

use super::hearing::Hearing;
use super::vector::furthest;

/// Frames without a played pulse after which the band is away. Through a shorter stop, memory keeps the tempo.
const AWAY: u32 = 150;
/// The probability of a pulse, and the strength of an attack, that show it is played. The network counts on for
/// seconds after the last note.
const PLAIN_PULSE: f32 = 0.8;
const PLAIN_ATTACK: f32 = 0.3;
/// An entry is so many times louder than any of so many frames before it. They span more than the slowest beat,
/// so that sparse music enters only once.
const LOUDER: f32 = 4.0;
const LULL: usize = 80;

pub(super) struct Entry {
    /// The last frames' highest samples, in a ring.
    peaks: [f32; LULL],
    oldest: usize,
    unplayed: u32,
}

impl Default for Entry {
    fn default() -> Self {
        Self {
            peaks: [0.0; _],
            oldest: 0,
            unplayed: 0,
        }
    }
}

impl Entry {
    /// Whether the frame to come, which has this peak, is an entry. `last` is what was heard of the one before.
    pub(super) fn comes(&mut self, peak: f32, last: &Hearing) -> bool {
        let played = last.pulse > PLAIN_PULSE && last.onset.strength > PLAIN_ATTACK;
        self.unplayed = if played {
            0
        } else {
            AWAY.min(self.unplayed + 1)
        };
        let enters = self.unplayed == AWAY && peak > LOUDER * furthest(&self.peaks, 0.0);
        self.peaks[self.oldest] = peak;
        self.oldest = (self.oldest + 1) % LULL;
        enters
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Which of these hits are entries, in a room's noise. The network always gives this probability of a pulse.
    fn entries(hits: &[(usize, f32)], pulse: f32) -> Vec<usize> {
        let (mut entry, mut last) = (Entry::default(), Hearing::default());
        let enters = |&frame: &usize| {
            let hit = hits.iter().find(|hit| hit.0 == frame);
            let enters = entry.comes(hit.map_or(0.001, |hit| hit.1), &last);
            (last.pulse, last.onset.strength) = (pulse, f32::from(hit.is_some()));
            enters
        };
        (0..1000).filter(enters).collect()
    }

    #[test]
    fn a_band_enters_after_a_break_but_not_after_a_short_stop() {
        assert_eq!(entries(&[(10, 0.5), (150, 0.5), (400, 0.5)], 1.0), [400]);
    }

    #[test]
    fn the_slowest_beat_enters_once_even_if_no_pulse_is_heard() {
        let clicks: Vec<_> = (0..8).map(|click| (200 + 75 * click, 0.5)).collect();
        assert_eq!(entries(&clicks, 0.0), [200]);
    }

    #[test]
    fn a_band_enters_over_talk_only_if_it_is_much_louder() {
        assert_eq!(entries(&[(200, 0.1), (220, 0.5)], 0.0), [200, 220]);
        assert_eq!(entries(&[(200, 0.1), (220, 0.3)], 0.0), [200]);
    }
}
