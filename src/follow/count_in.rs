//! Four clicks out of a quiet room. They are over before the network could be sure of them.

use super::FRAME;
use super::pulse::Pulse;
use super::recent::Recent;
use super::taps::Taps;

pub(super) const CLICKS: usize = 4;
/// Frames that a click is given to die away.
const RING: i64 = 6;
/// Frames of quiet before the first click.
const HUSH: i64 = 40;
/// The share of a click's peak that the room stays under.
const QUIET: f32 = 0.3;
/// The ratio within which the clicks' peaks lie. A kick and a hi-hat differ by more.
const ALIKE: f32 = 2.5;
/// The share of the period by which a click may be off.
const LEEWAY: f64 = 0.1;
/// Seconds between clicks: 215 to 45 BPM.
const PERIODS: std::ops::Range<f64> = 0.28..1.33;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CountIn {
    clicks: Taps,
    peak: f32,
}

impl CountIn {
    pub(super) fn is_under_way(&self) -> bool {
        self.clicks.count() > 0
    }

    /// Looks at the frame that has just had time to die away. After the last click, the pulse's next step is the downbeat.
    pub(super) fn hear(&mut self, recent: &Recent) -> Option<Pulse> {
        let (onset, peak) = (recent.ago(RING).onset, recent.peak(RING - 1..RING + 2));
        let seconds = recent.now() - RING as f64 * FRAME + onset.offset.0;
        let since = self
            .clicks
            .last()
            .map_or(f64::INFINITY, |last| seconds - last);
        let hushed = |frames: i64| {
            recent
                .peak(RING + 2..RING + 2 + frames)
                .max(recent.ago(0).peak)
                < QUIET * peak
        };
        if since < RING as f64 * FRAME {
            return None;
        }
        if onset.strength < 0.5 || !hushed(4) {
            if since > PERIODS.end
                || recent.ago(RING + 2).peak > QUIET * self.peak
                    && since > (RING + 2) as f64 * FRAME
            {
                *self = Self::default();
            }
            return None;
        }
        if self.is_under_way() && peak < QUIET * self.peak {
            return None;
        }
        let before = self.clicks.count();
        self.clicks.add(seconds, LEEWAY);
        let alike = peak < ALIKE * self.peak && self.peak < ALIKE * peak;
        if before == 0 && hushed(HUSH) {
            self.peak = peak;
        } else if !(alike && PERIODS.contains(&since) && self.clicks.count() > before) {
            *self = Self::default();
        }
        (self.clicks.count() == CLICKS)
            .then(|| std::mem::take(self).clicks.pulse())
            .flatten()
    }
}
