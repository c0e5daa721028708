//! How like the steps before it a step sounds: the twin of `combed` in `training/listener/steps.py`.
//!
//! A comb averages the steps that lie a bar or more apart, each tooth one beat of that bar. A groove that comes
//! round early is like the wrong tooth, in any style.

use std::array::from_fn;

use super::features::{ACCENTS, Chroma};
use super::step::Sound;
use super::vector::{average_each, dot, floats, ln, squared_distance};

/// Each comb's teeth, and the rounds over which it averages. The first only remembers.
const COMBS: [(usize, usize); 4] = [(16, 1), (4, 6), (8, 3), (3, 6)];
const TEETH: usize = COMBS[0].0 + COMBS[1].0 + COMBS[2].0 + COMBS[3].0;
/// The kinds of difference: low, middle and high registers, the harmony's accents, each chroma, and their changes.
const KINDS: usize = 7;
const KIND_OF_ACCENT: [usize; ACCENTS] = [0, 0, 1, 1, 1, 2, 2, 2, 3, 3];
const SCALES: [f32; KINDS] = [8.0, 12.0, 12.0, 8.0, 2.0, 2.0, 4.0];

type Differences = [f32; KINDS];

#[derive(Clone, Copy, Debug, Default)]
struct Sketch {
    sound: Sound,
    /// Each of about unit length.
    chroma: Chroma,
    /// How far each chroma has moved in one step, and in two.
    changes: [f32; 4],
}

impl Sketch {
    /// As logarithms.
    fn differences(&self, other: &Self) -> Differences {
        let [bass, treble] = floats(|n| squared_distance(&self.chroma[n], &other.chroma[n]));
        let changes = squared_distance(&self.changes, &other.changes);
        let mut squares = [0.0; ACCENTS];
        for (ours, theirs) in self.sound.iter().zip(&other.sound) {
            squares = floats(|accent| squares[accent] + (ours[accent] - theirs[accent]).powi(2));
        }
        let mut sums = [0.0, 0.0, 0.0, 0.0, bass, treble, changes];
        for (square, kind) in squares.into_iter().zip(KIND_OF_ACCENT) {
            sums[kind] += square;
        }
        floats(|kind| ln(sums[kind] / SCALES[kind] + 0.01))
    }

    fn learn(&mut self, other: &Self, rounds: f32) {
        for (means, values) in [
            (self.sound.as_flattened_mut(), other.sound.as_flattened()),
            (self.chroma.as_flattened_mut(), other.chroma.as_flattened()),
            (&mut self.changes, &other.changes),
        ] {
            average_each(means, values, rounds);
        }
    }
}

/// What one step has in common with those before.
#[derive(Default)]
pub(super) struct Likeness {
    pub(super) changes: [f32; 4],
    /// Its mean difference from the teeth of each comb.
    pub(super) means: [Differences; COMBS.len()],
    /// How much more than that it differs from each tooth, the latest first. Zero for a tooth that has heard nothing.
    pub(super) teeth: [Differences; TEETH],
}

#[derive(Clone, Debug, Default)]
pub(super) struct Combs {
    /// One ring after another.
    teeth: [Sketch; TEETH],
    steps: usize,
}

impl Combs {
    pub(super) fn steps(&self) -> usize {
        self.steps
    }

    /// Silence, before the first step.
    fn ago(&self, steps: usize) -> &Sketch {
        &self.teeth[(self.steps + COMBS[0].0 - steps) % COMBS[0].0]
    }

    /// Compares a step, and takes it in.
    pub(super) fn hear(&mut self, sound: Sound, chroma: Chroma) -> Likeness {
        let chroma = chroma.map(|classes| {
            let length = (dot(&classes, &classes) + 0.01).sqrt();
            classes.map(|class| class / length)
        });
        let changes = from_fn(|n| {
            squared_distance(&chroma[n % 2], &self.ago(1 + n / 2).chroma[n % 2]).sqrt()
        });
        let sketch = Sketch {
            sound,
            chroma,
            changes,
        };
        let mut likeness = Likeness {
            changes,
            ..Likeness::default()
        };
        for ((ring, _), mean) in rings().zip(&mut likeness.means) {
            let (teeth, known) = (&self.teeth[ring.clone()], ring.len().min(self.steps));
            let rows = &mut likeness.teeth[ring][..known];
            for (ago, row) in (1..).zip(&mut *rows) {
                *row = sketch.differences(&teeth[(self.steps - ago) % teeth.len()]);
                *mean = floats(|kind| mean[kind] + row[kind] / known as f32);
            }
            for row in rows {
                *row = floats(|kind| row[kind] - mean[kind]);
            }
        }
        self.learn(sketch);
        likeness
    }

    /// Takes a step that was not heard to be like the one a bar of so many steps before.
    pub(super) fn skip(&mut self, bar: usize) {
        self.learn(*self.ago(bar));
    }

    fn learn(&mut self, sketch: Sketch) {
        for (ring, rounds) in rings() {
            let (round, tooth) = (self.steps / ring.len(), self.steps % ring.len());
            self.teeth[ring][tooth].learn(&sketch, rounds.min(round + 1) as f32);
        }
        self.steps += 1;
    }
}

/// Where each comb's teeth lie, with its rounds.
fn rings() -> impl Iterator<Item = (std::ops::Range<usize>, usize)> {
    COMBS.into_iter().scan(0, |end, (teeth, rounds)| {
        *end += teeth;
        Some((*end - teeth..*end, rounds))
    })
}
