//! A forward filter over the place in the bar and the step of the groove together.
//!
//! A short bar moves both, and is common. A mistaken downbeat moves only the first, and is rare. So the count
//! follows at once when the groove comes round early, and holds when the network wavers over a groove that goes on.

use std::array::from_fn;
use std::ops::Range;

use super::groove::{Groove, LONGEST, Sound};
use crate::listen::{PLACES_IN_FOUR, PLACES_IN_THREE};

/// The longest bar, in steps, whose downbeat is listened for. Longer ones are only counted.
pub(super) const MOST_PLACES: usize = 32;
/// The odds at each step that the bar was cut short or drawn out, and that the groove has been counted from the wrong step.
const SLIP: f32 = 0.015;
const MISTAKE: f32 = 0.0003;
/// The odds at each step that the band has gone over to the other meter.
const NEW_METER: f32 = 0.003;
/// The power to which the network's odds are raised: at first, for how many steps, and at last.
/// It remembers too, so the longer it goes on the more it repeats itself.
/// Its odds of the meter keep the first weight, since the groove has nothing to say of that.
const FIRST_WEIGHT: f32 = 0.7;
const FIRST_STEPS: f32 = 12.0;
const LAST_WEIGHT: f32 = 0.25;
/// What is added to the network's odds, so that it can rule no place out.
const FLOOR: f32 = 0.02;

/// A belief above this in the first count means that the band gave it, with clicks or taps.
const GIVEN: f32 = 0.5;
/// The ratio by which the network may then prefer another beat of the bar, to no effect.
/// It hears many grooves half a bar out, and would wear down any belief in the end.
const LOYALTY: f32 = 8.0;
/// The power to which the groove's odds are raised then, so that a short bar is heard as readily.
const GIVEN_GROOVE_WEIGHT: f32 = 1.5;

/// The places that are weighed against each other.
#[derive(Clone, Copy, Debug)]
pub(super) enum Places {
    /// The steps of one bar.
    Bar(usize),
    /// Four steps of 4/4, then three of 3/4.
    FourOrThree,
}

impl Places {
    /// The places of each bar. With only one, the second is empty.
    fn bars(self) -> [Range<usize>; 2] {
        match self {
            Self::Bar(steps) => [0..steps, steps..steps],
            Self::FourOrThree => [PLACES_IN_FOUR, PLACES_IN_THREE],
        }
    }

    fn len(self) -> usize {
        self.bars()[1].end
    }

    /// The places of the bar that holds `place`.
    pub(super) fn bar_of(self, place: usize) -> Range<usize> {
        let [first, second] = self.bars();
        if place < first.end { first } else { second }
    }

    /// The place of `step` in the bar of so many `steps`.
    pub(super) fn find(self, step: usize, steps: usize) -> usize {
        let [first, second] = self.bars();
        step + if first.len() == steps { first } else { second }.start
    }

    fn after(self, place: usize, steps: usize) -> usize {
        let bar = self.bar_of(place);
        bar.start + (place - bar.start + steps) % bar.len()
    }
}

#[derive(Clone, Debug)]
pub(super) struct BarFilter {
    places: Places,
    groove: Groove,
    /// For each step of the groove, in each place.
    beliefs: [[f32; MOST_PLACES]; LONGEST],
    weighed: f32,
    given: bool,
}

impl BarFilter {
    /// With so much belief in one place, and the rest spread over all.
    pub(super) fn new(places: Places, place: usize, belief: f32) -> Self {
        let mut beliefs = [[0.0; MOST_PLACES]; LONGEST];
        beliefs[0][..places.len()].fill((1.0 - belief) / places.len() as f32);
        beliefs[0][place] += belief;
        Self {
            places,
            groove: Groove::new(places.bar_of(place).len()),
            beliefs,
            weighed: 0.0,
            given: belief > GIVEN,
        }
    }

    /// Forgets the groove, and listens for one as long as the bar that holds `place`.
    pub(super) fn learn_anew(&mut self, place: usize) {
        let beliefs = from_fn(|place| self.belief_in(place));
        self.beliefs = [[0.0; _]; _];
        (self.beliefs[0], self.groove) = (beliefs, Groove::new(self.places.bar_of(place).len()));
    }

    pub(super) fn places(&self) -> Places {
        self.places
    }

    pub(super) fn belief_in(&self, place: usize) -> f32 {
        self.beliefs[..self.groove.steps()]
            .iter()
            .map(|beliefs| beliefs[place])
            .sum()
    }

    pub(super) fn likeliest(&self) -> usize {
        (0..self.places.len()).fold(0, |best, place| {
            if self.belief_in(place) > self.belief_in(best) {
                place
            } else {
                best
            }
        })
    }

    /// Moves on by a step.
    pub(super) fn advance(&mut self) {
        let (before, steps) = (self.beliefs, self.groove.steps());
        for (step, beliefs) in before[..steps].iter().enumerate() {
            for (place, &belief) in beliefs[..self.places.len()].iter().enumerate() {
                self.beliefs[(step + 1) % steps][self.places.after(place, 1)] = belief;
            }
        }
    }

    /// Takes in the network's odds of each place, and the sound of the step in progress, which is counted as `held`.
    pub(super) fn weigh(&mut self, odds: impl Fn(usize) -> f32, sound: &Sound, held: usize) {
        self.loosen();
        self.weighed += 1.0;
        let weight = (FIRST_WEIGHT * FIRST_STEPS / self.weighed).clamp(LAST_WEIGHT, FIRST_WEIGHT);
        let (loyalty, groove_weight) = if self.given {
            (LOYALTY, GIVEN_GROOVE_WEIGHT)
        } else {
            (1.0, 1.0)
        };
        let of_step = self.groove.odds(sound).map(|odds| odds.powf(groove_weight));
        let rows = &mut self.beliefs[..self.groove.steps()];
        for bar in self.places.bars() {
            let of_meter =
                (bar.clone().map(&odds).sum::<f32>() + FLOOR).powf(FIRST_WEIGHT - weight);
            let best = bar.clone().map(&odds).fold(0.0, f32::max) + FLOOR;
            for place in bar {
                let favour = if place == held { loyalty } else { 1.0 };
                let of_place = ((odds(place) + FLOOR) * favour).min(best).powf(weight) * of_meter;
                for (beliefs, of_step) in rows.iter_mut().zip(of_step) {
                    beliefs[place] *= of_place * of_step;
                }
            }
        }
        let total: f32 = rows.as_flattened().iter().sum();
        rows.as_flattened_mut()
            .iter_mut()
            .for_each(|belief| *belief /= total);
        let steps = from_fn(|step| rows.get(step).map_or(0.0, |beliefs| beliefs.iter().sum()));
        self.groove.learn(sound, &steps);
    }

    /// Lets the bar slip, the count be mistaken, and the meter change.
    fn loosen(&mut self) {
        let (before, steps, places) = (self.beliefs, self.groove.steps(), self.places);
        for (step, beliefs) in self.beliefs[..steps].iter_mut().enumerate() {
            let all: f32 = before[step].iter().sum();
            for bar in places.bars() {
                let (length, ways) = (bar.len(), bar.len().max(steps));
                let own: f32 = before[step][bar.clone()].iter().sum();
                let arriving = own * MISTAKE + (all - own).max(0.0) * NEW_METER;
                for place in bar {
                    let slips =
                        (0..ways).map(|by| before[(step + by) % steps][places.after(place, by)]);
                    beliefs[place] += (slips.sum::<f32>() / ways as f32 - beliefs[place]) * SLIP
                        + arriving / length as f32;
                }
            }
        }
    }
}
