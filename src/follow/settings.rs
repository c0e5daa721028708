//! What the player tells the follower, and what it tells the player.

use crate::time::{Bpm, Seconds, Signature};

/// How readily the clock changes tempo inside a bar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Response {
    /// One tempo a bar, always.
    Bar,
    /// One tempo a bar, unless that would leave a beat audibly off.
    #[default]
    Adaptive,
    /// A new tempo whenever there is news, for rubato.
    Beat,
}

/// How sure of the band the follower is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lock {
    /// There is no signal and no clock.
    #[default]
    Idle,
    /// There is a signal, and perhaps a pulse, but the clock has not started.
    Finding,
    /// The clock runs with the band.
    Locked,
    /// The band has stopped, only the gear on the clock is heard, or the tempo is held. The clock runs on.
    Coasting,
}

/// A correction from the player. All but `Restart` hold until the next song, though the phase and
/// the downbeat lapse if the band comes back from a stop between the clock's beats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Gesture {
    /// One tap sets the phase, several the tempo too. Four count the clock in.
    Tap,
    /// The nearest beat is a downbeat.
    One,
    /// Count twice as fast.
    Double,
    /// Count half as fast.
    Halve,
    /// Move the clock by half a beat.
    HalfBeat,
    /// Run the clock 10 ms earlier.
    Earlier,
    /// Run the clock 10 ms later.
    Later,
    /// Stop, forget the song and listen afresh.
    Restart,
}

/// The follower's settings. They may change at any time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How readily the clock changes tempo inside a bar.
    pub response: Response,
    /// The bottom of the tempo range. Slower music is counted twice as fast.
    pub slowest: Bpm,
    /// The top of the tempo range. Faster music is counted half as fast.
    pub fastest: Bpm,
    /// The signature, or `None` to choose 3/4 or 4/4 by ear.
    pub signature: Option<Signature>,
    /// Keep the present tempo, whatever the band does.
    pub hold: bool,
    /// How long the clock runs on in a break, or `None` for ever.
    pub coast: Option<Seconds>,
    /// How far ahead of the band the clock runs.
    pub(crate) lead: Seconds,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            response: Response::default(),
            slowest: Bpm::clamped(40.0),
            fastest: Bpm::clamped(240.0),
            signature: None,
            hold: false,
            coast: Some(Seconds(30.0)),
            lead: Seconds::ZERO,
        }
    }
}
