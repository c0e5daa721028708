//! What the listener makes of one frame.

use std::ops::Range;

use super::features::{ACCENTS, Chroma, NOTE_RANGES};
use super::network::WIDTH;
use super::onset::Onset;
use super::timbre::Timbre;
use super::vector::{floats, softmax, vectorised};

pub(crate) const PHASES: usize = 24;
pub(crate) const TEMPI: usize = 48;
/// Places in the bar: four of 4/4, three of 3/4, then the first and any later beat of another meter.
pub(crate) const PLACES: usize = 9;
pub(super) const PLACES_IN_FOUR: Range<usize> = 0..4;
pub(crate) const PLACES_IN_THREE: Range<usize> = 4..7;
/// Frames that pass before the network gives its second opinion.
pub(crate) const HINDSIGHT: usize = 32;
pub(super) const LOGITS: usize = 3 + PHASES + TEMPI + PLACES + 3 + 1;

/// Where so many pulses a minute lie among the tempo classes, which run from 40 to 240 in equal ratios.
pub(crate) fn tempo_class(per_minute: f64) -> f64 {
    (per_minute / 40.0).ln() / 6f64.ln() * (TEMPI - 1) as f64
}

/// Probabilities, as far as `pulse`.
#[derive(Clone, Debug)]
pub(crate) struct Hearing {
    /// Of no beat, a beat within the bar and a downbeat.
    pub(crate) now: [f32; 3],
    /// Class `n` is `n / PHASES` of the way from one beat to the next.
    pub(crate) phase: [f32; PHASES],
    pub(crate) tempo: [f32; TEMPI],
    /// Of the beat in progress.
    pub(crate) place: [f32; PLACES],
    /// As `now`, of the frame [`HINDSIGHT`] frames ago.
    pub(crate) past: [f32; 3],
    /// That this is music with a beat at all.
    pub(crate) pulse: f32,
    pub(crate) onset: Onset,
    pub(crate) peak: f32,
    pub(crate) timbre: Timbre,
    pub(crate) accents: [f32; ACCENTS],
    pub(crate) notes: [f32; NOTE_RANGES],
    pub(crate) chroma: Chroma,
    /// The network's last layer, from which the probabilities are read.
    pub(crate) gist: [f32; WIDTH],
}

impl Default for Hearing {
    fn default() -> Self {
        Self {
            now: [0.0; _],
            phase: [0.0; _],
            tempo: [0.0; _],
            place: [0.0; _],
            past: [0.0; _],
            pulse: 0.0,
            onset: Onset::default(),
            peak: 0.0,
            timbre: Timbre::default(),
            accents: [0.0; _],
            notes: [0.0; _],
            chroma: Chroma::default(),
            gist: [0.0; _],
        }
    }
}

impl Hearing {
    pub(super) fn read(&mut self, logits: &[f32; LOGITS]) {
        softmax_each(logits, self);
        self.pulse = 1.0 / (1.0 + (-logits[LOGITS - 1].clamp(-24.0, 24.0)).exp());
    }

    /// The probability of a beat of either kind.
    pub(crate) fn beat(&self) -> f32 {
        self.now[1] + self.now[2]
    }
}

vectorised! {
    fn softmax_each(logits: &[f32; LOGITS], heard: &mut Hearing) {
        let mut rest = &logits[..];
        heard.now = next_head(&mut rest);
        heard.phase = next_head(&mut rest);
        heard.tempo = next_head(&mut rest);
        heard.place = next_head(&mut rest);
        heard.past = next_head(&mut rest);
    }
}

/// The probabilities of so many classes, whose logits are taken off the front.
#[inline(always)]
fn next_head<const N: usize>(logits: &mut &[f32]) -> [f32; N] {
    let mut head = floats(|class| logits[class]);
    *logits = &logits[N..];
    softmax(&mut head);
    head
}
