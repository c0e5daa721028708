//! A MIDI outlet that knows what its receiver has been told, and so can bring it to rest.

use std::time::Duration;

use super::courier::Outlet;
use crate::sync::Midi;

/// Something that takes MIDI bytes at once.
pub(super) trait Cable {
    fn write(&mut self, bytes: &[u8]) -> Result<(), String>;

    /// Checks that the other end is still there, and says what it is.
    fn check(&mut self) -> Result<String, String>;
}

pub(super) struct Receiver {
    cable: Box<dyn Cable>,
    playing: bool,
    /// The end of the note that is sounding.
    release: Option<Midi>,
}

impl Receiver {
    pub fn new(cable: impl Cable + 'static) -> Self {
        Self {
            cable: Box::new(cable),
            playing: false,
            release: None,
        }
    }
}

impl Outlet for Receiver {
    type Message = Midi;

    fn send(&mut self, message: Midi, _late: Duration) -> Result<(), String> {
        match message {
            Midi::Start | Midi::Continue => self.playing = true,
            Midi::Stop => self.playing = false,
            Midi::NoteOn { channel, key, .. } => {
                self.release = Some(Midi::NoteOff { channel, key })
            }
            Midi::NoteOff { .. } => self.release = None,
            _ => {}
        }
        let (bytes, length) = message.bytes();
        self.cable.write(&bytes[..length])
    }

    fn silence(&mut self) {
        for message in [self.playing.then_some(Midi::Stop), self.release]
            .into_iter()
            .flatten()
        {
            // A port that has failed has nobody left to tell.
            let _ = self.send(message, Duration::ZERO);
        }
    }

    fn check(&mut self) -> Result<String, String> {
        self.cable.check()
    }
}
