//! One sharp sound, such as a click: when it came, how loud it was and what it sounded like.

use super::FRAME;
use super::recent::Recent;
use crate::listen::{REGISTERS, dot};

/// Frames over which a hit is measured: that of its attack, and one on each side.
pub(super) const SPAN: i64 = 3;
/// The least strength of a hit's attack.
const SHARP: f32 = 0.5;
/// How like the one before a click sounds, as a cosine. Strokes on one drum pass; a kick and a snare do not.
const SAME_TONE: f32 = 0.88;
/// The ratio by which a kick drum's lowest register outweighs every other.
const BOOMY: f32 = 2.5;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hit {
    pub(super) seconds: f64,
    pub(super) peak: f32,
    /// Of its attack.
    pub(super) strength: f32,
    /// How many times louder each register became.
    tone: [f32; REGISTERS],
}

impl Hit {
    /// The one whose span has just ended, unless a sharper one follows at once.
    pub(super) fn latest(recent: &Recent) -> Option<Self> {
        let (onset, frame) = (recent.ago(1).onset, recent.now() - FRAME);
        (onset.strength >= SHARP.max(recent.ago(0).onset.strength)).then(|| {
            // An accent is six times a rise in the logarithm, and these are means of three frames.
            let rises = recent.accents(frame - FRAME..frame + 2.0 * FRAME);
            Self {
                seconds: frame + onset.offset.0,
                peak: recent.peak(0..SPAN),
                strength: onset.strength,
                tone: std::array::from_fn(|register| (0.5 * rises[register]).exp()),
            }
        })
    }

    pub(super) fn is_kick(&self) -> bool {
        let [lowest, others @ ..] = self.tone;
        others.iter().all(|other| other * BOOMY < lowest)
    }

    pub(super) fn sounds_like(&self, other: &Self) -> bool {
        let (a, b) = (&self.tone, &other.tone);
        dot(a, b) > SAME_TONE * (dot(a, a) * dot(b, b)).sqrt()
    }
}
