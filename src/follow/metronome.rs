//! Slow, even clicks with nothing between them. The network counts those at twice their speed, or hears no pulse.

use std::ops::Range;

use super::hit::{ATTACK, Hit, SPAN};
use super::pulse::Pulse;
use super::recent::Recent;
use super::taps::Taps;

/// Seconds between clicks: 58 to 39 BPM.
const PERIODS: Range<f64> = 1.03..1.55;
/// The share of the period by which a click may be off.
const LEEWAY: f64 = 0.04;
/// The clicks that it takes to begin a song. Fewer so far apart are more often a song's opening half notes.
pub(super) const PROOF: usize = 8;
/// Frames before a click, and the share of its peak that they stay under.
const BARE: i64 = 25;
const QUIET: f32 = 0.3;
/// Seconds within which a hit that is any softer is the last click's slap-back.
const SLAP: f64 = 0.25;
/// The share of the click's peak that a later echo stays under.
const ECHO: f32 = 0.5;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Metronome {
    clicks: Taps,
    last: Hit,
}

impl Metronome {
    /// While it is ticking.
    pub(super) fn pulse(&self) -> Option<Pulse> {
        self.clicks.pulse()
    }

    /// Moves on by a frame. Returns its pulse on the click that proves it.
    pub(super) fn hear(&mut self, recent: &Recent) -> Option<Pulse> {
        if recent.now() - self.last.seconds > PERIODS.end + ATTACK {
            self.clicks = Taps::default();
        }
        let hit = Hit::latest(recent)?;
        let since = hit.seconds - self.last.seconds;
        let loudest = if since < SLAP { 1.0 } else { ECHO };
        let echo = since < PERIODS.start && hit.is_slight_beside(&self.last, loudest);
        if self.clicks.count() > 0 && (since < ATTACK || echo) {
            return None;
        }
        let bare = recent.peak(SPAN..SPAN + BARE) < QUIET * hit.peak;
        if !bare || !PERIODS.contains(&since) {
            self.clicks = Taps::default();
        }
        if bare {
            self.clicks.add(hit.seconds, LEEWAY);
        }
        self.last = hit;
        self.pulse().filter(|_| self.clicks.count() == PROOF)
    }
}
