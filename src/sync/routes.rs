//! Which routes are on, and how each is set.

use crate::time::{Quarters, SampleRate, Seconds};

/// What the audio output carries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AudioOut {
    /// The input, bit for bit.
    #[default]
    Through,
    /// A click on every beat, higher on the downbeat.
    Click,
    /// Clock pulses on the left, the run gate on the right.
    Pulses,
    /// A ramp from 0 to 1 over each beat on the left, over each bar on the right.
    Phase,
}

/// Pulses to the quarter note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PulseRate {
    /// One a quarter.
    One = 1,
    /// One an eighth, as Korg's Volcas and Pocket Operators take them.
    Two = 2,
    /// One a sixteenth.
    Four = 4,
    /// One a MIDI tick, as in Roland's DIN sync.
    #[default]
    TwentyFour = 24,
    /// Two a MIDI tick, as in Korg's DIN sync.
    FortyEight = 48,
}

impl PulseRate {
    /// Every rate, slowest first.
    pub const ALL: &[Self] = &[
        Self::One,
        Self::Two,
        Self::Four,
        Self::TwentyFour,
        Self::FortyEight,
    ];

    /// The rate as a number.
    pub fn per_quarter(self) -> u32 {
        self as u32
    }

    pub(super) fn step(self) -> Quarters {
        Quarters(1.0 / f64::from(self.per_quarter()))
    }
}

/// Which OSC messages are sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    not(feature = "plugin"),
    allow(dead_code, reason = "only the plugin and `barline live` have ports")
)]
pub enum Osc {
    /// None, and no socket is open.
    #[default]
    Off,
    /// Tempo, beat, bar and state, under `/barline`.
    Barline,
    /// The tempo, as REAPER's default patterns take it.
    Reaper,
}

/// How much later than the band each route is. Negative is earlier.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Offsets {
    /// The clock and the beat notes that go to the host.
    pub events: Seconds,
    /// The MIDI controllers.
    pub controllers: Seconds,
    /// The click, the pulses or the phase.
    pub audio: Seconds,
    /// The system MIDI port.
    pub(crate) port: Seconds,
    /// Ableton Link.
    pub(crate) link: Seconds,
    /// OSC.
    pub(crate) osc: Seconds,
}

impl Offsets {
    /// The largest offset either way. A larger one counts as this.
    pub const MOST: Seconds = Seconds(0.25);
}

/// The outputs. By default only the clock is on.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Routes {
    /// MIDI clock to the host.
    pub clock: bool,
    /// Whether receivers get Stop, Song Position and Continue when a live clock's bar line moves.
    pub relocate: bool,
    /// A note on every beat, to the host and the port.
    pub beat_notes: bool,
    /// Phase and tempo as MIDI controllers, to the host.
    pub controllers: bool,
    /// What the audio output carries.
    pub audio: AudioOut,
    /// The peak of the downbeat's click, in dB below full scale.
    pub click_level_db: f32,
    /// Whether the click is added to the input, or alone.
    pub click_mixed: bool,
    /// How many pulses make a quarter note.
    pub pulse_rate: PulseRate,
    /// MIDI clock to a system port.
    pub(crate) port: bool,
    /// Whether to lead an Ableton Link session.
    pub(crate) link: bool,
    /// Which OSC messages are sent.
    pub(crate) osc: Osc,
    /// How much later than the band each route is.
    pub offsets: Offsets,
}

impl Default for Routes {
    fn default() -> Self {
        Self {
            clock: true,
            relocate: true,
            beat_notes: false,
            controllers: false,
            audio: AudioOut::Through,
            click_level_db: -6.0,
            click_mixed: true,
            pulse_rate: PulseRate::default(),
            port: false,
            link: false,
            osc: Osc::Off,
            offsets: Offsets::default(),
        }
    }
}

/// An output with an offset of its own.
#[derive(Clone, Copy)]
pub(super) enum Route {
    Events,
    Controllers,
    Audio,
    Port,
    Link,
    Osc,
}

impl Routes {
    /// The route's offset in whole samples, if it is on.
    pub(super) fn offset(&self, route: Route, rate: SampleRate) -> Option<f64> {
        let (on, offset) = match route {
            Route::Events => (self.clock || self.beat_notes, self.offsets.events),
            Route::Controllers => (self.controllers, self.offsets.controllers),
            Route::Audio => (self.audio != AudioOut::Through, self.offsets.audio),
            Route::Port => (self.port, self.offsets.port),
            Route::Link => (self.link, self.offsets.link),
            Route::Osc => (self.osc != Osc::Off, self.offsets.osc),
        };
        let offset = if offset.0.is_nan() {
            Seconds::ZERO
        } else {
            offset.max(-Offsets::MOST).min(Offsets::MOST)
        };
        on.then(|| rate.frames(offset).0.round())
    }

    /// By how many samples the earliest route is ahead of the band.
    pub(crate) fn lead(&self, rate: SampleRate) -> f64 {
        use Route::{Audio, Controllers, Events, Link, Osc, Port};
        [Events, Controllers, Audio, Port, Link, Osc]
            .into_iter()
            .filter_map(|route| self.offset(route, rate))
            .filter(|offset| *offset < 0.0)
            .fold(0.0, |lead, offset| f64::max(lead, -offset))
    }
}
