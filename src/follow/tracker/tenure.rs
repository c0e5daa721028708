//! A beat that has long been plain, against a figure that crosses it.
//!
//! When the drums turn to 3+3+2 or to dotted notes, the network hears another tempo within a bar or two. A band that
//! does change tempo leaves its old sixteenths at once. So while the hits stay on those, they alone time the grid.

use std::f64::consts::TAU;

use crate::follow::FRAME;
use crate::listen::average;

/// Seconds for which a beat must have been plain before it is kept, and the most for which it is then kept against
/// a plain rival. The first beat may be the mistaken one, as when an intro's triplets are heard in twos.
const PROBATION: f64 = 4.0;
const LONGEST: f64 = 30.0;
/// The confidence above which the beat is plain, and that under which the network is overruled.
pub(super) const PLAIN: f32 = 0.8;
const DISSENT: f32 = 0.7;
/// The share of the steps that must have a hit, and the steps over which those are counted.
const STRUCK: f32 = 0.5;
pub(super) const STRUCK_STEPS: f32 = 6.0;
/// The mean cosine that the attacks' phases in a sixteenth must have, and the frames over which it is taken.
const TIGHT: f32 = 0.5;
const TIGHTNESS_FRAMES: f32 = 30.0;
/// What each frame counts against that, so that silence is not tight.
const IDLE: f32 = 5e-4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tenure {
    /// Seconds of a plain rival that the beat would outlast.
    seconds: f64,
    struck: f32,
    /// Positive while the attacks are on the sixteenths.
    tightness: f32,
    holds: bool,
}

impl Tenure {
    pub(super) const NEW: Self = Self {
        seconds: -PROBATION,
        struck: 1.0,
        tightness: 0.0,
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

    pub(super) fn holds(self) -> bool {
        self.holds
    }

    /// Takes in a frame's attack, as the sixteenths from a step to it and its strength, and whether a step that
    /// has just been heard out was `struck`.
    pub(super) fn hear(&mut self, attack: Option<(f64, f32)>, struck: Option<bool>) {
        if let Some(struck) = struck {
            average(&mut self.struck, f32::from(struck), STRUCK_STEPS);
        }
        let say = attack.map_or(0.0, |(sixteenths, strength)| {
            strength * ((TAU * sixteenths).cos() as f32 - TIGHT)
        });
        average(&mut self.tightness, say - IDLE, TIGHTNESS_FRAMES);
    }

    /// Moves on by a frame of music, given the network's agreement with the grid and with its own best pulse.
    /// If the band has `turned` round, the sixteenths say nothing.
    pub(super) fn weigh(&mut self, confidence: f32, rival: f32, turned: bool) {
        let steady = self.struck > STRUCK && self.tightness > 0.0;
        if confidence > PLAIN {
            self.seconds = self.seconds.max(LONGEST.min(self.seconds + FRAME));
        } else if !steady {
            self.lapse();
        } else if self.holds {
            self.seconds -= FRAME * f64::from(rival).powi(2);
        }
        self.holds = self.seconds > 0.0 && confidence < DISSENT && !turned;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays eighths of twelve frames, which stray by so many sixteenths, for some seconds. Returns for how many it held.
    fn play(tenure: &mut Tenure, seconds: f64, confidence: f32, stray: f64) -> f64 {
        let held = (0..(seconds / FRAME) as usize).filter(|frame| {
            tenure.hear((frame % 12 == 0).then_some((stray, 1.0)), None);
            tenure.weigh(confidence, 1.0, false);
            tenure.holds()
        });
        (held.count() as f64 * FRAME).round()
    }

    fn after_plain(seconds: f64) -> Tenure {
        let mut tenure = Tenure::NEW;
        assert_eq!(play(&mut tenure, seconds, 0.9, 0.0), 0.0);
        tenure
    }

    #[test]
    fn a_beat_is_kept_for_as_long_as_it_has_earned_or_for_good_after_a_count_in() {
        let mut counted = Tenure::NEW;
        counted.grant();
        let tenures = [3.0, 14.0, 100.0].map(after_plain).into_iter();
        let held = (tenures.chain([counted])).map(|mut tenure| play(&mut tenure, 60.0, 0.3, 0.05));
        assert_eq!(held.collect::<Vec<_>>(), [0.0, 10.0, 30.0, 60.0]);
    }

    #[test]
    fn it_is_not_kept_again_once_the_hits_have_left_it() {
        let mut tenure = after_plain(20.0);
        assert_eq!(play(&mut tenure, 2.0, 0.3, 0.4), 0.0);
        assert_eq!(play(&mut tenure, 10.0, 0.3, 0.0), 0.0);
    }
}
