//! Which note the settings make of the pulse, and what becomes of a song when they change.

use super::{BREAK, Case, Followed, Tracker};
use crate::follow::counting::{EDGE, Grouping, fold, is_compound, may_be_dotted, note_value};
use crate::follow::pulse::Pulse;
use crate::follow::steps::{FILTER_DOUBT, Steps};
use crate::follow::{Basis, Settings};

/// A signature that changes on a bar line this certain is part of the arrangement, and the count goes on with so much
/// belief. Otherwise the old one may have been a mistake, and its count is a guess.
const PLAIN_BAR_LINE: f32 = 0.8;
const ARRANGED_BELIEF: f32 = 0.7;

impl Tracker {
    pub(in crate::follow) fn set(&mut self, settings: Settings) {
        self.asked = settings;
        self.take_up_the_settings();
    }

    /// Puts them in force, but for a signature that is meant for the next bar.
    pub(super) fn take_up_the_settings(&mut self) {
        let mut settings = self.asked;
        if self.running
            && let Some(followed) = &self.followed
            && (followed.song.bars()).is_too_late_for(settings.signature)
        {
            settings.signature = self.settings.signature;
        }
        let old = std::mem::replace(&mut self.settings, settings);
        let same_range = (old.slowest, old.fastest) == (settings.slowest, settings.fastest);
        if same_range && old.signature == settings.signature {
            return;
        }
        self.step_in();
        self.restrict(fold(settings.signature));
        let Some(Followed { song, .. }) = &self.followed else {
            return;
        };
        let finer = fold(settings.signature) as f64 / fold(old.signature) as f64;
        let pulse = song.pulse_cut(finer);
        let natural = self.natural_step(pulse);
        if let Some(followed) = &mut self.followed {
            let song = &mut followed.song;
            let arranged = self.running
                && song.bars().position() < 1.0
                && song.bars().certainty() > PLAIN_BAR_LINE;
            if finer < 1.0 {
                // What spoke for the eighths does not tell which of them are beats.
                followed.case = Case::with_credit(BREAK);
            }
            if finer != 1.0 {
                let grid = Steps::new(pulse, FILTER_DOUBT / 4.0);
                song.move_to(grid, song.bars().step() / finer, 1.0, &settings);
            }
            let step = song.bars().step();
            let chosen = followed.vouched && same_range && (natural / step).log2().fract() == 0.0;
            let wanted = if chosen { step } else { natural };
            // A recount forgets what is known of the bar, and a range is often dragged or automated.
            if old.signature != settings.signature {
                song.recount(wanted, &settings);
                if arranged && !song.bars().is_pinned() {
                    song.believe_the_count(ARRANGED_BELIEF);
                }
            } else if wanted != step {
                song.count_faster(wanted / step, &settings);
                followed.choose_the_octave();
                followed.basis = Some(Basis::Player);
            }
        }
    }

    /// Has the filter cut the network's pulse into so many steps, and keep to the tempo range.
    pub(super) fn restrict(&mut self, steps: usize) {
        let pace = steps as f64 / fold(self.settings.signature) as f64;
        let outside = |per_minute| note_value(per_minute, Grouping::default(), &self.settings).1;
        self.filter
            .restrict(steps, |per_minute| outside(pace * per_minute) < EDGE);
    }

    /// Keeps the steps on the eighths, whether the network counts two of them or three.
    pub(super) fn refold(&mut self) {
        let steps = self.filter.fold();
        if may_be_dotted(self.settings.signature)
            && let Some(split) = self.recent.split(self.best.period * steps as f64)
            && split != steps
        {
            self.restrict(split);
        }
    }

    /// Quarter notes in a step of this pulse, left to the settings.
    pub(super) fn natural_step(&self, pulse: Pulse) -> f64 {
        let (signature, steps) = (self.settings.signature, fold(self.settings.signature));
        let grouping = Grouping {
            threes: self.threes,
            halved: is_compound(signature) && self.recent.split(pulse.period) == Some(2),
        };
        note_value(pulse.per_minute(steps), grouping, &self.settings).0 / steps as f64
    }
}
