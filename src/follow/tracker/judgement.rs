//! Every few frames, holds the pulse filter's best pulse against the song: to begin one, trust it, doubt it or end it.

use super::{BREAK, JUDGEMENT, Tracker};
use crate::follow::certainty::{LEAST_CERTAINTY, certainty};
use crate::follow::pulse::UPDATE_EVERY;
use crate::follow::steps::Steps;
use crate::follow::wrapped;

/// The filter's belief, and the confidence, that it takes to begin a song. Lower is sooner, and more often wrong.
const FIRST_BELIEF: f32 = 0.5;
const FIRST_CONFIDENCE: f32 = 0.35;
/// The clock may start once the seconds of trust, the confidence and the certainties of bar, octave and phase multiply to this.
const START_PROOF: f64 = 0.3;
/// A rival must have this many times the belief of the pulse that is followed.
const RIVAL_ODDS: f32 = 4.0;
/// Seconds over which the usual period is averaged.
const USUAL_SECONDS: f64 = 30.0;

impl Tracker {
    /// Follows each `hear`, and every few frames judges the pulse filter. The clock may have started in between.
    pub(in crate::follow) fn reflect(&mut self, running: bool) {
        self.running = running;
        self.unjudged = (self.unjudged + 1) % UPDATE_EVERY;
        if self.unjudged != 0 {
            return;
        }
        self.filter.update();
        let belief;
        (self.best, belief) = self.filter.best(self.recent.now());
        self.notice_a_parting();
        self.review_the_veto();
        self.review_the_opening();
        if !self.is_holding() {
            self.judge(belief);
        }
        if self.music && belief > FIRST_BELIEF {
            self.refold();
        }
    }

    /// `belief` is the filter's in its best pulse.
    fn judge(&mut self, belief: f32) {
        let (best, natural, now) = (self.best, self.natural_step(self.best), self.recent.now());
        let ticking = self.is_on_a_metronome();
        let Some(followed) = &mut self.followed else {
            if self.music && belief > FIRST_BELIEF && self.confidence > FIRST_CONFIDENCE {
                self.begin(Steps::traced(best, &self.recent), natural);
                self.count_from_the_opening();
            }
            return;
        };
        let drift = wrapped((followed.song.pulse().period / followed.usual).log2(), 1.0);
        followed.usual *= (drift * JUDGEMENT / followed.trust.clamp(1.0, USUAL_SECONDS)).exp2();
        if !self.music {
            followed.absence.grow(followed.song.pulse(), best);
            let limit = match self.settings.coast {
                _ if !self.running && !followed.sure => BREAK,
                Some(coast) => coast.0.max(if self.running { 0.0 } else { 2.0 * BREAK }),
                None => f64::INFINITY,
            };
            if followed.absence.seconds() > limit {
                self.followed = None;
            }
        } else if !followed.absence.ends_in_another_song(best)
            && belief < RIVAL_ODDS * self.filter.belief_in(followed.song.pulse(), now)
        {
            followed.trust += JUDGEMENT;
            followed.case.support(self.confidence);
            followed.absence.fade(self.confidence);
            let per_minute = followed.song.pulse().per_minute(self.filter.fold());
            let beat = if followed.vouched {
                1.0
            } else {
                let phase = certainty(self.confidence / (self.confidence + self.offbeat));
                (self.octave.certainty(per_minute) * phase).max(LEAST_CERTAINTY)
            };
            let reading = followed.song.bars().certainty() * beat;
            let proof = followed.trust * f64::from(self.confidence * reading);
            // The network counts on after the last note, for long enough to prove a song.
            followed.sure |=
                proof > START_PROOF && self.recent.is_played() && !self.count_in.is_under_way();
            if !self.running && !followed.vouched && natural != followed.song.bars().step() {
                followed.song.recount(natural, &self.settings);
                self.count_from_the_opening();
            }
            self.rejoin();
        } else {
            if ticking {
                // The network's count is still doubted, but its case begins anew when the band comes in.
                followed.case.dismiss();
            }
            followed.case.oppose(self.rival, belief);
            self.hear_rival(natural);
        }
    }
}
