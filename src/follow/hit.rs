//! One sharp sound, such as a click: when it came, how loud it was and what it sounded like.

use super::FRAME;
use super::recent::Recent;
use crate::listen::{Timbre, has_body, is_boomy, likeness, sum};

/// Frames over which a hit is measured: that of its attack, and one on each side.
pub(super) const SPAN: i64 = 3;
/// Seconds within which hits are one sound.
pub(super) const ATTACK: f64 = 0.125;
/// The least strength of a hit's attack.
const SHARP: f32 = 0.5;
/// How like the one before a click sounds, as a cosine. Sticks pass, though no two strokes are the same and
/// a room's hum blurs them; a kick and a snare do not.
const SAME_TONE: f32 = 0.87;
/// The same for two strokes on one drum, with nothing else beside it.
const SAME_DRUM: f32 = 0.95;
/// The share of a click's power under which another hit is of no account.
const SLIGHT: f32 = 0.01;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hit {
    pub(super) seconds: f64,
    pub(super) peak: f32,
    /// Of its attack.
    pub(super) strength: f32,
    /// The power that it added. That is the same out of silence as over the last hit's ring.
    timbre: Timbre,
}

impl Hit {
    /// The one whose span has just ended, unless a sharper one follows at once.
    pub(super) fn latest(recent: &Recent) -> Option<Self> {
        let (onset, frame) = (recent.ago(1).onset, recent.now() - FRAME);
        (onset.strength >= SHARP.max(recent.ago(0).onset.strength)).then(|| Self {
            seconds: frame + onset.offset.0,
            peak: recent.peak(0..SPAN),
            strength: onset.strength,
            timbre: recent.added(),
        })
    }

    /// The highest sample in so many frames before it, as a share of its own. It must be the latest hit.
    pub(super) fn before(&self, recent: &Recent, frames: i64) -> f32 {
        recent.peak(SPAN..SPAN + frames) / self.peak
    }

    pub(super) fn power(&self) -> f32 {
        sum(&self.timbre)
    }

    pub(super) fn is_kick(&self) -> bool {
        is_boomy(&self.timbre)
    }

    /// Rather than sticks or a cymbal.
    pub(super) fn is_drum(&self) -> bool {
        has_body(&self.timbre)
    }

    /// Whether it stays under a share of a click's peak or, like a pop, has next to none of its power.
    pub(super) fn is_slight_beside(&self, click: &Self, share: f32) -> bool {
        self.peak < share * click.peak || self.power() < SLIGHT * click.power()
    }

    pub(super) fn sounds_just_like(&self, other: &Self) -> bool {
        likeness(&self.timbre, &other.timbre) > SAME_DRUM
    }

    pub(super) fn sounds_like(&self, other: &Self) -> bool {
        likeness(&self.timbre, &other.timbre) > SAME_TONE
    }
}
