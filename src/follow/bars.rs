//! Which step of the bar the band is on, and whether the bar has three beats or four.

mod filter;
mod groove;

pub(super) use groove::Sound;

use crate::listen::PLACES;
use crate::time::Signature;
use filter::{BarFilter, MOST_PLACES, Places};

/// How many times likelier another count must be before a running clock takes it up.
const PERSUASION: f32 = 40.0;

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

    /// The odds of a place in 4/4 or 3/4. What is heard of other meters speaks for both.
    fn odds_by_ear(&self, place: usize) -> f32 {
        let [.., first, later] = self.places;
        let is_downbeat = place == Places::FourOrThree.bar_of(place).start;
        self.places[place] + if is_downbeat { first } else { later / 3.0 }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bars {
    signature: Signature,
    /// Quarter notes in a step.
    step: f64,
    /// Steps from the downbeat to the step in progress. It has a fraction after a half-beat shift.
    position: f64,
    /// Whether the meter is chosen as well.
    by_ear: bool,
    folded: bool,
    /// Whether the player has said where the downbeat is.
    pinned: bool,
    /// None while the downbeat is not listened for.
    filter: Option<BarFilter>,
}

impl Bars {
    pub(super) fn new(signature: Signature, by_ear: bool, step: f64, folded: bool) -> Self {
        let mut bars = Self {
            signature,
            step,
            position: 0.0,
            by_ear: by_ear && step == 1.0,
            folded,
            pinned: false,
            filter: None,
        };
        bars.place(0.0, 0.0);
        bars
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

    /// What there is to choose from, if the downbeat is listened for.
    fn places(&self) -> Option<Places> {
        let listening = !self.pinned
            && self.steps().fract() == 0.0
            && (2.0..=MOST_PLACES as f64).contains(&self.steps());
        listening.then_some(if self.by_ear {
            Places::FourOrThree
        } else {
            Places::Bar(self.steps() as usize)
        })
    }

    /// The filter's place for the step that is being counted.
    fn held(&self) -> usize {
        let steps = self.steps() as usize;
        self.places().map_or(0, |places| {
            places.find((self.position as usize).min(steps - 1), steps)
        })
    }

    pub(super) fn certainty(&self) -> f32 {
        self.filter
            .as_ref()
            .map_or(1.0, |filter| filter.belief_in(self.held()))
    }

    /// Sets the count, with this much belief in it. Full belief pins it.
    pub(super) fn place(&mut self, position: f64, belief: f32) {
        (self.position, self.pinned) = (position.rem_euclid(self.steps()), belief >= 1.0);
        self.filter = self
            .places()
            .map(|places| BarFilter::new(places, self.held(), belief));
    }

    /// Counts the next step.
    pub(super) fn advance(&mut self) {
        self.position = (self.position + 1.0).rem_euclid(self.steps());
        if let Some(filter) = &mut self.filter {
            filter.advance();
        }
    }

    /// Weighs what was heard during the step in progress, and recounts if that persuades. The clue's
    /// downbeat is that of `steps_ago`, of which the network has hindsight.
    pub(super) fn weigh(&mut self, clue: &Clue, sound: &Sound, steps_ago: usize, running: bool) {
        let (held, steps) = (self.held(), self.steps() as usize);
        let Some(filter) = &mut self.filter else {
            return;
        };
        let odds = |place: usize| match (self.by_ear, self.folded) {
            (true, _) => clue.odds_by_ear(place),
            (false, true) if place == steps_ago % steps => clue.downbeat,
            (false, true) => 0.1,
            (false, false) => clue.odds(place, steps),
        };
        filter.weigh(odds, sound, held);
        let best = filter.likeliest();
        if filter.belief_in(best) <= filter.belief_in(held) * if running { PERSUASION } else { 1.0 }
        {
            return;
        }
        let bar = filter.places().bar_of(best);
        if bar.len() != steps {
            self.signature = if bar.len() == 3 {
                Signature::THREE_FOUR
            } else {
                Signature::FOUR_FOUR
            };
            filter.learn_anew(best);
        }
        self.position = (best - bar.start) as f64 + self.position.fract();
    }
}
