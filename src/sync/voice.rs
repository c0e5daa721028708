//! The clock and the beat notes of one MIDI output.

use super::clock::Clock;
use super::notes::{Notes, RELEASES};
use super::{Head, Midi, Routes, Span, Window};

/// What brings a receiver to rest, whatever it was last told.
pub(super) const SILENCE: [Midi; 3] = [Midi::Stop, RELEASES[0], RELEASES[1]];

#[derive(Debug, Default)]
pub(super) struct Voice {
    head: Head,
    clock: Clock,
    notes: Notes,
}

impl Voice {
    /// Sends the messages of `window`. Those of the clock are in order, and so are the notes.
    pub fn play(
        &mut self,
        window: &Window,
        offset: Option<f64>,
        clock: bool,
        routes: &Routes,
        mut send: impl FnMut(i64, Midi),
    ) {
        self.head.read(window, offset, |span| {
            self.clock
                .play(&span.only_if(clock), routes.relocate, &mut send);
            self.notes.play(&span.only_if(routes.beat_notes), &mut send);
        });
    }

    /// Stops the receivers and ends the note on `sample`.
    pub fn hush(&mut self, sample: i64, mut send: impl FnMut(i64, Midi)) {
        let rest = Span {
            start: sample,
            offset: 0,
            frames: 1,
            line: None,
            jumped: true,
            tempo_changed: true,
        };
        self.clock.play(&rest, true, &mut send);
        self.notes.play(&rest, &mut send);
        self.head.lift();
    }
}
