//! Where the MIDI port and OSC send to. Saved with the project.

use serde::{Deserialize, Serialize};

/// A system MIDI output.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum MidiPort {
    /// A port of Barline's own, for other programs to connect to.
    #[default]
    Virtual,
    /// The same, on a running JACK server.
    Jack,
    /// A device or another program's port, by name.
    Device(String),
}

impl MidiPort {
    /// The name of the virtual port and of the JACK client.
    pub const OWN_NAME: &str = "Barline Clock";
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Addresses {
    pub midi_port: MidiPort,
    pub osc_host: String,
    pub osc_port: u16,
}

impl Default for Addresses {
    fn default() -> Self {
        Self {
            midi_port: MidiPort::Virtual,
            osc_host: "127.0.0.1".into(),
            osc_port: 8000,
        }
    }
}
