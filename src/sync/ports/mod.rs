//! The routes that leave the process: a system MIDI port, Ableton Link and OSC.
//!
//! The audio thread holds the [`Wires`]. It stamps each message with the time at which it is due
//! and queues it. A courier thread for each route that is on waits for that time and hands the
//! message to an outlet, so the audio thread makes no system call and ticks do not bunch.

mod addresses;
mod courier;
mod gate;
#[cfg(feature = "plugin")]
mod jack_port;
mod link;
#[cfg(any(test, feature = "unstable"))]
mod metronome;
#[cfg(feature = "plugin")]
mod midi_port;
mod osc;
mod pace;
mod receiver;
#[cfg(feature = "plugin")]
mod switchboard;
#[cfg(test)]
mod tests;
#[cfg(feature = "unstable")]
pub mod unstable;
mod wires;

pub(crate) use addresses::{Addresses, MidiPort};
pub(crate) use gate::{RouteReport, RouteState};
#[cfg(feature = "plugin")]
pub(crate) use midi_port::is_called;
#[cfg(feature = "plugin")]
pub(crate) use switchboard::Ports;
pub(crate) use wires::Wires;
