//! A beat that has long been plain, against a figure that crosses it or plays only its offbeats.
//!
//! The network hears such a figure as another tempo or phase within a bar or two. But a band that changes tempo
//! leaves its old sixteenths at once, and one that drops an eighth goes on sounding as it did. While neither has
//! happened, the hits alone time the grid.

#[cfg(test)]
mod tests;

use std::f64::consts::TAU;

use super::rivals::{SAME_TEMPO, is_on_another_note};
use super::{Followed, Tracker};
use crate::follow::frames::attack_of;
use crate::follow::pulse::Pulse;
use crate::follow::{FRAME, astray};
use crate::listen::{ACCENTS, Hearing, average, average_each, dot, squared_distance};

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
struct Rival {
    agreement: f32,
    same_tempo: bool,
}

impl Rival {
    /// One that is on the `held` pulse, in any octave, has no agreement against it.
    fn of(best: Pulse, held: Pulse, agreement: f32) -> Self {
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
        average_each(&mut self.accents, accents, self.frames);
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
    fn lapse(&mut self) {
        (self.seconds, self.holds) = (-PROBATION, false);
    }

    /// Waits out a frame of stop-time, whose silences say nothing against it.
    fn rest(&mut self) {
        (self.tightness, self.holds) = (self.tightness.max(RESTED), false);
    }

    pub(super) fn holds(&self) -> bool {
        self.holds
    }

    /// Takes in a frame's accents, and its attack as the sixteenths from a step to it and its strength.
    fn hear(&mut self, accents: &[f32; ACCENTS], attack: Option<(f64, f32)>) {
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
    fn weigh(&mut self, confidence: f32, rival: Rival) {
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

impl Tracker {
    /// Moves on by a frame. It may have heard out a step, which was `struck` or not.
    pub(super) fn review_the_tenure(
        &mut self,
        heard: &Hearing,
        struck: Option<bool>,
        listening: bool,
    ) {
        let Some(Followed {
            song,
            tenure,
            stabs,
            ..
        }) = &mut self.followed
        else {
            return;
        };
        if let Some(struck) = struck {
            average(&mut tenure.struck, f32::from(struck), STRUCK_STEPS);
        }
        let sixteenths = |seconds| song.pulse().phase_at(seconds) * 4.0 / self.filter.fold() as f64;
        let attack = attack_of(self.recent.now(), heard.onset);
        tenure.hear(
            &heard.accents,
            attack.map(|(at, strength)| (sixteenths(at), strength)),
        );
        if listening {
            tenure.weigh(
                self.confidence,
                Rival::of(self.best, song.pulse(), self.rival),
            );
        } else if stabs.may_come() {
            tenure.rest();
        } else if self.running {
            tenure.lapse();
        }
    }
}
