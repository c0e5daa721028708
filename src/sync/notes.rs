//! A note on every beat.

use super::{Grid, Midi, Span};
use crate::time::Seconds;

/// General MIDI's drum channel, 10.
const CHANNEL: u8 = 9;
/// General MIDI's high wood block.
const DOWNBEAT_KEY: u8 = 76;
/// General MIDI's low wood block.
const BEAT_KEY: u8 = 77;
/// Long enough for a gate to open, short enough to end before a fast next beat.
const LENGTH: Seconds = Seconds(0.03);

/// The ends of all notes that may be sounding.
pub(super) const RELEASES: [Midi; 2] = [release(DOWNBEAT_KEY), release(BEAT_KEY)];

const fn release(key: u8) -> Midi {
    Midi::NoteOff {
        channel: CHANNEL,
        key,
    }
}

#[derive(Debug, Default)]
pub(super) struct Notes {
    beats: Grid,
    /// The key that is down, and the sample on which it comes up.
    sounding: Option<(u8, i64)>,
}

impl Notes {
    pub fn play(&mut self, span: &Span, send: &mut impl FnMut(i64, Midi)) {
        let length = span
            .line
            .map_or(0, |line| line.rate.frames(LENGTH).0 as i64);
        for beat in self.beats.beats(span) {
            if let Some((key, end)) = self.sounding {
                send(end.min(beat.sample), release(key));
            }
            let (key, velocity) = if beat.index == 0 {
                (DOWNBEAT_KEY, 127)
            } else {
                (BEAT_KEY, 96)
            };
            send(
                beat.sample,
                Midi::NoteOn {
                    channel: CHANNEL,
                    key,
                    velocity,
                },
            );
            self.sounding = Some((key, beat.sample + length));
        }
        // With the pulse gone the host may stop calling, so the note cannot wait for its end.
        if let Some((key, end)) = self.sounding {
            let end = if span.line.is_some() { end } else { span.start };
            if end < span.end() {
                send(end, release(key));
                self.sounding = None;
            }
        }
    }
}
