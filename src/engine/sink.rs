//! What comes out of the engine beside audio.

use super::{Midi, Span};
use crate::time::{Bpm, Signature};

/// A beat, as it is sent on a route without an offset.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Beat {
    /// The sample on which it sounds, counted since the engine was made.
    pub sample: u64,
    /// Its place in the bar, from 1.
    pub position: u32,
    /// The tempo from here on.
    pub bpm: Bpm,
    /// The bar's signature.
    pub signature: Signature,
    /// False before Start.
    pub running: bool,
}

/// Takes the engine's events, on the audio thread. `()` is a sink that wants none.
pub trait Sink {
    /// A message for the sample at `index` in the block; they come in order. Return false if
    /// there is no room, and it is offered again later.
    fn midi(&mut self, index: usize, message: Midi) -> bool {
        let _ = (index, message);
        true
    }

    /// A beat.
    fn beat(&mut self, beat: Beat) {
        let _ = beat;
    }

    /// The next span of the block, without any route's offset.
    fn span(&mut self, span: &Span) {
        let _ = span;
    }
}

impl Sink for () {}
