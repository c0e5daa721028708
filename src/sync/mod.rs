//! From spans to what other machines understand: ticks, notes, controllers, pulses and ports.
//!
//! Each route reads the same [`Course`] through a [`Head`] of its own, which applies the route's
//! offset and yields [`Span`]s. Nothing here keeps time by itself.

mod audio_out;
mod click;
mod clock;
mod controllers;
mod grid;
mod head;
mod line;
mod midi;
mod notes;
mod outbox;
#[cfg_attr(not(feature = "plugin"), allow(dead_code, unused_imports))]
mod ports;
mod pulses;
mod routes;
mod span;
mod voice;

pub(crate) use audio_out::AudioRoute;
pub(crate) use grid::Grid;
pub(crate) use head::{Course, Head, Stretch, Window};
pub(crate) use line::{Gait, Line, TICK};
pub use midi::Midi;
pub(crate) use outbox::EventRoute;
pub(crate) use ports::Wires;
#[cfg(feature = "plugin")]
pub(crate) use ports::{Addresses, MidiPort, Ports, RouteReport, RouteState, is_called};
pub use routes::{AudioOut, Offsets, Osc, PulseRate, Routes};
pub use span::{Pulse, Span};

#[cfg(feature = "unstable")]
pub use ports::unstable;
