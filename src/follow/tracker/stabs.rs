//! Stop-time: the band plays a hit or two a bar and rests between them. That is no pulse to the network, so the
//! clock coasts. But each hit that comes in time still says where the band is.

use super::{Absence, Followed, Tracker};
use crate::follow::frames::attack_of;
use crate::follow::pulse::Pulse;
use crate::follow::recent::Recent;
use crate::follow::{FRAME, wrapped};

/// The share of the band's peak that a stab reaches, and the times that it is louder than the moment before it.
const LOUD: f32 = 0.5;
const SUDDEN: f32 = 2.0;
/// Beats of rest that come before it.
const REST: f64 = 1.2;
/// Seconds within which two attacks are one hit.
const FLAM: f64 = 0.1;
/// How far it may be from an eighth: a share of the beat, which leaves out swing, and at most so many seconds.
const REACH: f64 = 0.13;
const LONGEST_REACH: f64 = 0.06;
/// The shares of its error that move the grid, and that are put down to the tempo over four steps.
/// More of the second meets a new tempo sooner, but overshoots on a band's loose hits.
const PHASE_GAIN: f64 = 0.8;
const TEMPO_GAIN: f64 = 0.25;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stabs {
    /// The band's peak while it was plainly heard.
    loudness: f32,
    /// The second of its last hit. None once they are out of time, over a bar apart, or a groove again.
    last: Option<f64>,
    /// Those since it was plainly heard.
    count: usize,
    /// The pulse before the first, which may be a word or the next song's first hit until a second one follows.
    unsteered: Option<Pulse>,
}

/// The times that the last two frames are louder than the moment before them.
fn rise(recent: &Recent) -> f32 {
    recent.peak(0..2) / recent.peak(3..8).max(f32::MIN_POSITIVE)
}

impl Stabs {
    pub(super) fn may_come(self) -> bool {
        self.last.is_some()
    }

    /// The second of an attack in the last frame but one, if it is about as loud as the band and no ripple in a ring.
    /// While the band is `plain`, it sets the measure.
    fn hit(&mut self, recent: &Recent, plain: bool) -> Option<f64> {
        let (seconds, _) = attack_of(recent.now() - FRAME, recent.ago(1).onset)?;
        if self.last.is_some_and(|last| seconds - last <= FLAM) || rise(recent) <= 1.0 {
            return None;
        }
        if plain {
            self.loudness = recent.loudest();
        }
        (recent.peak(0..2) > LOUD * self.loudness).then_some(seconds)
    }
}

impl Followed {
    /// The pulse that is coasted on, or would be if the band had stopped.
    fn coasted(&self) -> Pulse {
        (self.lull.as_ref()).map_or(self.song.pulse(), |lull| lull.coasted.pulse())
    }

    /// Moves whichever of the song and its copy coast, and keeps their count.
    fn coast_on(&mut self, pulse: Pulse, coasting: bool) {
        let copy = self.lull.as_mut().map(|lull| &mut lull.coasted);
        for song in copy.into_iter().chain(coasting.then_some(&mut self.song)) {
            let next = song.pulse().next;
            song.go_on_from(Pulse {
                next: next + wrapped(pulse.next - next, pulse.period),
                ..pulse
            });
        }
    }

    fn hear_stab(&mut self, late: f64, coasting: bool) {
        let pulse = self.coasted();
        self.stabs.count += 1;
        self.stabs.unsteered = (self.stabs.count == 1).then_some(pulse);
        if self.stabs.unsteered.is_none() {
            self.absence = Absence::default();
        }
        let steered = Pulse {
            period: pulse.period + TEMPO_GAIN * late / 4.0,
            next: pulse.next + PHASE_GAIN * late,
        };
        self.coast_on(steered, coasting);
    }

    /// A single one is taken back.
    pub(super) fn end_the_stabs(&mut self, coasting: bool) {
        self.stabs.last = None;
        if let Some(pulse) = self.stabs.unsteered.take() {
            self.coast_on(pulse, coasting);
        }
    }
}

impl Tracker {
    /// Moves on by a frame, before the song does.
    pub(super) fn hear_stabs(&mut self) {
        let (coasting, plain, recent) = (self.is_coasting(), self.is_plain(), &self.recent);
        // Spill does not end them: the beats that the network imagines in a rest may pass for it.
        let free = self.running && !self.settings.hold;
        let Some(followed) = &mut self.followed else {
            return;
        };
        let (hit, pulse) = (followed.stabs.hit(recent, plain), followed.coasted());
        if !free || !coasting && followed.lull.is_none() {
            followed.stabs.unsteered = None;
        }
        if free && plain && hit.is_some() {
            let stabs = &mut followed.stabs;
            (stabs.last, stabs.count, stabs.unsteered) = (hit, 0, None);
            return;
        }
        let Some(last) = followed.stabs.last else {
            return;
        };
        let beat = pulse.period * self.filter.fold() as f64;
        let bar = pulse.period * followed.song.bars().steps();
        if !free || recent.now() - last > bar + beat {
            return followed.end_the_stabs(coasting);
        }
        let Some(seconds) = hit else {
            return;
        };
        let late = wrapped(seconds - pulse.next, beat / 2.0);
        let is_stab = late.abs() < LONGEST_REACH.min(REACH * beat)
            && seconds - last > REST * beat
            && rise(recent) > SUDDEN;
        followed.stabs.last = hit;
        if is_stab {
            followed.hear_stab(late, coasting);
        } else if coasting || followed.stabs.count > 0 {
            followed.end_the_stabs(coasting);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::listen::Hearing;

    #[test]
    fn a_ripple_in_a_drums_ring_is_no_hit_however_loud() {
        let (mut recent, mut stabs) = (Recent::new(), Stabs::default());
        let is_hit = |&frame: &i32| {
            let mut heard = Hearing {
                peak: 0.99_f32.powi(frame % 50),
                ..Hearing::default()
            };
            heard.onset.strength = f32::from(frame % 10 == 0);
            recent.push(&heard);
            stabs.hit(&recent, true).is_some()
        };
        assert_eq!((0..100).filter(is_hit).collect::<Vec<_>>(), [1, 51]);
    }
}
