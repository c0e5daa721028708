//! A beat that was counted in or tapped, against a network that hears another note as the beat.
//!
//! The network forgets a count-in within seconds, and in a syncopated groove it may then settle on any sixteenth.
//! The band has not moved, and its hits show that. So while they go on as before, they alone time the grid.

use super::tenure::{PLAIN, STRUCK_STEPS};
use super::{Followed, Tracker};
use crate::follow::certainty::agreement;
use crate::follow::count_in::CLICKS;
use crate::follow::pulse::Pulse;
use crate::follow::recent::Recent;
use crate::follow::{FRAME, wrapped};
use crate::listen::{Hearing, average};

/// The network's agreement under which it is hearing something else, and the frames over which that is averaged.
/// Much longer, and the grid would have slid after it.
const DISSENT: f32 = 0.42;
const AGREEMENT_FRAMES: f32 = 15.0;
/// The share of a step within which a hit is on it.
const ON_THE_STEP: f64 = 0.1;
/// The share of the steps that must have one: to begin to insist, and to go on.
const STRUCK: [f32; 2] = [0.55, 0.3];
/// The same for how well the groove must fit the grid, beside the best that it fits another phase.
const FIT: [f32; 2] = [0.7, 0.6];
/// Once the network has accepted the beat, its leaving more likely means that the band has turned round.
const FIT_ONCE_ACCEPTED: [f32; 2] = [1.1, 1.0];
/// The fit under which there is no groove.
const LEAST_FIT: f32 = 0.05;
/// The seconds of plain agreement by which the network has accepted the beat.
const ACCEPTED: f64 = 2.5;
/// The confidence under which the grid may slide unnoticed, the seconds of that or of coasting after which the given
/// beat is lost, and the confidence at which it is safe again.
const VAGUE: f32 = 0.3;
const ADRIFT: f64 = 3.0;
const SAFE: f32 = 0.5;
/// Stands for the confidence meanwhile, so that the groove is still learned, and taps along with it leave it alone.
const OWN_CONFIDENCE: f32 = 0.6;
/// Seconds by which taps that mean the network's beat or its offbeat may miss it.
const ROUGH_HAND: f64 = 0.08;
/// Seconds in which the groove is learned anew, after taps on another note.
const LEARNING: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Insistence {
    agreement: f32,
    struck: f32,
    /// Seconds of plain agreement so far, of vagueness lately, and of learning still to do.
    accepted: f64,
    adrift: f64,
    learning: f64,
    insists: bool,
}

fn is_struck(seconds: f64, period: f64, recent: &Recent) -> bool {
    recent.attack_near(seconds, ON_THE_STEP * period).is_some()
}

impl Insistence {
    pub(super) const GIVEN: Self = Self {
        agreement: 1.0,
        struck: 0.5,
        accepted: 0.0,
        adrift: 0.0,
        learning: 0.0,
        insists: false,
    };

    /// After a run of taps on these steps. It begins at once if they fall on hits, and well off the pulse that is `heard`.
    pub(super) fn tapped(taps: Pulse, heard: Pulse, recent: &Recent) -> Self {
        let last = taps.next - taps.period;
        if wrapped(last - heard.next, heard.period / 2.0).abs() < ROUGH_HAND {
            return Self::GIVEN;
        }
        // The last tap's hit may be still to come.
        let earlier = (1..=CLICKS).map(|ago| last - ago as f64 * taps.period);
        let struck = earlier.filter(|&step| is_struck(step, taps.period, recent));
        Self {
            agreement: 0.0,
            struck: struck.count() as f32 / CLICKS as f32,
            learning: LEARNING,
            ..Self::GIVEN
        }
    }

    /// Takes in a frame of music: the network's agreement with the grid, its `confidence` lately, and the groove's fit.
    fn weigh(&mut self, agreement: f32, confidence: f32, (here, elsewhere): (f32, f32)) {
        average(&mut self.agreement, agreement, AGREEMENT_FRAMES);
        self.accepted += FRAME * f64::from(confidence > PLAIN);
        self.learning -= FRAME;
        let fit = if self.accepted > ACCEPTED {
            FIT_ONCE_ACCEPTED
        } else {
            FIT
        };
        let going = usize::from(self.insists);
        let goes_on = self.learning > 0.0 || here > LEAST_FIT.max(fit[going] * elsewhere);
        self.insists = self.agreement < DISSENT && self.struck > STRUCK[going] && goes_on;
        if confidence > SAFE {
            self.adrift = 0.0;
        } else if confidence < VAGUE && !self.insists {
            self.adrift += FRAME;
        }
    }
}

impl Followed {
    pub(super) fn insists(&self) -> bool {
        self.tenure.holds() || self.insistence.is_some_and(|insistence| insistence.insists)
    }
}

impl Tracker {
    /// The network's, unless it is overruled.
    pub(super) fn confidence_in_the_grid(&self) -> f32 {
        if self.followed.as_ref().is_some_and(Followed::insists) {
            OWN_CONFIDENCE
        } else {
            self.confidence
        }
    }

    /// Whether the step that this frame has heard out had a hit. None between steps.
    fn was_struck(&self) -> Option<bool> {
        let pulse = self.followed.as_ref()?.song.pulse();
        (self.recent.since(pulse) >= 0.0).then(|| is_struck(pulse.next, pulse.period, &self.recent))
    }

    /// Moves on by a frame, before the song does.
    pub(super) fn review_the_insistence(&mut self, heard: &Hearing) {
        let (listening, struck) = (self.running && !self.is_coasting(), self.was_struck());
        self.review_the_tenure(heard, struck, listening);
        let Some(followed) = &mut self.followed else {
            return;
        };
        followed.insistence.take_if(|given| given.adrift > ADRIFT);
        let Some(insistence) = &mut followed.insistence else {
            return;
        };
        if let Some(struck) = struck {
            average(&mut insistence.struck, f32::from(struck), STRUCK_STEPS);
        }
        if listening {
            let phase = followed.song.pulse().phase_at(self.recent.now());
            let (agreed, _) = agreement(&heard.phase, phase, self.filter.fold());
            insistence.weigh(agreed, self.confidence, followed.song.fit());
        } else {
            (insistence.insists, insistence.adrift) = (false, insistence.adrift + FRAME);
        }
    }
}
