//! The audio thread's loop, and its channels to the other threads.
//!
//! An [`Engine`] takes blocks of audio and gives back beats, MIDI and audio. The plugin,
//! `barline live` and `barline follow` all run this one.
//!
//! ```
//! use barline::engine::{Beat, Block, Controls, Engine, Sink, Source};
//! use barline::time::{Bpm, SampleRate};
//!
//! struct Beats(Vec<u64>);
//! impl Sink for Beats {
//!     fn beat(&mut self, beat: Beat) {
//!         self.0.push(beat.sample);
//!     }
//! }
//!
//! let mut controls = Controls::default();
//! controls.source = Source::Manual;
//! controls.tempo = Some(Bpm::new(150.0)?);
//!
//! let mut engine = Engine::new(SampleRate::new(48_000.0)?);
//! let mut beats = Beats(Vec::new());
//! engine.process(Block::mono(&mut [0.0; 48_000]), &controls, &mut beats);
//! assert_eq!(beats.0, [0, 19_200, 38_400]);
//! # Ok::<(), barline::time::TimeError>(())
//! ```

#![cfg_attr(
    not(feature = "plugin"),
    allow(dead_code, reason = "the file commands have no editor and no take")
)]

mod block;
mod controls;
mod feed;
mod footswitch;
mod history;
mod host;
mod listening;
mod manual;
mod playback;
mod playhead;
mod process;
mod remote;
mod sink;
mod slot;
mod sources;
mod taps;
#[cfg(test)]
mod tests;

pub use block::{Block, HostTempo, Transport};
pub use controls::{Controls, Pedal, Source};
pub(crate) use feed::{Feed, Heard, Stamp, Stand};
pub use process::Engine;
#[cfg(feature = "plugin")]
pub(crate) use process::lock_word;
pub(crate) use remote::{Remote, Snapshot};
pub use sink::{Beat, Sink};

pub use crate::follow::{Gesture, Lock, Response, Settings};
#[cfg(feature = "plugin")]
pub(crate) use crate::sync::Osc;
pub use crate::sync::{AudioOut, Midi, Offsets, Pulse, PulseRate, Routes, Span};
