//! Which step of the bar the band is on, and whether the bar has three beats or four.

use std::array::from_fn;

use crate::listen::PLACES;
use crate::time::Signature;

/// The longest bar, in steps, whose downbeat is listened for. Longer ones are only counted.
const MOST_STEPS: usize = 32;
/// The power to which a step's evidence is raised. The network remembers too, so it repeats itself.
const PLACE_WEIGHT: f32 = 0.7;
/// The odds at each step that the count has slipped, as after a short bar.
const SLIP: f32 = 0.005;
/// How many times likelier another count must be before a running clock takes it up.
const PERSUASION: f32 = 12.0;

/// What was heard of the bar during one step.
pub(super) struct Clue {
    pub(super) places: [f32; PLACES],
    /// The probability that the step began with a downbeat.
    pub(super) downbeat: f32,
}

impl Clue {
    /// The odds of being on `step` of a bar of `steps` pulses.
    pub(super) fn odds(&self, step: usize, steps: usize) -> f32 {
        let [a, b, c, d, x, y, z, first, later] = self.places;
        let unlike = |first: f32, later: f32| {
            if step == 0 {
                first
            } else {
                later / (steps - 1) as f32
            }
        };
        match steps {
            2 => [a + c, b + d][step] + unlike(x + first, y + z + later),
            _ if steps.is_multiple_of(3) && !steps.is_multiple_of(4) => {
                [x, y, z][step % 3] + unlike(a + first, b + c + d + later)
            }
            // A bar of five is often heard as one of four, and the first beat of another.
            _ => [a, b, c, d][step % 4] + unlike(x + first, y + z + later),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bars {
    signature: Signature,
    /// Quarter notes in a step.
    step: f64,
    /// Steps from the downbeat to the step in progress. It has a fraction after a half-beat shift.
    position: f64,
    /// Whether the meter is chosen as well. The beliefs then hold four steps of 4/4 and three of 3/4.
    by_ear: bool,
    folded: bool,
    /// Whether the player has said where the downbeat is.
    pinned: bool,
    beliefs: [f32; MOST_STEPS],
}

impl Bars {
    pub(super) fn new(signature: Signature, by_ear: bool, step: f64, folded: bool) -> Self {
        let beliefs = [1.0 / MOST_STEPS as f32; MOST_STEPS];
        Self {
            signature,
            step,
            position: 0.0,
            by_ear: by_ear && step == 1.0,
            folded,
            pinned: false,
            beliefs,
        }
    }

    pub(super) fn signature(&self) -> Signature {
        self.signature
    }

    pub(super) fn step(&self) -> f64 {
        self.step
    }

    pub(super) fn position(&self) -> f64 {
        self.position
    }

    pub(super) fn is_pinned(&self) -> bool {
        self.pinned
    }

    fn steps(&self) -> f64 {
        self.signature.bar().0 / self.step
    }

    /// How many beliefs are in use, if the downbeat is listened for.
    fn states(&self) -> Option<usize> {
        let listening = !self.pinned
            && self.steps().fract() == 0.0
            && (2.0..=MOST_STEPS as f64).contains(&self.steps());
        listening.then_some(if self.by_ear {
            7
        } else {
            self.steps() as usize
        })
    }

    fn held(&self) -> usize {
        let first = if self.by_ear && self.signature == Signature::THREE_FOUR {
            4
        } else {
            0
        };
        (first + self.position as usize).min(MOST_STEPS - 1)
    }

    pub(super) fn certainty(&self) -> f32 {
        self.states().map_or(1.0, |_| self.beliefs[self.held()])
    }

    /// Sets the count, with this much belief in it. Full belief pins it.
    pub(super) fn place(&mut self, position: f64, belief: f32) {
        (self.position, self.pinned) = (position.rem_euclid(self.steps()), belief >= 1.0);
        self.beliefs = [(1.0 - belief) / self.states().unwrap_or(1) as f32; MOST_STEPS];
        self.beliefs[self.held()] += belief;
    }

    /// Counts the next step.
    pub(super) fn advance(&mut self) {
        self.position = (self.position + 1.0).rem_euclid(self.steps());
        match self.states() {
            Some(_) if self.by_ear => {
                self.beliefs[..4].rotate_right(1);
                self.beliefs[4..7].rotate_right(1);
            }
            Some(states) => self.beliefs[..states].rotate_right(1),
            None => {}
        }
    }

    /// Weighs what was heard during the step in progress, and recounts if that persuades. The clue's
    /// downbeat is that of `steps_ago`, of which the network has hindsight.
    pub(super) fn weigh(&mut self, clue: &Clue, steps_ago: usize, running: bool) {
        let Some(states) = self.states() else { return };
        let odds = |state: usize| match (self.by_ear, self.folded) {
            (true, _) => {
                clue.places[state]
                    + if state.is_multiple_of(4) {
                        clue.places[7]
                    } else {
                        clue.places[8] / 3.0
                    }
            }
            (false, true) => {
                if state == steps_ago % states {
                    clue.downbeat
                } else {
                    0.1
                }
            }
            (false, false) => clue.odds(state, states),
        };
        let slipped = |state: usize| self.beliefs[state] * (1.0 - SLIP) + SLIP / states as f32;
        let weighed: [f32; MOST_STEPS] = from_fn(|state| {
            if state < states {
                slipped(state) * (odds(state) + 0.02).powf(PLACE_WEIGHT)
            } else {
                0.0
            }
        });
        let total: f32 = weighed.iter().sum();
        self.beliefs = weighed.map(|belief| belief / total);

        let best = (0..states).fold(0, |best, state| {
            if weighed[state] > weighed[best] {
                state
            } else {
                best
            }
        });
        if weighed[best] > weighed[self.held()] * if running { PERSUASION } else { 1.0 } {
            if self.by_ear {
                self.signature = if best < 4 {
                    Signature::FOUR_FOUR
                } else {
                    Signature::THREE_FOUR
                };
            }
            self.position =
                if self.by_ear { best % 4 } else { best } as f64 + self.position.fract();
        }
    }
}
