//! A beat that has long been plain, against a figure that crosses it or plays only its offbeats.
//!
//! The network hears such a figure as another tempo or phase within a bar or two. But a band that changes tempo
//! leaves its old sixteenths at once, and one that drops an eighth goes on sounding as it did. While neither has
//! happened, the hits alone time the grid.

use std::f64::consts::TAU;

use super::rivals::{SAME_TEMPO, is_on_another_note};
use crate::follow::pulse::Pulse;
use crate::follow::{FRAME, astray};
use crate::listen::{ACCENTS, average, average_each, dot, squared_distance};

/// Seconds for which a beat must have been plain before it is kept, and the most for which it is then kept against
/// a plain rival. The first beat may be the mistaken one, as when an intro's triplets are heard in twos.
const PROBATION: f64 = 4.0;
const LONGEST: f64 = 30.0;
/// The times as fast that they run out against a rival at the same tempo. An odd bar may lead to another groove.
const TURNED_HASTE: f64 = 2.0;
/// The confidence above which the beat is plain, that under which the network is overruled, and the agreement
/// above which a rival is plain.
pub(super) const PLAIN: f32 = 0.8;
const DISSENT: f32 = 0.7;
const PLAIN_RIVAL: f32 = 0.6;
/// Seconds for which a plain rival must seem to be the band's own move.
const MOVED: f64 = 0.5;
/// The share of the steps that must have a hit under another tempo, and the steps over which those are counted.
const STRUCK: f32 = 0.5;
pub(super) const STRUCK_STEPS: f32 = 6.0;
/// The mean cosine that the attacks' phases in a sixteenth must have, and the frames over which it is taken.
const TIGHT: f32 = 0.5;
const TIGHTNESS_FRAMES: f32 = 30.0;
/// What each frame counts against that, so that silence is not tight, and the least that is left after stop-time.
const IDLE: f32 = 5e-4;
const RESTED: f32 = 0.01;
/// Frames over which the accents are averaged for the sound of the moment, and at most for the usual one.
const LATELY_FRAMES: f32 = 100.0;
const USUAL_FRAMES: f32 = 400.0;
/// The share of the usual sound by which the same groove may differ from it.
const SAME_GROOVE: f32 = 0.15;

/// The network's best pulse.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rival {
    agreement: f32,
    same_tempo: bool,
}

impl Rival {
    /// One that is on the `held` pulse, in any octave, has no agreement against it.
    pub(super) fn of(best: Pulse, held: Pulse, agreement: f32) -> Self {
        let same_tempo = astray(best.period, held.period) < SAME_TEMPO;
        Self {
            agreement: agreement * f32::from(!same_tempo || is_on_another_note(best, held)),
            same_tempo,
        }
    }
}

/// The mean accents of so many frames. They do not depend on where the beat is.
#[derive(Clone, Copy, Debug)]
struct Texture {
    accents: [f32; ACCENTS],
    frames: f32,
}

impl Texture {
    const BLANK: Self = Self {
        accents: [0.0; _],
        frames: 0.0,
    };

    fn add(&mut self, accents: &[f32; ACCENTS], most: f32) {
        self.frames = most.min(self.frames + 1.0);
        // The small constant keeps the average clear of denormals.
        average_each(
            &mut self.accents,
            &accents.map(|accent| accent + 1e-6),
            self.frames,
        );
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tenure {
    /// Seconds of a plain rival that the beat would outlast, and for which one has seemed to be the band's move.
    seconds: f64,
    moved: f64,
    struck: f32,
    /// Positive while the attacks are on the sixteenths.
    tightness: f32,
    /// Of late, and while the beat was plain.
    lately: Texture,
    usual: Texture,
    holds: bool,
}

impl Tenure {
    pub(super) const NEW: Self = Self {
        seconds: -PROBATION,
        moved: 0.0,
        struck: 1.0,
        tightness: 0.0,
        lately: Texture::BLANK,
        usual: Texture::BLANK,
        holds: false,
    };

    /// A beat that was counted in is not mistaken.
    pub(super) fn grant(&mut self) {
        self.seconds = f64::INFINITY;
    }

    /// Once the hits have left the grid, it may have slid to another of their sixteenths.
    pub(super) fn lapse(&mut self) {
        (self.seconds, self.holds) = (-PROBATION, false);
    }

    /// Waits out a frame of stop-time, whose silences say nothing against it.
    pub(super) fn rest(&mut self) {
        (self.tightness, self.holds) = (self.tightness.max(RESTED), false);
    }

    pub(super) fn holds(&self) -> bool {
        self.holds
    }

    /// Takes in whether a step had a hit.
    pub(super) fn hear_step(&mut self, struck: bool) {
        average(&mut self.struck, f32::from(struck), STRUCK_STEPS);
    }

    /// Takes in a frame's accents, and its attack as the sixteenths from a step to it and its strength.
    pub(super) fn hear(&mut self, accents: &[f32; ACCENTS], attack: Option<(f64, f32)>) {
        let say = attack.map_or(0.0, |(sixteenths, strength)| {
            strength * ((TAU * sixteenths).cos() as f32 - TIGHT)
        });
        average(&mut self.tightness, say - IDLE, TIGHTNESS_FRAMES);
        self.lately.add(accents, LATELY_FRAMES);
    }

    fn sounds_as_usual(&self) -> bool {
        let (lately, usual) = (&self.lately.accents, &self.usual.accents);
        squared_distance(lately, usual) < SAME_GROOVE.powi(2) * dot(usual, usual)
    }

    /// Moves on by a frame of music, given the `confidence` in the grid.
    pub(super) fn weigh(&mut self, confidence: f32, rival: Rival) {
        let plain_rival = confidence < DISSENT && rival.agreement > PLAIN_RIVAL;
        let turned = plain_rival && rival.same_tempo;
        let moved = if turned {
            self.sounds_as_usual()
        } else {
            plain_rival && self.struck < STRUCK
        };
        self.moved = if moved { self.moved + FRAME } else { 0.0 };
        if confidence > PLAIN {
            self.usual.add(&self.lately.accents, USUAL_FRAMES);
            self.seconds = self.seconds.max(LONGEST.min(self.seconds + FRAME));
        } else if self.tightness <= 0.0 || self.moved > MOVED {
            self.lapse();
        } else if self.holds && turned {
            self.seconds = self.seconds.min(LONGEST)
                - TURNED_HASTE * FRAME * f64::from(rival.agreement).powi(2);
        } else if self.holds {
            self.seconds -= FRAME * f64::from(rival.agreement).powi(2);
        }
        self.holds = self.seconds > 0.0 && confidence < DISSENT;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Eighths of twelve frames, as they stray by so many sixteenths and have accents of this size.
    #[derive(Clone, Copy)]
    struct Passage {
        confidence: f32,
        same_tempo: bool,
        stray: f64,
        accent: f32,
    }

    const CROSSED: Passage = Passage {
        confidence: 0.3,
        same_tempo: false,
        stray: 0.05,
        accent: 1.0,
    };
    const TURNED: Passage = Passage {
        same_tempo: true,
        ..CROSSED
    };

    /// The seconds of it for which the beat is kept.
    fn play(tenure: &mut Tenure, seconds: f64, passage: Passage) -> f64 {
        let Passage {
            confidence,
            same_tempo,
            stray,
            accent,
        } = passage;
        let held = (0..(seconds / FRAME) as usize).filter(|frame| {
            tenure.hear(&[accent; _], (frame % 12 == 0).then_some((stray, 1.0)));
            tenure.weigh(
                confidence,
                Rival {
                    agreement: 1.0,
                    same_tempo,
                },
            );
            tenure.holds()
        });
        (held.count() as f64 * FRAME).floor()
    }

    fn after_plain(seconds: f64) -> Tenure {
        let mut tenure = Tenure::NEW;
        assert_eq!(
            play(
                &mut tenure,
                seconds,
                Passage {
                    confidence: 0.9,
                    ..TURNED
                }
            ),
            0.0
        );
        tenure
    }

    #[test]
    fn a_beat_is_kept_for_as_long_as_it_has_earned_or_for_good_after_a_count_in() {
        let mut counted = Tenure::NEW;
        counted.grant();
        let tenures = [3.0, 14.5, 30.5].map(after_plain).into_iter();
        let held = (tenures.chain([counted])).map(|mut tenure| play(&mut tenure, 60.0, CROSSED));
        assert_eq!(held.collect::<Vec<_>>(), [0.0, 10.0, 26.0, 60.0]);
        assert!(play(&mut after_plain(100.0), 60.0, CROSSED) <= LONGEST);
    }

    #[test]
    fn it_is_not_kept_again_once_the_hits_have_left_it() {
        let mut tenure = after_plain(20.0);
        assert_eq!(
            play(
                &mut tenure,
                2.0,
                Passage {
                    stray: 0.4,
                    ..CROSSED
                }
            ),
            0.0
        );
        assert_eq!(play(&mut tenure, 10.0, CROSSED), 0.0);
    }

    #[test]
    fn it_gives_way_to_its_own_groove_turned_round_but_for_a_while_not_to_another() {
        assert_eq!(play(&mut after_plain(25.0), 60.0, TURNED), 0.0);
        assert_eq!(
            play(
                &mut after_plain(25.0),
                60.0,
                Passage {
                    accent: 0.1,
                    ..TURNED
                }
            ),
            10.0
        );
    }
}
