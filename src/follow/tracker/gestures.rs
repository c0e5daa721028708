//! What the player's corrections do to the song that is followed.

use super::{Absence, Followed, Insistence, Tracker};
use crate::follow::count_in::CLICKS;
use crate::follow::counting::{felt_beat, fold};
use crate::follow::pulse::Pulse;
use crate::follow::steps::Steps;
use crate::follow::{Basis, Gesture, whole_octaves};

/// Seconds in one nudge, and in all of them together.
const NUDGE: f64 = 0.01;
const MOST_NUDGE: f64 = 0.25;
/// The share of the period by which a tap may be off the run so far.
const TAP_LEEWAY: f64 = 0.3;
/// How well taps or clicks give the period, as a share of it.
const TAP_DOUBT: f64 = 0.015;
/// The network's agreement with the filter's best pulse above which that pulse's tempo is better than a hand's.
const HEARD: f32 = 0.3;
/// Seconds into a song for which that tempo is only a guess, however well the network agrees.
const FIRST_GUESS: f64 = 1.5;
/// The tempi that doubling and halving stay within.
const COUNTABLE: std::ops::Range<f64> = 20.0..480.0;
/// The belief that a count-in ends on a downbeat. Some count three, or eight.
const COUNT_IN_BELIEF: f32 = 0.9;

impl Followed {
    fn vouch_for_the_tempo(&mut self) {
        self.vouched = true;
        self.choose_the_octave();
    }

    /// For the map, which would otherwise find its own.
    pub(super) fn choose_the_octave(&mut self) {
        self.counted.get_or_insert(self.song.seconds_a_quarter());
    }

    /// After a move that has left the clock as it was.
    pub(super) fn keep_a_given_count(&mut self) {
        if self.basis == Some(Basis::Player) && !self.song.bars().is_pinned() {
            self.song.believe_the_count(COUNT_IN_BELIEF);
        }
    }

    /// Four, or a shorter bar's worth, of beats that are so many quarter notes long.
    fn taps_to_count_in(&self, felt: f64) -> usize {
        CLICKS.min((self.song.bars().signature().bar().0 / felt) as usize)
    }

    /// Whether so many taps on these beats, begun in a break, have counted in another song.
    fn is_counted_out(&self, count: usize, beats: Pulse, felt: f64) -> bool {
        let period = beats.period * self.song.bars().step() / felt;
        count == self.taps_to_count_in(felt)
            && (self.before_taps).ends_in_another_song(Pulse { period, ..beats })
    }
}

impl Tracker {
    /// Settles what might still be taken back, so that the player's change is not taken back with it.
    pub(super) fn step_in(&mut self) {
        let coasting = self.is_coasting();
        if let Some(followed) = &mut self.followed {
            followed.end_the_stabs(coasting);
            followed.lull = None;
        }
    }

    pub(in crate::follow) fn gesture(&mut self, gesture: Gesture, now: f64) {
        self.step_in();
        match (gesture, &mut self.followed) {
            (Gesture::Restart, _) => self.forget(),
            (Gesture::Tap, _) => self.tap(now),
            (_, None) => {}
            (Gesture::One, Some(followed)) => {
                followed.song.name_the_one(now, &self.settings);
                (followed.named, followed.sure) = (Some(now), true);
            }
            (Gesture::Double | Gesture::Halve, Some(followed)) => {
                let factor = if gesture == Gesture::Double { 2.0 } else { 0.5 };
                if COUNTABLE.contains(&(60.0 / followed.song.seconds_a_quarter() * factor)) {
                    followed.song.count_faster(factor, &self.settings);
                    followed.vouch_for_the_tempo();
                }
            }
            (Gesture::HalfBeat, Some(followed)) => {
                followed.song.shift();
                followed.vouched = true;
                followed.keep_its_phase(self.confidence);
            }
            (Gesture::Earlier, Some(followed)) => {
                followed.nudge = (followed.nudge - NUDGE).max(-MOST_NUDGE)
            }
            (Gesture::Later, Some(followed)) => {
                followed.nudge = (followed.nudge + NUDGE).min(MOST_NUDGE)
            }
        }
    }

    /// A pulse of felt beats as one of steps, with the quarter notes in a step.
    pub(super) fn in_steps(&self, beats: Pulse) -> (Pulse, f64) {
        let steps = fold(self.settings.signature) as f64;
        (
            Pulse {
                period: beats.period / steps,
                ..beats
            },
            felt_beat(self.settings.signature) / steps,
        )
    }

    /// Begins a song on a pulse that was tapped or clicked. Its next step is so many `quarters` past a downbeat.
    pub(super) fn begin_counted(
        &mut self,
        pulse: Pulse,
        step: f64,
        quarters: f64,
    ) -> &mut Followed {
        let followed = self.begin(Steps::new(pulse, TAP_DOUBT), step);
        followed
            .song
            .place(pulse.next, quarters, 1.0, COUNT_IN_BELIEF);
        followed.basis = Some(Basis::Player);
        followed
    }

    /// The felt beats that the taps mean. A hand gives the tempo so roughly that the clock could slip to the offbeat.
    /// So while the band is heard, taps that come near an octave of its tempo are taken to mean that.
    fn tapped(&self) -> Option<Pulse> {
        let rough = self.taps.pulse()?;
        let young = |opening: f64| self.recent.now() - opening < FIRST_GUESS;
        if self.is_coasting() || self.rival < HEARD || self.recent.opening().is_some_and(young) {
            return Some(rough);
        }
        let heard = self.best.period * self.filter.fold() as f64;
        let meant = heard * whole_octaves(rough.period / heard);
        self.taps.pulse_with(meant).or(Some(rough))
    }

    fn tap(&mut self, now: f64) {
        if !self.taps.add(now, TAP_LEEWAY) {
            return;
        }
        self.spill.hear_tap();
        let felt = felt_beat(self.settings.signature);
        let present = self
            .followed
            .as_ref()
            .map(|followed| followed.song.seconds_a_quarter() * felt);
        let Some(beats) = self.tapped().or(present.map(|period| Pulse {
            period,
            next: now + period,
        })) else {
            return;
        };
        self.weigh_taps(beats);
        let (pulse, step) = self.in_steps(beats);
        let count = self.taps.count();
        if let (1, Some(followed)) = (count, &mut self.followed) {
            followed.before_taps = followed.absence;
        }
        let confidence = self.confidence_in_the_grid() * f32::from(!self.is_coasting());
        let insistence =
            (count >= CLICKS).then(|| Insistence::tapped(pulse, self.best, &self.recent));
        let followed = match &mut self.followed {
            Some(followed) if self.running && !followed.is_counted_out(count, beats, felt) => {
                let song = &mut followed.song;
                if confidence < HEARD || !song.count_to(pulse, step, &self.settings) {
                    let before = if count > 1 { now - beats.period } else { now };
                    let grid = Steps::new(pulse, TAP_DOUBT);
                    song.take_taps(grid, step, [before, now], &self.settings);
                }
                followed
            }
            _ => {
                // In a count-in, the first tap is the one.
                let followed = self.begin_counted(pulse, step, count as f64 * felt);
                followed.sure = count >= followed.taps_to_count_in(felt);
                followed
            }
        };
        (followed.absence, followed.parting, followed.nudge) = (Absence::default(), None, 0.0);
        followed.vouch_for_the_tempo();
        followed.keep_its_phase(confidence);
        followed.case.dismiss();
        followed.insistence = insistence.or(followed.insistence);
    }
}
