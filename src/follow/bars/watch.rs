//! Listens for a short or long bar in a count that the player has pinned.
//!
//! One is pressed because the counter hears the bar line elsewhere, so where it counts from is of no use. But a
//! short bar moves its count and the groove by the same steps, and a whim or a new section seldom moves both.

use super::groove::{Groove, LONGEST};
use super::{COUNTERS_PERSUASION, FILTERS_PERSUASION};
use crate::listen::{Counter, Step, likeliest, sum};

/// The odds at each step that the bar was cut short or drawn out.
const SLIP: f32 = 0.015;
/// The share of the belief in the count under which another step of the groove is ruled out.
const RULED_OUT: f32 = 0.01;

#[derive(Clone, Debug)]
pub(super) struct Watch {
    /// Its steps are the places of the pinned count.
    groove: Groove,
    /// In each of them, for the step in progress.
    beliefs: [f32; LONGEST],
    /// It is not told of the player's count, since it would move again on finding its own.
    counter: Counter,
    /// For a move by so many steps: how far the counter was ahead when that move was last ruled out.
    leads: [usize; LONGEST],
}

impl Watch {
    /// On step `held` of a bar of three or four.
    pub(super) fn new(steps: usize, held: usize) -> Self {
        Self {
            groove: Groove::new(steps),
            beliefs: std::array::from_fn(|step| f32::from(step == held)),
            counter: Counter::new(steps, false, held, 0.0),
            leads: [0; _],
        }
    }

    /// Moves on by a step.
    pub(super) fn advance(&mut self) {
        self.beliefs[..self.groove.steps()].rotate_right(1);
        self.counter.advance();
    }

    /// Takes in the step in progress, which is counted as `held`. Returns the step that it is, if that is another.
    pub(super) fn weigh(&mut self, heard: &Step, held: usize) -> Option<usize> {
        let steps = self.groove.steps();
        self.hear_the_groove(heard);
        self.counter.hear(heard, steps);
        let counts = self.counter.beliefs(steps);
        let lead = (likeliest(counts) + steps - held) % steps;
        for by in 1..steps {
            if self.beliefs[(held + by) % steps] < RULED_OUT * self.beliefs[held] {
                self.leads[by] = lead;
            }
        }
        let step = likeliest(&self.beliefs[..steps]);
        let old_lead = self.leads[(step + steps - held) % steps];
        let [before, after] = [held, step].map(|step| counts[(step + old_lead) % steps]);
        let moved = self.beliefs[step] > FILTERS_PERSUASION * self.beliefs[held]
            && after > COUNTERS_PERSUASION * before;
        moved.then(|| {
            self.leads = [old_lead; _];
            step
        })
    }

    fn hear_the_groove(&mut self, heard: &Step) {
        let steps = self.groove.steps();
        let beliefs = &mut self.beliefs[..steps];
        for (belief, odds) in beliefs.iter_mut().zip(self.groove.odds(&heard.sound)) {
            *belief = (*belief + ((steps as f32).recip() - *belief) * SLIP) * odds;
        }
        let total = sum(beliefs);
        beliefs.iter_mut().for_each(|belief| *belief /= total);
        self.groove.learn(&heard.sound, &self.beliefs);
    }
}
