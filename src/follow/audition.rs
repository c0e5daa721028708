//! What the follower hands on to the [whole-take decoder](super::whole).

use super::Follower;
use crate::listen::Evidence;
use crate::time::{Bpm, Seconds};

/// What a count of bars rests on, beyond what is heard of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Basis {
    FirstHit,
    /// A count-in, taps or another correction.
    Player,
    /// The player pressed One.
    One,
}

/// A downbeat of the running clock. The decoder knows nothing of the player, and may not hear the song from its top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BarLine {
    pub(crate) time: Seconds,
    pub(crate) basis: Basis,
    /// The slowest and fastest that the whole song may be, if the player has said how to count it.
    pub(crate) tempi: Option<[Bpm; 2]>,
    /// The length of the clock's felt beat, if it is keeping to that against the network.
    pub(crate) insisted: Option<Seconds>,
}

/// All that was heard of a recording.
#[derive(Clone, Debug, Default)]
pub(crate) struct Audition {
    pub(crate) evidence: Vec<Evidence>,
    pub(crate) bar_lines: Vec<BarLine>,
}

impl Audition {
    /// Has the follower hear the next block. Allocates.
    pub(crate) fn extend(&mut self, follower: &mut Follower, left: &[f32], right: &[f32]) {
        let mut done = 0;
        while done < left.len().min(right.len()) {
            let step = follower.step(&left[done..], &right[done..]);
            self.evidence.extend(step.evidence.map(|(frame, _)| frame));
            self.bar_lines.extend(step.bar_line);
            done += step.frames;
        }
    }
}
