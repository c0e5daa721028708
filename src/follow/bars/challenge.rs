//! The count that the filter prefers, and for how long it has.
//!
//! A few steps of a long bar may sound like another part of it, and under a cross-rhythm no count fits for long.
//! A rival that has led for a whole bar fits all of it, and is worth a Stop and a Continue.

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Challenge {
    /// The steps by which it is ahead of the count, and those for which it has led.
    ahead: usize,
    led: usize,
}

impl Challenge {
    /// Its place in a bar of so many steps, while the count's is `held`.
    pub(super) fn place(self, held: usize, steps: usize) -> usize {
        (held + self.ahead) % steps
    }

    /// Takes in the likeliest place for one more step. Returns whether one count has led for a whole bar.
    pub(super) fn hear(&mut self, likeliest: usize, held: usize, steps: usize) -> bool {
        let ahead = (likeliest + steps - held) % steps;
        let led = if ahead == self.ahead { self.led } else { 0 };
        (self.ahead, self.led) = (ahead, led + 1);
        self.led >= steps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first step of a count in 7/8 at which a rival has stood, given how far ahead it is at each.
    fn stands_at(aheads: &[usize]) -> Option<usize> {
        let mut challenge = Challenge::default();
        (0..aheads.len()).find(|&step| challenge.hear((step + aheads[step]) % 7, step % 7, 7))
    }

    #[test]
    fn one_rival_must_lead_for_a_whole_bar() {
        assert_eq!(stands_at(&[0, 0, 3, 3, 3, 3, 3, 3, 3, 3]), Some(8));
        assert_eq!(stands_at(&[3, 3, 3, 3, 6, 6, 6, 6, 2, 2, 2, 2]), None);
    }
}
