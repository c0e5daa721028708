//! How long the music has been away, and whether what comes back is another song.

use super::JUDGEMENT;

/// Seconds without music after which another tempo means another song.
pub(super) const BREAK: f64 = 2.0;
/// Octaves by which it must differ: about 6%.
const ANOTHER_TEMPO: f64 = 0.08;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Absence {
    seconds: f64,
    /// The period that was coasted at. The grid's own soon slides to that of a new song which is not far off.
    period: f64,
}

impl Absence {
    pub(super) fn seconds(self) -> f64 {
        self.seconds
    }

    pub(super) fn is_break(self) -> bool {
        self.seconds > BREAK
    }

    /// A judgement without music, while the grid has this period.
    pub(super) fn grow(&mut self, period: f64) {
        (self.seconds, self.period) = (self.seconds + JUDGEMENT, period);
    }

    /// A judgement for the pulse that is followed. A break is over only once the band is clearly back on it.
    pub(super) fn fade(&mut self, confidence: f32) {
        self.seconds = (self.seconds.min(2.0 * BREAK) - JUDGEMENT * f64::from(confidence)).max(0.0);
    }

    pub(super) fn ends_in_another_song(self, period: f64) -> bool {
        self.is_break() && (period / self.period).log2().abs() > ANOTHER_TEMPO
    }
}
