//! Which step of the bar the band is on, and whether the bar has three beats or four.

mod challenge;
mod filter;
mod groove;
mod shift;
mod standing;
mod watch;

use super::counting::felt_beat;
use super::symmetry::Symmetry;
use crate::listen::{Counter, PLACES, Sound, Step, Uneven};
use crate::time::Signature;
use challenge::Challenge;
use filter::{BarFilter, MOST_PLACES};
use standing::Standing;
use watch::Watch;

/// How many times likelier another count must be before a running clock takes it up.
/// The filter hears the same evidence over and over, and so overstates its odds.
const COUNTERS_PERSUASION: f32 = 3.0;
const FILTERS_PERSUASION: f32 = 40.0;
/// The filter may have ruled out the present count and still be torn between others. To overrule the counter, it needs this in one.
const OVERRULING_BELIEF: f32 = 0.75;
/// The belief with which the counter begins again when the filter overrules it. Clicks and taps give as much.
const PLAIN_BELIEF: f32 = 0.9;
/// The same when it has strayed with nothing to go by.
const KEPT_BELIEF: f32 = 0.5;
/// The signatures that are told apart by ear.
const BY_EAR: [Signature; 2] = [Signature::FOUR_FOUR, Signature::THREE_FOUR];

/// What was heard of the bar during one step.
pub(super) struct Clue {
    pub(super) places: [f32; PLACES],
    /// The probability that the step began with a downbeat.
    pub(super) downbeat: f32,
}

impl Clue {
    /// The odds of being on `step` of a bar of `steps` pulses.
    pub(super) fn odds(&self, step: usize, steps: usize) -> f32 {
        let [a, b, c, d, x, y, z, first, later] = self.places;
        let unlike = |first: f32, later: f32| {
            if step == 0 {
                first
            } else {
                later / (steps - 1) as f32
            }
        };
        match steps {
            2 => [a + c, b + d][step] + unlike(x + first, y + z + later),
            _ if steps.is_multiple_of(3) && !steps.is_multiple_of(4) => {
                [x, y, z][step % 3] + unlike(a + first, b + c + d + later)
            }
            // A bar of five is often heard as one of four, and the first beat of another.
            _ => [a, b, c, d][step % 4] + unlike(x + first, y + z + later),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Bars {
    signature: Signature,
    /// Quarter notes in a step.
    step: f64,
    /// Steps from the downbeat to the step in progress. It has a fraction after a half-beat shift.
    position: f64,
    /// Bar lines since the downbeat from which the count was last placed.
    passed: f64,
    /// Steps by which it has been shifted since then, if the position does not show that.
    crossed: f64,
    /// Whether the meter is chosen as well.
    by_ear: bool,
    folded: bool,
    /// Whether the player has said where the downbeat is.
    pinned: bool,
    /// None while the downbeat is not listened for.
    filter: Option<BarFilter>,
    /// In 4/4 and 3/4 it chooses the count, and the filter hears it in place of the network.
    counter: Option<Counter>,
    /// It stands for both while a count in 4/4 or 3/4 is pinned.
    watch: Option<Watch>,
    standing: Standing,
    /// It is heard only where there is no counter.
    challenge: Challenge,
}

impl Bars {
    /// It only counts, from the downbeat, until it is placed.
    pub(super) fn new(signature: Signature, by_ear: bool, step: f64, folded: bool) -> Self {
        Self {
            signature,
            step,
            position: 0.0,
            passed: 0.0,
            crossed: 0.0,
            by_ear: by_ear && step == 1.0,
            folded,
            pinned: false,
            filter: None,
            counter: None,
            watch: None,
            standing: Standing::new(0.0),
            challenge: Challenge::default(),
        }
    }

    pub(super) fn signature(&self) -> Signature {
        self.signature
    }

    pub(super) fn step(&self) -> f64 {
        self.step
    }

    pub(super) fn position(&self) -> f64 {
        self.position
    }

    /// The position, counted on over the bar lines since it was last placed.
    pub(super) fn running_count(&self) -> f64 {
        self.passed * self.steps() + self.position
    }

    pub(super) fn is_pinned(&self) -> bool {
        self.pinned
    }

    pub(super) fn may_turn_to_three(&self) -> bool {
        self.by_ear && !self.pinned && self.signature != Signature::THREE_FOUR
    }

    /// Those that it chooses among.
    fn signatures(&self) -> impl Iterator<Item = Signature> + use<> {
        let (choices, count) = if self.by_ear {
            (BY_EAR, BY_EAR.len())
        } else {
            ([self.signature; _], 1)
        };
        choices.into_iter().take(count)
    }

    fn steps_of(&self, signature: Signature) -> f64 {
        signature.bar().0 / self.step
    }

    pub(super) fn steps(&self) -> f64 {
        self.steps_of(self.signature)
    }

    /// Whether a change to this signature must be meant for the next bar, since this one is on its last beat
    /// or is too long for it. The count lags the band, so that holds until just past the bar line.
    pub(super) fn is_too_late_for(&self, signature: Option<Signature>) -> bool {
        let beat = (felt_beat(Some(self.signature)) / self.step).max(1.0);
        let room = self.steps_of(signature.unwrap_or(Signature::FOUR_FOUR));
        self.position >= (self.steps() - beat).min(room).max(1.0)
    }

    /// The step that is being counted.
    fn held(&self) -> usize {
        (self.position as usize).min((self.steps() as usize).saturating_sub(1))
    }

    fn belief_in(&self, signature: Signature, step: usize) -> f32 {
        match (&self.counter, &self.filter) {
            (Some(counter), _) => counter.beliefs(self.steps_of(signature) as usize)[step],
            (None, Some(filter)) => filter.belief_in(step),
            (None, None) => 1.0,
        }
    }

    pub(super) fn certainty(&self) -> f32 {
        self.belief_in(self.signature, self.held())
    }

    /// Sets the count, with this much belief in it. Full belief pins it.
    pub(super) fn place(&mut self, position: f64, belief: f32) {
        self.standing = Standing::new(belief);
        self.recount(position, belief);
    }

    /// The same by ear. The standing is kept, or else one whim would open the way to the next.
    fn recount(&mut self, position: f64, belief: f32) {
        (self.passed, self.crossed) = (position.div_euclid(self.steps()), 0.0);
        (self.position, self.pinned) = (position.rem_euclid(self.steps()), belief >= 1.0);
        self.challenge = Challenge::default();
        let (held, steps) = (self.held(), self.steps() as usize);
        let audible = self.steps().fract() == 0.0 && (2..=MOST_PLACES).contains(&steps);
        let known = audible && matches!(steps, 3 | 4) && self.step == 1.0 && !self.folded;
        self.watch = (known && self.pinned).then(|| Watch::new(steps, held));
        self.counter =
            (known && !self.pinned).then(|| Counter::new(steps, self.by_ear, held, belief));
        self.filter = (audible && !self.pinned)
            .then(|| BarFilter::new(steps, held, if known { 0.0 } else { belief }));
    }

    /// Counts the next step.
    pub(super) fn advance(&mut self) {
        self.passed += (self.position + 1.0).div_euclid(self.steps());
        self.position = (self.position + 1.0).rem_euclid(self.steps());
        self.filter.iter_mut().for_each(BarFilter::advance);
        self.counter.iter_mut().for_each(Counter::advance);
        self.watch.iter_mut().for_each(Watch::advance);
    }

    /// Weighs what was heard during the step in progress, and recounts if that persuades. `downbeat` is the
    /// probability of one `steps_ago`, of which the network has hindsight.
    pub(super) fn weigh(&mut self, heard: &Step, downbeat: f32, steps_ago: usize, running: bool) {
        let (held, steps, places) = (self.held(), self.steps() as usize, heard.middle.places);
        if let Some(step) = (self.watch.as_mut()).and_then(|watch| watch.weigh(heard, held)) {
            self.position = step as f64 + self.position.fract();
        }
        if let Some(counter) = &mut self.counter {
            counter.hear(heard, steps);
        }
        self.standing.hear(self.certainty(), steps);
        if self.filter.is_none() {
            return;
        }
        if self.counter.is_some() {
            return self.follow_the_counter(&heard.sound, running);
        }
        let known = Uneven::of(self.signature, steps).map(|meter| meter.odds(places, Some(heard)));
        let folded = self.folded;
        let odds = |place: usize| match &known {
            Some(odds) => odds(place),
            None if folded && place == steps_ago % steps => downbeat,
            None if folded => 0.1,
            None => Clue { places, downbeat }.odds(place, steps),
        };
        self.follow_the_filter(odds, &heard.sound, running);
    }

    fn follow_the_counter(&mut self, sound: &Sound, running: bool) {
        let (held, steps) = (self.held(), self.steps() as usize);
        let (Some(counter), Some(filter)) = (&self.counter, &mut self.filter) else {
            return;
        };
        let counts = counter.beliefs(steps);
        filter.weigh(|place| counts[place], sound, held, self.standing.loyalty());
        // A machine's groove may come round early by one telltale note, which the counter takes for a whim.
        let least = OVERRULING_BELIEF.max(FILTERS_PERSUASION * filter.belief_in(held));
        if let Some(place) = (0..steps).find(|&place| filter.belief_in(place) > least) {
            self.recount(place as f64 + self.position.fract(), PLAIN_BELIEF);
        } else if self.take_likeliest(COUNTERS_PERSUASION * self.standing.inertia(), running) {
            self.filter = Some(BarFilter::new(self.steps() as usize, self.held(), 0.0));
        }
    }

    fn follow_the_filter(&mut self, odds: impl Fn(usize) -> f32, sound: &Sound, running: bool) {
        let (held, steps) = (self.held(), self.steps() as usize);
        let Some(filter) = &mut self.filter else {
            return;
        };
        // What the network heard at a short bar soon fades, so a rival that persuades has the favour while it waits.
        let rival = self.challenge.place(held, steps);
        let persuades = filter.belief_in(rival) > FILTERS_PERSUASION * filter.belief_in(held);
        let favoured = if persuades { rival } else { held };
        filter.weigh(
            odds,
            sound,
            favoured,
            self.standing.loyalty_without_counter(),
        );
        let has_stood = self.challenge.hear(filter.likeliest(), held, steps) || !running;
        if has_stood && self.take_likeliest(FILTERS_PERSUASION, running) {
            self.challenge = Challenge::default();
        }
    }

    /// Counts from a click track's accent, if there is one and the downbeat is listened for. Returns whether it did.
    pub(super) fn take_accent(&mut self, symmetry: &Symmetry) -> bool {
        let accent = |signature| {
            let step = symmetry.accent(self.steps_of(signature) as usize)?;
            Some((signature, step))
        };
        let found = (self.filter.as_ref()).and_then(|_| self.signatures().find_map(accent));
        if let Some((signature, step)) = found {
            self.signature = signature;
            self.place(step as f64 + self.position.fract(), PLAIN_BELIEF);
        }
        found.is_some()
    }

    pub(super) fn count(&self) -> (Signature, f64) {
        (self.signature, self.position)
    }

    /// Takes back a recount, if the old count is as good for a sound that repeats after so many steps.
    pub(super) fn go_back_to(&mut self, (signature, position): (Signature, f64), period: usize) {
        let whole = |steps: f64| (steps.abs().round() as usize).is_multiple_of(period);
        let as_good = whole(self.steps_of(signature))
            && (self.signature != signature || whole(self.position - position));
        if as_good && !self.pinned && self.count() != (signature, position) {
            self.signature = signature;
            self.recount(position, KEPT_BELIEF);
        }
    }

    /// Takes up the likeliest count, which for a running clock must be so many times likelier. Returns whether it did.
    fn take_likeliest(&mut self, margin: f32, running: bool) -> bool {
        let enough = if running { margin } else { 1.0 } * self.certainty();
        let mut most = enough;
        for signature in self.signatures() {
            for step in 0..self.steps_of(signature) as usize {
                let belief = self.belief_in(signature, step);
                if belief > most {
                    (most, self.signature) = (belief, signature);
                    self.position = step as f64 + self.position.fract();
                }
            }
        }
        most > enough
    }
}
