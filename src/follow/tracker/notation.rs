//! Which note the settings make of the pulse, and what becomes of a song when they change.

use super::{Followed, Tracker};
use crate::follow::Settings;
use crate::follow::counting::{EDGE, Grouping, fold, is_compound, may_be_dotted, note_value};
use crate::follow::pulse::Pulse;
use crate::follow::steps::{FILTER_DOUBT, Steps};

impl Tracker {
    pub(in crate::follow) fn set(&mut self, settings: Settings) {
        let old = std::mem::replace(&mut self.settings, settings);
        let same_range = (old.slowest, old.fastest) == (settings.slowest, settings.fastest);
        if same_range && old.signature == settings.signature {
            return;
        }
        self.restrict(fold(settings.signature));
        let Some(mut pulse) = self.followed.as_ref().map(|followed| followed.song.pulse()) else {
            return;
        };
        let finer = fold(settings.signature) as f64 / fold(old.signature) as f64;
        pulse.period /= finer;
        let natural = self.natural_step(pulse);
        if let Some(Followed { song, vouched, .. }) = &mut self.followed {
            if finer != 1.0 {
                let grid = Steps::new(pulse, FILTER_DOUBT / 4.0);
                song.move_to(grid, song.bars().step() / finer, 1.0, &settings);
            }
            let step = song.bars().step();
            let chosen = *vouched && same_range && (natural / step).log2().fract() == 0.0;
            let wanted = if chosen { step } else { natural };
            // A recount forgets what is known of the bar, and a range is often dragged or automated.
            if old.signature != settings.signature || wanted != step {
                song.recount(wanted, &settings);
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
