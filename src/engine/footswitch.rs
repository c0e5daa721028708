//! Gestures from the MIDI input, on any channel.

use std::collections::VecDeque;

use super::{Gesture, Pedal};

const SUSTAIN: u8 = 64;
/// The first of nine controllers that the MIDI standard leaves undefined.
const FIRST_CONTROLLER: u8 = 102;
/// The first of the nine keys just below a piano's lowest, so that playing presses none.
const FIRST_KEY: u8 = 12;
/// What those controllers and keys do, in order.
const SWITCHES: [Switch; 9] = [
    Switch::Press(Gesture::Tap),
    Switch::Press(Gesture::One),
    Switch::Press(Gesture::Double),
    Switch::Press(Gesture::Halve),
    Switch::Press(Gesture::HalfBeat),
    Switch::Press(Gesture::Earlier),
    Switch::Press(Gesture::Later),
    Switch::Press(Gesture::Restart),
    Switch::Hold,
];
/// Presses and releases in one block. No foot makes more.
const CAPACITY: usize = 128;

#[derive(Clone, Copy)]
enum Switch {
    Press(Gesture),
    Hold,
    Sustain,
}

pub(super) struct Footswitch {
    /// The index in the block, the switch, and whether it went down.
    moves: VecDeque<(usize, Switch, bool)>,
    /// While the sustain pedal is down: what it meant when it was pressed, which its release has to undo.
    sustained: Option<Pedal>,
    pub holding: bool,
}

impl Footswitch {
    pub fn new() -> Self {
        Self {
            moves: VecDeque::with_capacity(CAPACITY),
            sustained: None,
            holding: false,
        }
    }

    /// Notes a message for the sample at `index` of the next block.
    pub fn receive(&mut self, index: usize, [status, number, value]: [u8; 3]) {
        let numbered = |first: u8| {
            SWITCHES
                .get(usize::from(number.wrapping_sub(first)))
                .copied()
        };
        let (switch, down) = match status & 0xF0 {
            0xB0 if number == SUSTAIN => (Some(Switch::Sustain), value >= 64),
            0xB0 => (numbered(FIRST_CONTROLLER), value >= 64),
            0x90 => (numbered(FIRST_KEY), value > 0),
            0x80 => (numbered(FIRST_KEY), false),
            _ => return,
        };
        if let Some(switch) = switch.filter(|_| self.moves.len() < CAPACITY) {
            self.moves.push_back((index, switch, down));
        }
    }

    /// Notes a gesture for the first sample of the next block.
    pub fn press(&mut self, gesture: Gesture) {
        if self.moves.len() < CAPACITY {
            let place = self.moves.partition_point(|earlier| earlier.0 == 0);
            self.moves.insert(place, (0, Switch::Press(gesture), true));
        }
    }

    /// The index of the next move.
    pub fn next_move(&self) -> Option<usize> {
        self.moves.front().map(|next| next.0)
    }

    /// Plays the moves up to `index`, as far as the first that is a gesture.
    pub fn gesture_by(&mut self, index: usize, pedal: Pedal) -> Option<Gesture> {
        while let Some((_, mut switch, down)) = self.moves.pop_front_if(|next| next.0 <= index) {
            if matches!(switch, Switch::Sustain) {
                let pressed_as = match (self.sustained, down) {
                    (None, true) => pedal,
                    (Some(pressed_as), false) => pressed_as,
                    // A half-damper pedal sends many values on its way down.
                    _ => continue,
                };
                self.sustained = down.then_some(pressed_as);
                switch = match pressed_as {
                    Pedal::Off => continue,
                    Pedal::Tap => Switch::Press(Gesture::Tap),
                    Pedal::One => Switch::Press(Gesture::One),
                    Pedal::Restart => Switch::Press(Gesture::Restart),
                    Pedal::Hold => Switch::Hold,
                };
            }
            match switch {
                Switch::Press(gesture) if down => return Some(gesture),
                Switch::Hold => self.holding = down,
                _ => {}
            }
        }
        None
    }

    /// Ends a block. Moves beyond its end happen at the start of the next.
    pub fn end_block(&mut self) {
        self.moves.iter_mut().for_each(|late| late.0 = 0);
    }

    pub fn reset(&mut self) {
        self.moves.clear();
        (self.sustained, self.holding) = (None, false);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pedal_lets_go_of_hold_even_if_it_has_been_given_another_job() {
        let mut footswitch = Footswitch::new();
        for (down, pedal) in [(true, Pedal::Hold), (false, Pedal::Tap)] {
            footswitch.moves.push_back((0, Switch::Sustain, down));
            assert_eq!(footswitch.gesture_by(0, pedal), None);
            assert_eq!(footswitch.holding, down);
        }
    }
}
