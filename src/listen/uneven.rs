//! Finds the bar line in uneven meters: the twin of `training/listener/uneven.py`.
//!
//! The listener knows bars of four and three. In any other it counts on past the bar line, and corrects itself a
//! beat later. So its downbeats are mostly wrong there, but this small network knows the stumble.

use std::sync::LazyLock;

use super::dense::{Dense, Weights};
use super::step::Step;
use super::vector::{joined, ln, softmax, vectorised};
use crate::time::Signature;

/// The signatures that it knows. Each beat of them is a step.
pub(super) const METERS: [(usize, u32); 6] = [(5, 4), (6, 4), (7, 4), (5, 8), (7, 8), (11, 8)];
/// The steps of all those bars.
const PLACES: usize = 41;
const CLUES: usize = 122;
const HIDDEN: usize = 64;

struct Reader {
    stem: Dense<CLUES, HIDDEN>,
    head: Dense<HIDDEN, PLACES>,
}

static READER: LazyLock<Reader> = LazyLock::new(|| {
    let weights = &mut Weights::of(include_bytes!("uneven.bin"));
    Reader {
        stem: Dense::read(weights),
        head: Dense::read(weights),
    }
});

/// One of the meters that the network knows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Uneven {
    /// Where its steps lie among all the meters'.
    first: usize,
    steps: usize,
}

impl Uneven {
    /// Reads the weights, which allocates, so that the audio thread does not have to.
    pub(crate) fn load() {
        LazyLock::force(&READER);
    }

    /// If the signature is known, and its bar is counted in so many `steps`.
    pub(crate) fn of(signature: Signature, steps: usize) -> Option<Self> {
        let wanted = (signature.numerator() as usize, signature.denominator());
        let meter = METERS
            .iter()
            .position(|&meter| meter == wanted && meter.0 == steps)?;
        Some(Self {
            first: METERS[..meter].iter().map(|&(steps, _)| steps).sum(),
            steps,
        })
    }

    /// The probability of each place in the bar, given the listener's places during one step.
    /// It is surer with the rest of the step, which a stored take does not have.
    pub(crate) fn odds(
        self,
        places: [f32; super::PLACES],
        step: Option<&Step>,
    ) -> impl Fn(usize) -> f32 + use<> {
        let clues: [f32; CLUES] = joined([
            (&places[..], 2.0, 0.0),
            (&places.map(|odds| ln(odds + 0.01)), 0.5, 1.0),
            (
                step.map_or(&[], |step| step.sound.as_flattened()),
                1.0,
                -0.5,
            ),
            (step.map_or(&[], |step| &step.middle.gist), 0.5, 0.0),
        ]);
        let mut odds = forward(&READER, &clues);
        softmax(&mut odds[self.first..][..self.steps]);
        move |place| odds[self.first + place]
    }
}

vectorised! {
    fn forward(reader: &Reader, clues: &[f32]) -> [f32; PLACES] {
        reader.head.apply(&reader.stem.rectified(clues))
    }
}
