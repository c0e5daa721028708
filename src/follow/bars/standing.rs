//! How a count came about, how long it has stood, and how plainly it was heard of late.
//!
//! Where a groove hardly tells one beat from another, the networks' preference wanders, and in the course of a song
//! it would wear any count down. A short bar turns a plain count into a plain rival instead, and that is still heard.

use super::PLAIN_BELIEF;
use crate::listen::average;

/// The bars after which a count begins to be favoured, and the most that it comes to be.
const YOUNG_BARS: f32 = 8.0;
const MOST_FAVOUR: f32 = 8.0;
/// Steps over which the belief in it is averaged.
const STEPS_KEPT: f32 = 64.0;
/// The odds on it from which it is plain.
const PLAIN_ODDS: f32 = 5.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Standing {
    /// The belief with which the count was placed.
    first: f32,
    steps: f32,
    bars: f32,
    belief: f32,
}

impl Standing {
    /// A count that the band plainly gave is as good as an old one, and vague until the networks have long agreed with it.
    pub(super) fn new(first: f32) -> Self {
        let given = f32::from(first >= PLAIN_BELIEF);
        Self {
            first,
            steps: given * STEPS_KEPT,
            bars: given * 4.0 * YOUNG_BARS,
            belief: 0.5,
        }
    }

    /// Takes in the belief in the count at one more step, in a bar of so many.
    pub(super) fn hear(&mut self, belief: f32, bar: usize) {
        self.steps = STEPS_KEPT.min(self.steps + 1.0);
        self.bars += (bar as f32).recip();
        average(&mut self.belief, belief, self.steps);
    }

    /// The ratio by which another count may be preferred for ever, to no effect.
    pub(super) fn loyalty(self) -> f32 {
        (self.bars / YOUNG_BARS).clamp(1.0, MOST_FAVOUR)
    }

    /// The same where there is no counter, which would have been told of the first belief.
    pub(super) fn loyalty_without_counter(self) -> f32 {
        (self.first / (1.0 - self.first)).clamp(self.loyalty(), MOST_FAVOUR)
    }

    /// How many times more persuasive than usual another count must be.
    pub(super) fn inertia(self) -> f32 {
        let vagueness = PLAIN_ODDS * (1.0 - self.belief) / self.belief.max(f32::MIN_POSITIVE);
        vagueness.clamp(1.0, self.loyalty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(bars: usize, belief: f32) -> [f32; 2] {
        let mut standing = Standing::new(0.0);
        (0..4 * bars).for_each(|_| standing.hear(belief, 4));
        [standing.loyalty(), standing.inertia()]
    }

    #[test]
    fn only_a_count_that_is_both_old_and_vague_asks_more_of_a_rival() {
        assert_eq!(after(0, 0.5), [1.0, 1.0]);
        assert_eq!(after(8, 0.5), [1.0, 1.0]);
        assert_eq!(after(32, 0.95), [4.0, 1.0]);
        assert_eq!(after(32, 0.5), [4.0, 4.0]);
        assert_eq!(after(100, 0.0), [8.0, 8.0]);
    }

    #[test]
    fn a_given_count_asks_more_at_once_and_less_when_it_has_long_been_plain() {
        let mut standing = Standing::new(PLAIN_BELIEF);
        assert_eq!(standing.inertia(), 4.0);
        (0..4 * 24).for_each(|_| standing.hear(0.95, 4));
        assert_eq!(standing.inertia(), 1.0);
    }

    #[test]
    fn without_a_counter_a_new_count_has_the_odds_that_it_was_placed_with() {
        let loyalty = |first| Standing::new(first).loyalty_without_counter();
        assert_eq!([0.3, 0.75, 0.9, 1.0].map(loyalty), [1.0, 3.0, 8.0, 8.0]);
    }
}
