//! A count whose beats lie between those that are heard, as after Half Beat.

use super::Bars;

impl Bars {
    /// The least share of a step that parts two positions which are not shifted. A step may hold
    /// several beats, and a bar may hold half a step.
    fn grain(&self) -> f64 {
        let most = if self.steps().fract() == 0.0 {
            1.0
        } else {
            0.5
        };
        (-self.step.log2().floor()).exp2().min(most)
    }

    /// Steps by which the count is ahead of the one that is heard, if the player has put its beats between those.
    fn shift_ahead(&self) -> f64 {
        match self.position % self.grain() {
            // A pinned count is shifted the other way.
            part if part != 0.0 && self.pinned => self.crossed + part - self.grain(),
            part => self.crossed + part,
        }
    }

    pub(in crate::follow) fn is_shifted(&self) -> bool {
        self.shift_ahead() != 0.0
    }

    /// Puts the beats so many steps off those that are heard. A count that is listened for stays within its step,
    /// or else it would be heard as a beat out. If it cannot, it is no longer listened for.
    /// A pinned count waits, so that its downbeat comes later.
    pub(in crate::follow) fn shift(&mut self, steps: f64, belief: f32) {
        let steps = if self.pinned { -steps } else { steps };
        self.move_by(steps, belief);
        if steps % self.grain() == 0.0 {
            (self.crossed, self.filter, self.counter, self.watch) = (steps, None, None, None);
        }
    }

    pub(in crate::follow) fn unshift(&mut self, belief: f32) {
        self.move_by(-self.shift_ahead(), belief);
    }

    /// If that is to another step, the count begins anew with this belief.
    fn move_by(&mut self, steps: f64, belief: f32) {
        let position = self.position + steps;
        if position.floor() == self.position.floor() && position < self.steps() {
            self.position = position;
        } else {
            self.place(self.running_count() + steps, belief);
        }
    }
}
