//! A forward filter over the place in the bar and the step of the groove together.
//!
//! A short bar moves both, and is common. A mistaken downbeat moves only the first, and is rare. So the count
//! follows at once when the groove comes round early, and holds when the network wavers over a groove that goes on.

use std::array::from_fn;

use super::groove::{Groove, LONGEST};
use crate::listen::{Sound, likeliest};

/// The longest bar, in steps, whose downbeat is listened for. Longer ones are only counted.
pub(super) const MOST_PLACES: usize = 32;
/// The odds at each step that the bar was cut short or drawn out, and that the groove has been counted from the wrong step.
const SLIP: f32 = 0.015;
const MISTAKE: f32 = 0.0003;
/// The power to which the network's odds are raised: at first, for how many steps, and at last.
/// It remembers too, so the longer it goes on the more it repeats itself.
const FIRST_WEIGHT: f32 = 0.7;
const FIRST_STEPS: f32 = 12.0;
const LAST_WEIGHT: f32 = 0.25;
/// What is added to the network's odds, so that it can rule no place out.
const FLOOR: f32 = 0.02;

#[derive(Clone, Debug)]
pub(super) struct BarFilter {
    places: usize,
    groove: Groove,
    /// For each step of the groove, in each place.
    beliefs: [[f32; MOST_PLACES]; LONGEST],
    weighed: f32,
}

impl BarFilter {
    /// With so much belief in one place, and the rest spread over all.
    pub(super) fn new(places: usize, place: usize, belief: f32) -> Self {
        let mut beliefs = [[0.0; MOST_PLACES]; LONGEST];
        beliefs[0][..places].fill((1.0 - belief) / places as f32);
        beliefs[0][place] += belief;
        Self {
            places,
            groove: Groove::new(places),
            beliefs,
            weighed: 0.0,
        }
    }

    pub(super) fn belief_in(&self, place: usize) -> f32 {
        self.beliefs[..self.groove.steps()]
            .iter()
            .map(|beliefs| beliefs[place])
            .sum()
    }

    pub(super) fn likeliest(&self) -> usize {
        let beliefs: [f32; MOST_PLACES] = from_fn(|place| self.belief_in(place));
        likeliest(&beliefs[..self.places])
    }

    /// Moves on by a step.
    pub(super) fn advance(&mut self) {
        let rows = &mut self.beliefs[..self.groove.steps()];
        rows.rotate_right(1);
        for beliefs in rows {
            beliefs[..self.places].rotate_right(1);
        }
    }

    /// Takes in the network's odds of each place, and the sound of the step in progress, which is counted as `held`.
    /// The network may prefer another place by the ratio of `loyalty`, to no effect.
    pub(super) fn weigh(
        &mut self,
        odds: impl Fn(usize) -> f32,
        sound: &Sound,
        held: usize,
        loyalty: f32,
    ) {
        self.loosen();
        self.weighed += 1.0;
        let weight = (FIRST_WEIGHT * FIRST_STEPS / self.weighed).clamp(LAST_WEIGHT, FIRST_WEIGHT);
        let of_step = self.groove.odds(sound);
        let rows = &mut self.beliefs[..self.groove.steps()];
        let best = (0..self.places).map(&odds).fold(0.0, f32::max) + FLOOR;
        for place in 0..self.places {
            let favour = if place == held { loyalty } else { 1.0 };
            let of_place = ((odds(place) + FLOOR) * favour).min(best).powf(weight);
            for (beliefs, of_step) in rows.iter_mut().zip(of_step) {
                beliefs[place] *= of_place * of_step;
            }
        }
        let total: f32 = rows.as_flattened().iter().sum();
        rows.as_flattened_mut()
            .iter_mut()
            .for_each(|belief| *belief /= total);
        let steps = from_fn(|step| rows.get(step).map_or(0.0, |beliefs| beliefs.iter().sum()));
        self.groove.learn(sound, &steps);
    }

    /// Lets the bar slip, and the count be mistaken.
    fn loosen(&mut self) {
        let (before, steps, places) = (self.beliefs, self.groove.steps(), self.places);
        for (step, beliefs) in self.beliefs[..steps].iter_mut().enumerate() {
            let mistaken = before[step].iter().sum::<f32>() * MISTAKE;
            for (place, belief) in beliefs[..places].iter_mut().enumerate() {
                let slips =
                    (0..places).map(|by| before[(step + by) % steps][(place + by) % places]);
                *belief += (slips.sum::<f32>() / places as f32 - *belief) * SLIP
                    + mistaken / places as f32;
            }
        }
    }
}
