//! MIDI between the engine and the plugin wrapper.

use nice_plug::context::process::SendEventError;
use nice_plug::midi::{Channel, Key, MidiResult, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi, ProcessContext, SysExMessage};

use super::Barline;
use crate::engine::{Midi, Sink};

/// A clock message. The wrapper has no event for these, so they travel as its SysEx as far as
/// [`super::clap_events`], which makes them MIDI again.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct SystemMessage(Option<Midi>);

impl SysExMessage for SystemMessage {
    type Buffer = [u8; 3];

    /// Everything is accepted and ignored, because the wrapper would log what is refused.
    fn from_buffer(_: &[u8]) -> Option<Self> {
        Some(Self(None))
    }

    fn as_buffer(&self) -> ([u8; 3], usize) {
        self.0.map(Midi::bytes).unwrap_or_default()
    }
}

/// The bytes of a note or a controller.
pub(super) fn channel_message(event: &NoteEvent<SystemMessage>) -> Option<[u8; 3]> {
    match event.as_midi()? {
        MidiResult::Basic(bytes) => Some(bytes),
        MidiResult::SysEx(..) => None,
    }
}

pub(super) struct HostOutput<'a, C>(pub &'a mut C);

impl<C: ProcessContext<Barline>> Sink for HostOutput<'_, C> {
    fn midi(&mut self, index: usize, message: Midi) -> bool {
        let timing = index as u32;
        let voice_id = VoiceID::Wildcard;
        let event = match message {
            Midi::NoteOn {
                channel,
                key,
                velocity,
            } => NoteEvent::NoteOn {
                timing,
                voice_id,
                channel: Channel::Number(channel),
                key: Key::Number(key),
                velocity: f32::from(velocity) / 127.0,
            },
            Midi::NoteOff { channel, key } => NoteEvent::NoteOff {
                timing,
                voice_id,
                channel: Channel::Number(channel),
                key: Key::Number(key),
                velocity: 0.0,
            },
            Midi::Control {
                channel,
                number,
                value,
            } => NoteEvent::MidiCC {
                timing,
                channel,
                cc: number,
                value: f32::from(value) / 127.0,
            },
            // VST3 has no clock tick, and a SysEx that only looks like one would mislead.
            _ if self.0.plugin_api() != PluginApi::Clap => return true,
            clock => NoteEvent::MidiSysEx {
                timing,
                message: SystemMessage(Some(clock)),
            },
        };
        !matches!(
            self.0.try_send_event(event),
            Err((_, SendEventError::HostBufferFull))
        )
    }
}
