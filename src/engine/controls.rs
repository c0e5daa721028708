//! Everything that the player sets.

use super::{Routes, Settings};
use crate::time::Bpm;

/// Where the tempo comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// The band, as it plays. The host may be stopped.
    #[default]
    Listen,
    /// The stored tempo map, at the host's playhead.
    Map,
    /// A typed or tapped tempo.
    Manual,
    /// The host's own tempo and transport.
    Host,
}

/// What a sustain pedal on the MIDI input does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pedal {
    /// Nothing.
    Off,
    /// Taps the beat.
    #[default]
    Tap,
    /// Says "this is the one".
    One,
    /// Holds the tempo while it is down.
    Hold,
    /// Restarts.
    Restart,
}

/// The settings of one block. They may change from each block to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Controls {
    /// Where the tempo comes from.
    pub source: Source,
    /// How to listen. The signature also counts for [`Source::Manual`], where none means 4/4.
    /// The engine sets the lead itself, from the offsets.
    pub follow: Settings,
    /// The typed tempo of [`Source::Manual`].
    pub tempo: Option<Bpm>,
    /// Whether to listen to the sidechain, where there is one, and not to the main input.
    pub sidechain: bool,
    /// What a sustain pedal does.
    pub pedal: Pedal,
    /// Stops every route and passes the audio. The engine goes on listening.
    pub bypass: bool,
    /// The outputs.
    pub routes: Routes,
}
