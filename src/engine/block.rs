//! One call's worth of audio, and where the host is.

use crate::time::{Bpm, Quarters, Seconds, Signature};

/// An eighth of a beat at 30 BPM: the most that the sources otherwise put down to a ramp.
const SHORT_LOOP: Seconds = Seconds(0.25);

/// The audio of one call. It is the input, and is overwritten if `Audio Out` is not `Through`.
#[derive(Debug)]
pub struct Block<'a> {
    pub(super) left: &'a mut [f32],
    /// Empty in mono.
    pub(super) right: &'a mut [f32],
    pub(super) sidechain: Option<[&'a [f32]; 2]>,
    pub(super) transport: Transport,
}

impl<'a> Block<'a> {
    /// One channel.
    pub fn mono(samples: &'a mut [f32]) -> Self {
        Self {
            left: samples,
            right: &mut [],
            sidechain: None,
            transport: Transport::default(),
        }
    }

    /// Two channels, as far as the shorter goes.
    pub fn stereo(left: &'a mut [f32], right: &'a mut [f32]) -> Self {
        let frames = left.len().min(right.len());
        Self {
            right: &mut right[..frames],
            ..Self::mono(&mut left[..frames])
        }
    }

    /// With a second input to listen to. One that is shorter than the block counts as absent.
    pub fn with_sidechain(self, left: &'a [f32], right: &'a [f32]) -> Self {
        let whole = left.len().min(right.len()) >= self.left.len();
        Self {
            sidechain: whole.then_some([left, right]),
            ..self
        }
    }

    /// With the host's transport, as it is on the first sample.
    pub fn at(self, transport: Transport) -> Self {
        Self { transport, ..self }
    }
}

/// What a host says of its playhead. The default is a host that says nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Transport {
    /// Whether the playhead moves.
    pub playing: bool,
    /// The playhead's place on the timeline.
    pub position: Option<Seconds>,
    /// The start and the end of the loop, if the host is looping.
    pub cycle: Option<(Seconds, Seconds)>,
    /// The host's own tempo and bars.
    pub tempo: Option<HostTempo>,
    /// Whether this is a render and not a performance. Nothing then leaves by a port or the network.
    pub(crate) offline: bool,
}

impl Transport {
    /// A playhead that moves on from `position`.
    pub fn playing(position: Seconds) -> Self {
        Self {
            playing: true,
            ..Self::stopped(position)
        }
    }

    /// A playhead that stands at `position`.
    pub fn stopped(position: Seconds) -> Self {
        Self {
            position: Some(position),
            ..Self::default()
        }
    }

    /// Whether the playhead is in a loop so short that a wrap could pass for rounding or for a
    /// tempo ramp. Any error of more than a sample is then a jump.
    pub(super) fn is_in_short_loop(&self) -> bool {
        self.cycle
            .zip(self.position)
            .is_some_and(|((start, end), now)| {
                start < end && end - start < SHORT_LOOP && (now - start).abs() < SHORT_LOOP
            })
    }
}

/// The host's tempo and musical position.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HostTempo {
    /// The tempo.
    pub bpm: Bpm,
    /// The signature.
    pub signature: Signature,
    /// The playhead's place from the song's beginning.
    pub position: Quarters,
    /// Where the playhead's bar began.
    pub bar_start: Quarters,
}

impl HostTempo {
    /// A host whose bars have all been of this signature.
    pub fn new(bpm: Bpm, signature: Signature, position: Quarters) -> Self {
        let bar_start = signature.bar() * (position / signature.bar()).floor();
        Self {
            bpm,
            signature,
            position,
            bar_start,
        }
    }
}
