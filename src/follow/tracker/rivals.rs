//! When the pulse filter prefers another pulse to the one that is followed.

use super::{Case, Footing, Parting, SETTLED, Tracker};
use crate::follow::counting::felt_beat;
use crate::follow::pulse::Pulse;
use crate::follow::song::NEAR_TEMPO;
use crate::follow::steps::Steps;
use crate::follow::{Basis, astray, whole_octaves, wrapped};

/// Seconds for which a rival must lead: one close by, one under which the clock goes on as before, a new song that
/// is nothing like the old, any other rival after a break, a new song whose tempo the network wavers over, one whose
/// beat is vague, and a rival against the player's choice.
const NEAR_PATIENCE: f64 = 0.1;
const ABSORBED_PATIENCE: f64 = 0.25;
const STRANGER_PATIENCE: f64 = 0.5;
const BREAK_PATIENCE: f64 = 1.0;
const WAVERING_PATIENCE: f64 = 2.0;
const VAGUE_PATIENCE: f64 = 3.0;
const VOUCHED_PATIENCE: f64 = 10.0;
/// The network's agreement with a rival under which it is vague: often a first guess at the old song.
const VAGUE: f32 = 0.6;
/// Octaves of sudden change in the tempo that open the choice again: a little over a tenth.
const LEAP: f64 = 0.16;
/// Octaves within which the filter cannot tell two tempi apart.
pub(super) const SAME_TEMPO: f64 = 0.05;
/// Octaves by which a rival may miss twice or half the tempo.
const ROUGH_OCTAVE: f64 = 0.1;
/// The share of a step past which a rival at the same tempo is on another note, such as a pushed sixteenth.
const ANOTHER_NOTE: f64 = 0.18;
/// The share of a step past which it is on the offbeat.
const HALFWAY: f64 = 0.42;
/// Seconds for which the pulse that is followed is still the taps' own.
const JUST_TAPPED: f64 = 1.5;

/// Whether neither of two pulses, at one tempo or an octave apart, has its steps among the other's.
pub(super) fn is_on_another_note(rival: Pulse, held: Pulse) -> bool {
    held.steps_from(rival).min(rival.steps_from(held)) > ANOTHER_NOTE
}

/// How a rival stands to the pulse that is followed.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// The same beat at a new tempo.
    Near,
    /// The same tempo on another note, which the network may have mistaken for the beat.
    Offbeat,
    /// The same tempo where no such mistake is likely: the band has left the clock.
    Moved,
    Octave,
    Other,
}

impl Kind {
    /// `tapped` is whether the held pulse has just been tapped, and `parted` whether it has lately run by itself.
    fn of(rival: Pulse, held: Pulse, tapped: bool, parted: bool) -> Self {
        let octaves = (rival.period / held.period).log2();
        let apart = held.steps_from(rival);
        // At another tempo, a rival passes through every phase. But taps tell the phase far better than the tempo.
        let same_tempo = octaves.abs() < if tapped { NEAR_TEMPO } else { SAME_TEMPO };
        let elsewhere = same_tempo && apart > ANOTHER_NOTE;
        match () {
            () if elsewhere && (tapped || apart > HALFWAY && !parted) => Self::Offbeat,
            () if elsewhere => Self::Moved,
            () if octaves.abs() < NEAR_TEMPO => Self::Near,
            () if wrapped(octaves, 1.0).abs() < ROUGH_OCTAVE => Self::Octave,
            () => Self::Other,
        }
    }
}

impl Tracker {
    /// After a break, begins a new song on the filter's best pulse once that has led for long enough.
    fn hear_another_song(&mut self, natural: f64) {
        let Some(followed) = &self.followed else {
            return;
        };
        let (led, per_minute) = (
            followed.case.doubt(),
            self.best.per_minute(self.filter.fold()),
        );
        let patience = match () {
            () if self.rival < VAGUE => VAGUE_PATIENCE,
            () if !followed.absence.resembles(self.best) => STRANGER_PATIENCE,
            () if self.octave.certainty(per_minute) < 1.0 => WAVERING_PATIENCE,
            () => BREAK_PATIENCE,
        };
        if led >= patience {
            let opening = followed.opening.if_kept(&self.recent);
            let followed = self.begin(Steps::traced(self.best, &self.recent), natural);
            // What it has proved as a rival counts towards Start.
            (followed.trust, followed.opening) = (led, opening);
            (self.confidence, self.offbeat) = (self.rival, self.rivals_offbeat);
            self.count_from_the_opening();
        }
    }

    /// Takes up the filter's best pulse once it has led for long enough.
    pub(super) fn hear_rival(&mut self, natural: f64) {
        let Some(followed) = &mut self.followed else {
            return;
        };
        if followed.absence.ends_in_another_song(self.best) {
            return self.hear_another_song(natural);
        }
        if followed.absence.ends_in_another_octave(self.best) {
            followed.absence.fade(self.rival);
            // Or else its lead would end the song at the first judgement that finds it a little off the clock.
            followed.case.dismiss();
        }
        let now = self.recent.now();
        let (held, step) = (followed.song.pulse(), followed.song.bars().step());
        // A leap to nearly twice the tempo is a new section, not a new way to count the old one.
        let leapt = astray(self.best.period, followed.usual) > LEAP;
        let keeps_octave = followed.vouched || followed.trust >= SETTLED && !leapt;
        // Steps that have gone to half speed are let back up, where bars are counted best.
        let is_slow = step > felt_beat(self.settings.signature);
        let thinned = (self.best.thinned_to(held)).filter(|_| keeps_octave && !is_slow);
        if thinned.is_some_and(|thinned| thinned.is_close_to(held)) {
            return;
        }
        let rival = thinned.unwrap_or(self.best);
        let tapped = self
            .taps
            .last()
            .is_some_and(|last| now - last < JUST_TAPPED);
        let parted = followed.parting.filter(|parting| parting.is_recent(now));
        let kind = Kind::of(rival, held, tapped, parted.is_some());
        // The rival is followed, but counted so that the clock goes on as before.
        let absorb = kind == Kind::Offbeat && followed.keeps_its_phase()
            || kind == Kind::Octave && keeps_octave;
        let apart = held.steps_from(rival);
        // A beat may be given without its octave. And what is absorbed leaves the clock alone, but for a rival
        // that is less than half a beat from some taps.
        let overruled = match kind {
            Kind::Octave => followed.tenure.holds() && is_on_another_note(rival, held),
            _ => followed.insists() && !(absorb && apart > HALFWAY),
        };
        if overruled {
            // Or else its lead would tell as soon as the groove wavered.
            return followed.case.dismiss();
        }
        // The network halves the fastest metronomes, but only a band can show that clicks were not the beat.
        let halves = kind == Kind::Octave && !absorb && rival.period > held.period;
        if halves && self.count_in.goes_on() {
            return followed.case.dismiss();
        }
        let led = followed.case.doubt();
        let persuaded = match kind {
            _ if parted.is_some_and(|parting| parting.was_just_held(now)) => false,
            _ if followed.absence.is_break() => led >= BREAK_PATIENCE,
            _ if self.veto.covers(rival) => false,
            _ if absorb => led >= ABSORBED_PATIENCE,
            Kind::Near => led >= NEAR_PATIENCE,
            Kind::Moved if parted.is_some() => led >= BREAK_PATIENCE,
            Kind::Other if followed.vouched => led >= VOUCHED_PATIENCE,
            _ => followed.case.is_lost(self.running),
        };
        if !persuaded {
            return;
        }
        let grid = match kind {
            Kind::Near => Steps::untraced(rival, &self.recent),
            _ => Steps::traced(rival, &self.recent),
        };
        followed.case.dismiss();
        if !absorb && (kind != Kind::Near || apart > ANOTHER_NOTE) {
            followed.insistence = None;
        }
        let corrected = followed.keeps_its_phase() || followed.song.bars().is_pinned();
        if corrected && !absorb && matches!(kind, Kind::Offbeat | Kind::Moved) {
            followed.parting = parted.or(Some(Parting::at(now, &followed.song)));
        }
        match kind {
            _ if absorb => {
                let step = (step * whole_octaves(rival.period / held.period)).clamp(0.0625, 4.0);
                let grain = if followed.may_stand_between(rival) || step > 1.0 {
                    0.5
                } else {
                    1.0
                };
                followed.song.move_to(grid, step, grain, &self.settings);
                if kind == Kind::Octave {
                    followed.keep_a_given_count();
                }
                if tapped {
                    followed.keep_its_phase(self.rival);
                }
            }
            Kind::Near => {
                followed.song.catch_up(grid);
                if !tapped {
                    followed.slide();
                }
            }
            // This keeps the clock between the network's beats, if the player put it there.
            Kind::Moved if followed.footing == Footing::Firm => followed.song.catch_up(grid),
            Kind::Offbeat | Kind::Moved => {
                // In a bar of four and a half pulses, the next bar's fall between this one's.
                let grain = if followed.song.bars().steps().fract() == 0.5 {
                    0.5
                } else {
                    1.0
                };
                followed.song.move_to(grid, step, grain, &self.settings);
                followed.sure &= self.running;
                self.count_from_the_opening();
            }
            Kind::Octave | Kind::Other => {
                followed.song.move_to(grid, natural, 1.0, &self.settings);
                (followed.trust, followed.vouched, followed.sure) = (0.0, false, self.running);
                (followed.case, followed.footing) = (Case::default(), Footing::Free);
                followed.basis.take_if(|basis| *basis == Basis::Player);
                self.count_from_the_opening();
            }
        }
    }
}
