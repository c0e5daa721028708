//! Where a band puts the notes between two steps, and how evenly.
//!
//! Those notes tell that the band is hurrying or dragging before the next beat does. But a swung
//! note is always late, and that is no news: so each place is learned from the steps around it.

use std::array::from_fn;

use super::recent::Recent;

/// The notes that are listened for in a step: its sixteenths, if it is a quarter note.
const NOTES: usize = 3;
/// How far from its usual place a note is looked for: a share of the period, and at most so many seconds.
const REACH: f64 = 0.125;
const LONGEST_REACH: f64 = 0.06;
/// Shares of the period by which a note's usual place may be early or late. Swing makes it late.
const EARLIEST: f64 = -0.1;
const LATEST: f64 = 0.2;
/// Seconds by which a note is taken to stray until it has been heard, and at the least.
const FIRST_SLOPPINESS: f64 = 0.015;
const LEAST_SLOPPINESS: f64 = 0.001;
/// Hearings over which a note's place and evenness are averaged.
const MEMORY: f64 = 12.0;

/// A note that was heard before the next step.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pickup {
    pub(super) seconds: f64,
    /// Its usual distance from the next step, as a share of the period.
    pub(super) ahead: f64,
    /// In square seconds, about that place.
    pub(super) variance: f64,
    /// The seconds in which it was looked for.
    pub(super) window: f64,
}

#[derive(Clone, Copy, Debug)]
struct Note {
    /// Shares of the period after the last step: on a straight grid, and how much later this band plays it.
    straight: f64,
    late: f64,
    variance: f64,
    hearings: f64,
    /// Its second in the step in progress.
    heard: Option<f64>,
}

impl Note {
    fn learn(&mut self, share: f64, period: f64) {
        let miss = share - self.straight - self.late;
        self.hearings = (self.hearings + 1.0).min(MEMORY);
        self.late = (self.late + miss / self.hearings).clamp(EARLIEST, LATEST);
        self.variance += ((miss * period).powi(2) - self.variance) / (self.hearings + 1.0);
    }
}

#[derive(Clone, Debug)]
pub(super) struct Feel {
    notes: [Note; NOTES],
    /// The notes of the step in progress that have been listened for.
    passed: usize,
    /// The second of the last step, if it was heard.
    last: Option<f64>,
}

impl Feel {
    /// It listens from the first step on.
    pub(super) fn new() -> Self {
        let note = |index: usize| Note {
            straight: (index + 1) as f64 / (NOTES + 1) as f64,
            late: 0.0,
            variance: FIRST_SLOPPINESS.powi(2),
            hearings: 1.0,
            heard: None,
        };
        Self {
            notes: from_fn(note),
            passed: NOTES,
            last: None,
        }
    }

    /// The next note that has had time to sound before the step at `next`, and did. Each is given once.
    pub(super) fn listen(&mut self, recent: &Recent, next: f64, period: f64) -> Option<Pickup> {
        let reach = (REACH * period).min(LONGEST_REACH);
        while let Some(note) = self.notes.get_mut(self.passed) {
            let ahead = 1.0 - note.straight - note.late;
            let expected = next - ahead * period;
            if recent.now() < expected + reach {
                break;
            }
            (note.heard, self.passed) = (recent.attack_near(expected, reach), self.passed + 1);
            if let Some(seconds) = note.heard {
                return Some(Pickup {
                    seconds,
                    ahead,
                    variance: note.variance * (1.0 + note.hearings.recip())
                        + LEAST_SLOPPINESS.powi(2),
                    window: 2.0 * reach,
                });
            }
        }
        None
    }

    /// Ends the step in progress, given the second at which the next was heard, if it was.
    pub(super) fn step(&mut self, next: Option<f64>) {
        for note in &mut self.notes {
            if let (Some(last), Some(heard), Some(next)) = (self.last, note.heard.take(), next)
                && next > last
            {
                note.learn((heard - last) / (next - last), next - last);
            }
        }
        (self.passed, self.last) = (0, next);
    }
}
