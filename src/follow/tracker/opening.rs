//! How a song began, which is the first guess at its bar line.

use super::{Followed, Tracker};
use crate::follow::pulse::Pulse;
use crate::follow::recent::Recent;
use crate::follow::{Basis, FRAME, wrapped};
use crate::listen::heft;

/// The most steps from the first sound to the band's entry.
const LONGEST_PICKUP: u8 = 4;
/// The times as hefty as all before it that the entry is. Less would take a groove's harder kick for one.
const HEFTIER: f32 = 3.0;
/// Seconds before a step in which its own hit may begin, and after it in which that is heard.
const EARLY: f64 = 0.12;
const HEARD: f64 = 0.06;

/// It is kept with the song, since a slow one's tempo may be found only once those frames are gone.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Opening {
    /// The second of the first sound, if that was heard.
    first: Option<f64>,
    /// That of the band's entry, if a fill or a few clicks came before it.
    entry: Option<f64>,
}

impl Opening {
    /// The last of the first few steps that outweighs all before it, while those frames are kept.
    fn find_the_entry(self, recent: &Recent, pulse: Pulse) -> Option<f64> {
        let first = (self.first).filter(|&first| first > EARLY && recent.remembers(first))?;
        let weight = |seconds: f64| heft(&recent.timbre_at(seconds - FRAME / 2.0));
        let outweighs = |&step: &f64| {
            let frames = (0_u8..=u8::MAX).map(|frame| first + f64::from(frame) * FRAME);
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

impl Followed {
    fn count_from_the_opening(&mut self, recent: &Recent) {
        let (opening, pulse) = (&mut self.opening, self.song.pulse());
        opening.first = recent.opening().or(opening.first);
        opening.entry = opening.find_the_entry(recent, pulse).or(opening.entry);
        if let Some(seconds) = opening.entry.or(opening.first) {
            self.basis = self.song.open_at(seconds).then_some(Basis::FirstHit);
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

    /// A fill or a few clicks may give a pulse, and even make the clock sure of it, before the band is in.
    pub(super) fn await_the_entry(&mut self) {
        let is_guessed = |followed: &&mut Followed| {
            !self.running && !followed.vouched && followed.basis <= Some(Basis::FirstHit)
        };
        let Some(followed) = self.followed.as_mut().filter(is_guessed) else {
            return;
        };
        let (opening, pulse) = (followed.opening, followed.song.pulse());
        let is_new = |entry: f64| opening.entry.is_none_or(|old| (entry - old).abs() > EARLY);
        if (opening.find_the_entry(&self.recent, pulse)).is_some_and(is_new) {
            followed.count_from_the_opening(&self.recent);
        }
    }
}
