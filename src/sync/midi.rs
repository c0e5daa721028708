//! The MIDI messages that Barline sends.

/// A MIDI message. Channels count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Midi {
    /// Timing Clock: 24 to the quarter note.
    Tick,
    /// Play from the beginning, on the next tick.
    Start,
    /// Play from the song position, on the next tick.
    Continue,
    /// Stop playing. Ticks go on.
    Stop,
    /// Where to continue, in sixteenth notes, below 16384.
    SongPosition(u16),
    /// A note begins.
    NoteOn {
        /// From 0 to 15.
        channel: u8,
        /// From 0 to 127.
        key: u8,
        /// From 1 to 127.
        velocity: u8,
    },
    /// A note ends.
    NoteOff {
        /// From 0 to 15.
        channel: u8,
        /// From 0 to 127.
        key: u8,
    },
    /// A controller changes.
    Control {
        /// From 0 to 15.
        channel: u8,
        /// From 0 to 127.
        number: u8,
        /// From 0 to 127.
        value: u8,
    },
}

impl Midi {
    /// The bytes on the wire, padded with zeros, and how many of them count.
    pub fn bytes(self) -> ([u8; 3], usize) {
        match self {
            Self::Tick => ([0xF8, 0, 0], 1),
            Self::Start => ([0xFA, 0, 0], 1),
            Self::Continue => ([0xFB, 0, 0], 1),
            Self::Stop => ([0xFC, 0, 0], 1),
            Self::SongPosition(at) => ([0xF2, at as u8 & 0x7F, (at >> 7) as u8 & 0x7F], 3),
            Self::NoteOn {
                channel,
                key,
                velocity,
            } => ([0x90 | channel, key, velocity], 3),
            Self::NoteOff { channel, key } => ([0x80 | channel, key, 0], 3),
            Self::Control {
                channel,
                number,
                value,
            } => ([0xB0 | channel, number, value], 3),
        }
    }
}
