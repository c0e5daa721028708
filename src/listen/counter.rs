//! Three recurrent networks that count beats into bars of four or three: the twin of `training/listener/counter.py`.
//!
//! The listener forgets in ten seconds and knows no grid. These run once a beat, and remember the song.
//! Each alone is too sure of music that it does not know, so they vote.

use std::ops::Range;
use std::sync::LazyLock;

use super::dense::{Dense, Weights};
use super::hearing::{PLACES_IN_FOUR, PLACES_IN_THREE};
use super::likeness::Combs;
use super::step::Step;
use super::vector::{exp, floats, joined, ln, softmax, vectorised};

const VOTERS: usize = 3;
const MEMORY: usize = 64;
const COUNTS: usize = PLACES_IN_THREE.end;
const CLUES: usize = 352;
/// What it is told, and how loudly: a belief in each count, a meter that is set, and that the step was heard.
const TOLD: usize = COUNTS + 2 + 1;
const TOLD_GAIN: f32 = 4.0;

static MODEL: LazyLock<[Voter; VOTERS]> = LazyLock::new(|| {
    let weights = &mut Weights::of(include_bytes!("counter.bin"));
    std::array::from_fn(|_| Voter {
        stem: Dense::read(weights),
        gates: (Dense::read(weights), Dense::read(weights)),
        head: Dense::read(weights),
    })
});

/// A gated recurrent unit between two layers.
struct Voter {
    stem: Dense<{ CLUES + TOLD }, MEMORY>,
    /// From the stem and from memory: what to recall, what to keep, and what is new.
    gates: (Dense<MEMORY, { 3 * MEMORY }>, Dense<MEMORY, { 3 * MEMORY }>),
    head: Dense<MEMORY, COUNTS>,
}

/// The places of a bar of so many beats: three, or else four.
fn bar_of_beats(beats: usize) -> Range<usize> {
    if beats == PLACES_IN_THREE.len() {
        PLACES_IN_THREE
    } else {
        PLACES_IN_FOUR
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Counter {
    memories: [[f32; MEMORY]; VOTERS],
    combs: Combs,
    /// The beats in a bar, if that is set.
    meter: Option<usize>,
    /// In each place, for the step in progress.
    beliefs: [f32; COUNTS],
    /// The part of those that was given, until the first step is heard.
    given: [f32; COUNTS],
    /// Steps begun since the last that was heard.
    begun: usize,
}

impl Counter {
    /// Reads the weights, which allocates, so that no counter has to.
    pub(crate) fn load() {
        LazyLock::force(&MODEL);
    }

    /// With so much belief in one beat of a bar of `beats`, and the rest spread over that bar.
    pub(crate) fn new(beats: usize, by_ear: bool, beat: usize, belief: f32) -> Self {
        let bar = bar_of_beats(beats);
        let given = floats(|place| belief * f32::from(place == bar.start + beat));
        let spread = |place| f32::from(bar.contains(&place)) * (1.0 - belief) / beats as f32;
        Self {
            memories: [[0.0; _]; _],
            combs: Combs::default(),
            meter: (!by_ear).then_some(beats),
            beliefs: floats(|place| given[place] + spread(place)),
            given,
            begun: 0,
        }
    }

    /// In each beat of a bar of so many.
    pub(crate) fn beliefs(&self, beats: usize) -> &[f32] {
        &self.beliefs[bar_of_beats(beats)]
    }

    /// Moves on by a step.
    pub(crate) fn advance(&mut self) {
        for bar in [PLACES_IN_FOUR, PLACES_IN_THREE] {
            self.beliefs[bar.clone()].rotate_right(1);
            self.given[bar].rotate_right(1);
        }
        self.begun += 1;
    }

    /// Takes in the step in progress. Any that were missed are counted in bars of so many `beats`.
    pub(crate) fn hear(&mut self, step: &Step, beats: usize) {
        let missed = std::mem::take(&mut self.begun).saturating_sub(1);
        if self.combs.steps() > 0 {
            // Whole bars change nothing, so no break is too long to count through.
            for _ in 0..missed % beats {
                self.combs.skip(beats);
                self.think(None);
            }
        }
        let clues = self.clues(step);
        self.think(Some(clues));
    }

    /// In the order and on the scales of `clues` in `training/listener/steps.py`.
    fn clues(&mut self, step: &Step) -> [f32; CLUES] {
        let youth = 6.0 / (6 + self.combs.steps()) as f32;
        let (middle, length) = (step.middle, ln(2.0 * step.seconds));
        let likeness = self.combs.hear(step.sound, middle.chroma);
        joined([
            (&middle.places[..], 2.0, 0.0),
            (&middle.places.map(|odds| ln(odds + 0.01)), 0.5, 1.0),
            (&[youth, length], 1.0, 0.0),
            (step.sound.as_flattened(), 1.0, -0.5),
            (&likeness.changes, 1.0, -0.5),
            (&likeness.means[0], 0.5, 1.0),
            (likeness.teeth.as_flattened(), 1.0, 0.0),
            (&middle.gist, 0.5, 0.0),
        ])
    }

    fn think(&mut self, clues: Option<[f32; CLUES]>) {
        let mut inputs = [0.0; CLUES + TOLD];
        let flags = [
            self.meter == Some(4),
            self.meter == Some(3),
            clues.is_some(),
        ]
        .map(f32::from);
        let told = std::mem::take(&mut self.given).into_iter().chain(flags);
        inputs[..CLUES].copy_from_slice(&clues.unwrap_or([0.0; _]));
        for (input, told) in inputs[CLUES..].iter_mut().zip(told) {
            *input = TOLD_GAIN * told;
        }
        let possible = self.meter.map_or(0..COUNTS, bar_of_beats);
        self.beliefs = [0.0; _];
        for (voter, memory) in MODEL.iter().zip(&mut self.memories) {
            let votes = &mut forward(voter, &inputs, memory)[possible.clone()];
            softmax(votes);
            for (belief, vote) in self.beliefs[possible.clone()].iter_mut().zip(votes) {
                *belief += *vote / VOTERS as f32;
            }
        }
    }
}

#[inline(always)]
fn sigmoid(value: f32) -> f32 {
    let small = exp(-value.abs().min(24.0));
    (if value < 0.0 { small } else { 1.0 }) / (1.0 + small)
}

vectorised! {
    fn forward(voter: &Voter, inputs: &[f32], memory: &mut [f32; MEMORY]) -> [f32; COUNTS] {
        let heard = voter.gates.0.apply(&voter.stem.rectified(inputs));
        let known = voter.gates.1.apply(memory);
        let gates: [f32; 2 * MEMORY] = floats(|n| sigmoid(heard[n] + known[n]));
        for (n, memory) in memory.iter_mut().enumerate() {
            let (recall, keep) = (gates[n], gates[MEMORY + n]);
            let new = 2.0 * sigmoid(2.0 * (heard[2 * MEMORY + n] + recall * known[2 * MEMORY + n])) - 1.0;
            *memory = new + keep * (*memory - new);
        }
        voter.head.apply(memory)
    }
}
