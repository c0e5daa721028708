//! What a count-in or a slow metronome does to the song that is followed.

use super::absence::ANOTHER_TEMPO;
use super::cross::off_a_cross_rhythm;
use super::{BREAK, Case, Followed, Insistence, MUSIC_STOPS, SETTLED, Tracker};
use crate::follow::astray;
use crate::follow::count_in::{CLICKS, Call, CountIn};
use crate::follow::counting::{felt_beat, felt_beats};
use crate::follow::metronome::PROOF;
use crate::follow::pulse::Pulse;

/// The share of the period within which clicks in a short break are the song's own.
const SAME_TEMPO: f64 = 0.04;
/// Octaves within which they are its triplets or dotted notes.
const CROSSING: f64 = 0.04;
/// The network's agreement with a beat between four hits, above which it was played and is no echo.
const PLAYED_BETWEEN: f32 = 0.75;
/// Clicks a minute at which a long run is likely on the beat. Slower ones are more often half notes, and faster ones eighths.
const BEATS: std::ops::Range<f64> = 68.0..160.0;
/// Seconds for which the network goes on counting such clicks, whatever the band plays.
const LINGERING: f64 = 3.0;

impl Tracker {
    /// Moves on by a frame.
    pub(super) fn hear_clicks(&mut self) {
        // The network may hear music in the clicks themselves, which would shorten the break before them.
        if let Some(followed) = &mut self.followed
            && (!self.count_in.is_under_way()
                || followed.absence.seconds() > followed.before_clicks.seconds())
        {
            followed.before_clicks = followed.absence;
        }
        let pulseless = self.presence < MUSIC_STOPS;
        if let Some(call) = self.count_in.hear(&self.recent, pulseless) {
            self.answer(call);
        }
        if let Some(beats) = self.metronome.hear(&self.recent)
            && !self.is_on_a_metronome()
            && self.may_be_counted_in(self.in_steps(beats).0)
        {
            self.count_in_to(beats, PROOF as f64 * felt_beat(self.settings.signature));
        }
    }

    /// Whether the song's beats, or every other one, are a slow metronome's. Then the network is not asked for the pulse.
    pub(super) fn is_on_a_metronome(&self) -> bool {
        let (Some(followed), Some(beats)) = (&self.followed, self.metronome.pulse()) else {
            return false;
        };
        let (clicks, held) = (self.in_steps(beats).0, followed.song.pulse());
        // A drummer may keep time on two and four.
        let thinned = held.thinned_to(clicks).filter(|_| self.running);
        !self.spill.is_alone() && clicks.is_close_to(thinned.unwrap_or(held))
    }

    fn answer(&mut self, call: Call) {
        let signature = self.settings.signature;
        let bar = felt_beats(signature);
        match (call, &mut self.followed) {
            (Call::Counted(beats), _) => {
                let pulse = self.in_steps(beats).0;
                let is_awaited = self.may_be_counted_in(pulse);
                if self.hears_beats_between(pulse) || !is_awaited && !self.is_a_segue(pulse) {
                    self.count_in = CountIn::default();
                    return;
                }
                if !is_awaited {
                    // It has had no time to forget the last song's tempo.
                    self.filter.reset();
                }
                self.count_in_to(beats, 0.0);
            }
            // The drummer is counting whole bars of this signature, so Start came too soon.
            (Call::GoesOn(beats), _) if bar.fract() == 0.0 && CLICKS as f64 % bar != 0.0 => {
                self.count_in_to(beats, (CLICKS + 1) as f64 * felt_beat(signature));
            }
            (Call::HadAnds(beats), _) => {
                // The network takes "ands" for beats until the band has played a bar or two. But they may
                // be a fast song's beats, so the octave is not settled.
                let quarters = (CLICKS - 1) as f64 * felt_beat(signature);
                self.count_in_to(beats, quarters).case = Case::with_credit(SETTLED);
            }
            (Call::Answered, Some(followed)) => {
                followed.trust = followed.trust.max(SETTLED);
                followed.insistence.get_or_insert(Insistence::GIVEN);
                followed.tenure.grant();
                followed.choose_the_octave();
            }
            // Even these may be a ballad's eighths. So they give the beat, but not its octave.
            (Call::Ended(per_minute), Some(followed)) if BEATS.contains(&per_minute) => {
                followed.insistence.get_or_insert(Insistence::GIVEN);
            }
            // That the network agreed with bare clicks proves nothing of the band's tempo.
            (Call::Ended(_), Some(followed)) => {
                (followed.trust, followed.case) = (-LINGERING, Case::with_credit(-LINGERING));
            }
            _ => {}
        }
    }

    /// In one drum's microphone the rest of the kit is as soft as a room, so every other beat may pass for a click.
    fn hears_beats_between(&self, clicks: Pulse) -> bool {
        self.rival > PLAYED_BETWEEN && self.best.thinned_to(clicks).is_some()
    }

    /// Whether clicks on this pulse begin a song. Inside one they are its own, and taps come before them.
    fn may_be_counted_in(&self, pulse: Pulse) -> bool {
        let Some(followed) = &self.followed else {
            return true;
        };
        if !self.running {
            return !followed.vouched;
        }
        let absence = followed.before_clicks;
        let resumes = absence.ends_on_the_clock(pulse)
            || absence.seconds() < 2.0 * BREAK
                && (followed.song.pulse().period / pulse.period - 1.0).abs() < SAME_TEMPO;
        // A snare on two and four may pass for a slow count-in.
        let backbeat = absence.ends_in_another_octave(pulse);
        absence.is_break() && !self.settings.hold && !resumes && !backbeat
    }

    /// Whether four clicks are the next song's, though the last has hardly ended: their tempo is no part of it.
    /// Four hits on a drum are likelier a loose figure in the same song.
    fn is_a_segue(&self, clicks: Pulse) -> bool {
        let Some(followed) = self.followed.as_ref().filter(|_| self.running) else {
            return false;
        };
        let is_strange = |period: f64| {
            astray(clicks.period, period) > ANOTHER_TEMPO
                && off_a_cross_rhythm(clicks.period, period) > CROSSING
        };
        // The pulse itself may have slid to the clicks by now.
        !self.settings.hold
            && !self.count_in.is_on_a_drum()
            && is_strange(followed.usual)
            && followed.opening.period.is_none_or(is_strange)
    }

    /// Begins a song whose next beat is so many quarter notes past a downbeat.
    fn count_in_to(&mut self, beats: Pulse, quarters: f64) -> &mut Followed {
        let pulse = self.in_steps(beats).0;
        let followed = self.begin_counted(pulse, self.natural_step(pulse), quarters);
        (followed.sure, followed.trust) = (true, BREAK);
        followed.case = Case::with_credit(BREAK);
        followed
    }
}
