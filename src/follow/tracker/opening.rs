//! How a song began, or went on after a pause. That is the first guess at its bar line.

use super::parting::{FOUND, ON_THE_CLOCK};
use super::{Followed, Tracker};
use crate::follow::hit::Hit;
use crate::follow::pulse::Pulse;
use crate::follow::recent::{LATELY, Recent};
use crate::follow::{Basis, FRAME, wrapped};
use crate::listen::heft;

/// The most steps from the first sound to the band's entry.
const LONGEST_PICKUP: u8 = 4;
/// The times as hefty as all before it that the entry is. Less would take a groove's harder kick for one.
const HEFTIER: f32 = 3.0;
/// Seconds before a step in which its own hit may begin, and after it in which that is heard.
const EARLY: f64 = 0.12;
const HEARD: f64 = 0.06;
/// The share of a hit's peak that a pause before it stays under.
const PAUSED: f32 = 0.3;
/// The share of a step within which the steps have come round to that hit. It is less than they were off it.
const ON_THE_STEP: f64 = 0.1;

/// It is kept with the song, since a slow one's tempo may be found only once those frames are gone.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Opening {
    /// The second of the first sound, if that was heard.
    first: Option<f64>,
    /// That of the band's entry, if a fill or a few clicks came before it.
    entry: Option<f64>,
    /// Whether the first sound came between a running clock's steps, so that their count says nothing of the band's.
    off_the_clock: bool,
    /// The period that such a clock had then.
    pub(super) period: Option<f64>,
    /// The one of the two from which such a clock has since been counted.
    counted: Option<f64>,
}

impl Opening {
    /// For the next song, whose first hit may have come over the ring of this one's last.
    pub(super) fn if_kept(self, recent: &Recent) -> Self {
        Self {
            first: self.first.filter(|&first| recent.remembers(first)),
            ..Self::default()
        }
    }

    /// The last of the first few steps that outweighs all before it, while those frames are kept.
    /// Audio that cuts in with its first sound has no pickup.
    fn find_the_entry(self, recent: &Recent, pulse: Pulse) -> Option<f64> {
        let first = (self.first).filter(|&first| first > EARLY && recent.remembers(first))?;
        let weight = |seconds: f64| heft(&recent.timbre_at(seconds - FRAME / 2.0));
        let outweighs = |&step: &f64| {
            let frames = (0..=u8::MAX).map(|frame| first + f64::from(frame) * FRAME);
            let before = frames.take_while(|&frame| frame < step - EARLY).map(weight);
            (before.reduce(f32::max)).is_some_and(|before| weight(step) > HEFTIER * before)
        };
        let nearest = first - wrapped(first - pulse.next, pulse.period);
        (0..=LONGEST_PICKUP)
            .map(|step| nearest + f64::from(step) * pulse.period)
            .filter(|&step| step < recent.now() - HEARD)
            .rfind(outweighs)
    }
}

fn is_new(seconds: f64, old: Option<f64>) -> bool {
    old.is_none_or(|old| (seconds - old).abs() > EARLY)
}

impl Followed {
    fn count_from_the_opening(&mut self, recent: &Recent) {
        let (opening, pulse) = (&mut self.opening, self.song.pulse());
        opening.first = recent.opening().or(opening.first);
        opening.entry = opening.find_the_entry(recent, pulse).or(opening.entry);
        if let Some(seconds) = opening.entry.or(opening.first) {
            self.basis = self.song.open_at(seconds).then_some(Basis::FirstHit);
        }
    }

    /// A fill or a few clicks may give a pulse, and even make the clock sure of it, before the band is in.
    fn await_the_entry(&mut self, recent: &Recent) {
        let entry = self.opening.find_the_entry(recent, self.song.pulse());
        if entry.is_some_and(|entry| is_new(entry, self.opening.entry)) {
            self.count_from_the_opening(recent);
        }
    }

    /// Counts from the end of a pause, once the steps have come round to it.
    fn await_the_steps(&mut self, recent: &Recent) {
        let (opening, pulse) = (&mut self.opening, self.song.pulse());
        let Some(first) = opening.first.filter(|&first| recent.remembers(first)) else {
            return;
        };
        let off = wrapped(first - pulse.next, pulse.period);
        if off.abs() > ON_THE_STEP * pulse.period || self.song.bars().is_shifted() {
            return;
        }
        let downbeat = opening.find_the_entry(recent, pulse).unwrap_or(first - off);
        if is_new(downbeat, opening.counted) && self.song.open_at(downbeat) {
            (opening.counted, self.basis) = (Some(downbeat), Some(Basis::FirstHit));
        }
    }
}

impl Tracker {
    /// For each new reading of a song, until the clock is sure of one.
    pub(super) fn count_from_the_opening(&mut self) {
        if let Some(followed) = self.followed.as_mut().filter(|followed| !followed.sure) {
            followed.count_from_the_opening(&self.recent);
        }
    }

    /// Moves on by a frame, before the song does.
    pub(super) fn notice_an_opening(&mut self) {
        let recent = &self.recent;
        let Some(followed) = self.followed.as_mut().filter(|_| self.running) else {
            return;
        };
        if let Some(hit) = Hit::latest(recent).filter(|hit| hit.before(recent, LATELY) < PAUSED) {
            let pulse = followed.song.pulse();
            let off = wrapped(pulse.phase_at(hit.seconds), 1.0);
            followed.opening = Opening {
                first: Some(hit.seconds),
                off_the_clock: off.abs() > ON_THE_CLOCK,
                period: Some(pulse.period),
                ..Opening::default()
            };
        }
    }

    /// At each judgement.
    pub(super) fn review_the_opening(&mut self) {
        let found = !self.is_coasting() && self.confidence > FOUND;
        match &mut self.followed {
            Some(followed) if followed.vouched => {}
            Some(followed) if !self.running && followed.basis <= Some(Basis::FirstHit) => {
                followed.await_the_entry(&self.recent);
            }
            Some(followed) if self.running && found && followed.opening.off_the_clock => {
                followed.await_the_steps(&self.recent);
            }
            _ => {}
        }
    }
}
