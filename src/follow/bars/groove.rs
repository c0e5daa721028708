//! What each step of this song's bar usually sounds like. The network forgets in ten seconds, but this
//! can tell that the band has come round early, or that it has not.

use std::array::from_fn;

use crate::listen::{ACCENTS, PARTS, Sound, squared_distance};

/// The most steps that a groove may have. A longer bar is counted without one.
pub(super) const LONGEST: usize = 16;
/// Bars over which a step's sound is averaged, and steps over which its variety is.
const BARS_KEPT: f32 = 8.0;
const STEPS_KEPT: f32 = 16.0;
/// Differences that count for nothing: a share of the band's own variety, and a constant for machines.
const VARIETY_FORGIVEN: f32 = 0.1;
const FAINTEST_DIFFERENCE: f32 = 0.01;

#[derive(Clone, Debug)]
pub(super) struct Groove {
    steps: usize,
    usual: [Sound; LONGEST],
    /// How often each step has been heard.
    heard: [f32; LONGEST],
    /// The mean difference of a step from its usual sound, and over how many steps.
    variety: f32,
    compared: f32,
}

impl Groove {
    /// For a bar of so many steps, none of them heard yet.
    pub(super) fn new(steps: usize) -> Self {
        Self {
            steps: if (1..=LONGEST).contains(&steps) {
                steps
            } else {
                1
            },
            usual: [Sound::default(); _],
            heard: [0.0; _],
            variety: 0.0,
            compared: 0.0,
        }
    }

    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    fn knows(&self, bars: f32) -> bool {
        self.heard[..self.steps]
            .iter()
            .all(|&heard| heard > bars - 0.5)
    }

    fn difference(&self, step: usize, sound: &Sound) -> f32 {
        // The first part is the end of the step before, which a short bar changes.
        let [now, usual] = [sound, &self.usual[step]].map(|sound| sound[1..].as_flattened());
        squared_distance(now, usual) / ((PARTS - 1) * ACCENTS) as f32
    }

    /// The odds that a sound is each step of the groove. They are even for the first two bars,
    /// and nearly so for a fill, which is unlike any.
    pub(super) fn odds(&self, sound: &Sound) -> [f32; LONGEST] {
        let (known, forgiven) = (
            self.knows(2.0),
            VARIETY_FORGIVEN * self.variety + FAINTEST_DIFFERENCE,
        );
        from_fn(|step| {
            if known && step < self.steps {
                (self.difference(step, sound) + forgiven).powi(-2)
            } else {
                1.0
            }
        })
    }

    /// Takes in a sound, given the belief that it was each step.
    pub(super) fn learn(&mut self, sound: &Sound, beliefs: &[f32; LONGEST]) {
        let steps = beliefs[..self.steps].iter().enumerate();
        if self.knows(1.0) {
            let difference: f32 = steps
                .clone()
                .map(|(step, belief)| belief * self.difference(step, sound))
                .sum();
            self.compared = (self.compared + 1.0).min(STEPS_KEPT);
            self.variety += (difference - self.variety) / self.compared;
        }
        for (step, belief) in steps {
            self.heard[step] = (self.heard[step] + belief).min(BARS_KEPT);
            let share = belief / self.heard[step].max(1e-3);
            for (usual, now) in self.usual[step]
                .as_flattened_mut()
                .iter_mut()
                .zip(sound.as_flattened())
            {
                // The small constant keeps the average clear of denormals.
                *usual += (now + 1e-6 - *usual) * share;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drum(band: usize, force: f32) -> Sound {
        let mut sound = Sound::default();
        sound[1][band] = force;
        sound
    }

    /// After so many bars of four drums in turn.
    fn having_heard(bars: usize) -> Groove {
        let mut groove = Groove::new(4);
        for step in (0..4).cycle().take(4 * bars) {
            groove.learn(&drum(step, 2.0), &from_fn(|other| f32::from(other == step)));
        }
        groove
    }

    #[test]
    fn a_step_is_known_again_after_two_bars() {
        assert_eq!(having_heard(1).odds(&drum(2, 2.0)), [1.0; LONGEST]);
        let odds = having_heard(2).odds(&drum(2, 2.0));
        assert!(
            [0, 1, 3].iter().all(|&other| odds[2] > 100.0 * odds[other]),
            "{odds:?}"
        );
    }

    #[test]
    fn a_fill_speaks_for_no_step() {
        let odds = having_heard(4).odds(&drum(6, 3.0));
        assert!(
            odds[..4]
                .iter()
                .all(|other| (other / odds[0] - 1.0).abs() < 0.01),
            "{odds:?}"
        );
    }
}
