//! The one reading of the music that is being followed: a grid of steps, and their count in bars.

mod corrections;

use super::bars::Bars;
use super::counting::{fold, is_uneven};
use super::imprint::Imprint;
use super::pulse::{Pulse, Ring};
use super::recent::{Recent, reach_of_opening};
use super::steps::{Lead, Steps};
use super::symmetry::Symmetry;
use super::{FRAME, Settings, wrapped};
use crate::listen::{HINDSIGHT, Hearing, Middle, Step, likeness};
use crate::time::Signature;

/// The share of a step after which its place in the bar is weighed, in time for the next step.
const WEIGH_AT: f64 = 0.75;
/// The belief in a count that is carried over to another pulse, or taken from a song's first sound.
const GUESSED_BELIEF: f32 = 0.3;
/// The belief in an uneven song's first sound. Its groove may not tell 4+3 from 3+4, so this earns some loyalty.
/// Much more would hold on to a pickup.
const UNEVEN_OPENING_BELIEF: f32 = 0.7;
/// Steps for which a change of tempo has gone on, at the least, by the time that a rival is taken up for it.
const STEPS_APART: f64 = 3.0;
/// Octaves within which another pulse may be the same beat at a new tempo.
pub(super) const NEAR_TEMPO: f64 = 0.25;
/// How well a band keeps to its stride, as a share of the period.
const STRIDE_DOUBT: f64 = 0.005;
/// The times as unlike that a waltz's other beats are, and the unlikeness that counts for nothing.
const WALTZ_CONTRAST: f32 = 5.0;
const SAME_DRUM: f32 = 0.01;

#[derive(Clone, Debug)]
pub(super) struct Song {
    grid: Steps,
    /// It counts the step before the grid's next.
    bars: Bars,
    /// Of the step in progress; none once it is weighed.
    middle: Option<Middle>,
    /// On the grid's phases.
    imprint: Imprint,
    symmetry: Symmetry,
}

impl Song {
    /// `step` is the quarter notes in a step.
    pub(super) fn new(grid: Steps, step: f64, settings: &Settings) -> Self {
        let (signature, fold) = (
            settings.signature.unwrap_or(Signature::FOUR_FOUR),
            fold(settings.signature),
        );
        let mut bars = Bars::new(signature, settings.signature.is_none(), step, fold > 1);
        bars.place(0.0, 0.0);
        Self {
            grid,
            bars,
            middle: Some(Middle::EMPTY),
            imprint: Imprint::BLANK,
            symmetry: Symmetry::default(),
        }
    }

    pub(super) fn pulse(&self) -> Pulse {
        self.grid.pulse()
    }

    /// Its pulse in steps that are so many times finer. Coarser ones are counted from the downbeat.
    pub(super) fn pulse_cut(&self, finer: f64) -> Pulse {
        let Pulse { period, next } = self.pulse();
        let skipped = (-self.bars.position().floor() - 1.0).rem_euclid(finer.recip());
        Pulse {
            period: period / finer,
            next: next + skipped * period,
        }
    }

    /// How well the last bar or so has sounded as this song does: on the grid, and at best on another phase.
    pub(super) fn fit(&self) -> (f32, f32) {
        self.imprint.fit()
    }

    /// The period that the band has kept to.
    pub(super) fn stride(&self) -> f64 {
        self.grid.stride()
    }

    /// Seconds to add to the next step, given the filter's best pulse.
    pub(super) fn lean_to(&self, filtered: Pulse) -> f64 {
        self.grid.lean_to(filtered, self.imprint.doubt())
    }

    pub(super) fn bars(&self) -> &Bars {
        &self.bars
    }

    /// Whether it is counted in four by ear, while the step in progress sounds like the third before it and no other.
    /// The counter takes a bar more to hear that.
    pub(super) fn may_be_a_waltz(&self, recent: &Recent) -> bool {
        if !self.bars.may_turn_to_three() {
            return false;
        }
        let Pulse { period, next } = self.pulse();
        let timbre = |ago: u8| recent.timbre_at(next - f64::from(ago + 1) * period);
        let now = timbre(0);
        let [one, two, three, four] =
            [1, 2, 3, 4].map(|ago| 1.0 + SAME_DRUM - likeness(&now, &timbre(ago)));
        one.min(two).min(four) > WALTZ_CONTRAST * three
    }

    pub(super) fn seconds_a_quarter(&self) -> f64 {
        self.pulse().period / self.bars.step()
    }

    /// Quarter notes from the last counted downbeat to a time.
    pub(super) fn quarters_at(&self, seconds: f64) -> f64 {
        (self.bars.position() + 1.0 + self.pulse().phase_at(seconds)) * self.bars.step()
    }

    /// Counts so that a time is as near as whole multiples of `grain` steps allow to so many quarters into the bar.
    pub(super) fn place(&mut self, seconds: f64, quarters: f64, grain: f64, belief: f32) {
        let position =
            self.bars.position() + (quarters - self.quarters_at(seconds)) / self.bars.step();
        self.bars.place((position / grain).round() * grain, belief);
    }

    /// Keeps the count only as a guess, even if the player gave it.
    pub(super) fn doubt_the_count(&mut self) {
        self.believe_the_count(GUESSED_BELIEF);
    }

    pub(super) fn believe_the_count(&mut self, belief: f32) {
        self.bars.place(self.bars.position(), belief);
    }

    /// Takes a song's first sound for a downbeat, if it lies on a step and the player has not named one.
    /// Most are, but some are a pickup. Returns whether it did.
    pub(super) fn open_at(&mut self, seconds: f64) -> bool {
        let Pulse { period, next } = self.pulse();
        let opens = wrapped(seconds - next, period).abs() < reach_of_opening(seconds)
            && !self.bars.is_pinned();
        if opens {
            let belief = if is_uneven(self.bars.signature()) {
                UNEVEN_OPENING_BELIEF
            } else {
                GUESSED_BELIEF
            };
            self.place(seconds, 0.0, 1.0, belief);
        }
        opens
    }

    /// Keeps the grid and the last downbeat, and counts steps of `step` quarter notes under new settings.
    pub(super) fn recount(&mut self, step: f64, settings: &Settings) {
        let (position, belief) = (self.bars.position(), self.carried_belief());
        let signature = settings.signature.unwrap_or(match self.bars.signature() {
            Signature::THREE_FOUR => Signature::THREE_FOUR,
            _ => Signature::FOUR_FOUR,
        });
        self.bars = Bars::new(
            signature,
            settings.signature.is_none(),
            step,
            fold(settings.signature) > 1,
        );
        self.bars.place(position, belief);
    }

    /// Moves to another pulse, in steps of `step` quarter notes, and keeps the count as nearly as `grain` allows.
    pub(super) fn move_to(&mut self, grid: Steps, step: f64, grain: f64, settings: &Settings) {
        self.move_at(grid.pulse().next, grid, step, grain, settings);
    }

    /// The same, keeping the count as it stands at a time.
    fn move_at(&mut self, seconds: f64, grid: Steps, step: f64, grain: f64, settings: &Settings) {
        let quarters = self.quarters_at(seconds);
        self.recount(step, settings);
        (self.grid, self.middle, self.imprint) = (grid, Some(Middle::EMPTY), Imprint::BLANK);
        self.place(seconds, quarters, grain, self.carried_belief());
    }

    /// Moves to the same beat at a new tempo, and keeps what is known of the bar if it can. By now the two
    /// may be over half a step apart, so the count is carried across from when they were closer.
    pub(super) fn catch_up(&mut self, grid: Steps) {
        let closer = grid.pulse().next - STEPS_APART * grid.pulse().period;
        let passed = self.pulse().phase_at(closer) + STEPS_APART;
        self.grid = grid;
        match passed.round() {
            0.0 => {}
            1.0 => self.advance(),
            steps => self
                .bars
                .place(self.bars.position() + steps, self.carried_belief()),
        }
    }

    /// Forgets the beats that were heard, for a pulse whose next step is the present one's.
    pub(super) fn go_on_from(&mut self, pulse: Pulse) {
        self.grid = Steps::new(pulse, STRIDE_DOUBT);
    }

    fn advance(&mut self) {
        self.bars.advance();
        self.middle = Some(Middle::EMPTY);
    }

    fn carried_belief(&self) -> f32 {
        if self.bars.is_pinned() {
            1.0
        } else {
            GUESSED_BELIEF
        }
    }

    /// The odds of each phase for the frame at `now`, by how this song has sounded. It learns from the
    /// frame as far as it has `confidence` in the grid.
    pub(super) fn recognise(&mut self, heard: &Hearing, now: f64, confidence: f32) -> Ring {
        let pulse = self.pulse();
        self.imprint
            .hear(heard, pulse.phase_at(now), pulse.period, confidence.powi(2))
    }

    /// Moves on by a frame. Unless the music leads, it coasts. Bars are weighed only if `agreed`, when
    /// the network is counting the same pulse.
    pub(super) fn follow(
        &mut self,
        recent: &Recent,
        heard: &Hearing,
        lead: Lead,
        agreed: bool,
        running: bool,
    ) {
        if self.grid.follow(recent, lead) {
            self.advance();
        }
        let Pulse { period, next } = self.pulse();
        let phase = self.pulse().phase_at(recent.now());
        let heard_out = self.symmetry.hear(heard, phase);
        if heard_out && lead == Lead::Music && self.bars.take_accent(&self.symmetry) {
            // The step needs no weighing.
            self.middle = None;
        }
        let (Lead::Music, Some(middle), true) = (lead, &mut self.middle, agreed) else {
            return;
        };
        middle.add(heard);
        if recent.now() + FRAME > next - (1.0 - WEIGH_AT) * period {
            let steps_ago = (HINDSIGHT as f64 * FRAME / period - WEIGH_AT + 0.2).ceil();
            let downbeat = recent
                .around(next - (1.0 + steps_ago) * period, FRAME)
                .map(|(_, frame)| frame.downbeat)
                .fold(0.0, f32::max);
            // So late in the step, the places heard may be those of the next.
            if recent.now() < next - 0.1 * period || middle.frames > 1.0 {
                let step = Step {
                    sound: recent.sound_of(next - period, period),
                    middle,
                    seconds: period as f32,
                };
                let count = self.bars.count();
                self.bars
                    .weigh(&step, downbeat, steps_ago as usize, running);
                if running && let Some(period) = self.symmetry.period() {
                    self.bars.go_back_to(count, period);
                }
            }
            self.middle = None;
        }
    }
}
