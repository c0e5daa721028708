//! What is heard between two beats: the twin of `pooled` in `training/listener/steps.py`.

use super::features::{ACCENTS, Chroma};
use super::hearing::{Hearing, PLACES};
use super::network::WIDTH;
use super::vector::average_each;

/// The sixteenth before a beat, the beat, and the two sixteenths after it. The next comes after a step is weighed.
pub(crate) const PARTS: usize = 4;

/// The accents in each part of a step.
pub(crate) type Sound = [[f32; ACCENTS]; PARTS];

/// Means over the frames in the middle of a step.
#[derive(Clone, Debug)]
pub(crate) struct Middle {
    pub(crate) frames: f32,
    pub(crate) places: [f32; PLACES],
    pub(super) chroma: Chroma,
    pub(super) gist: [f32; WIDTH],
}

impl Middle {
    pub(crate) const EMPTY: Self = Self {
        frames: 0.0,
        places: [0.0; _],
        chroma: [[0.0; _]; _],
        gist: [0.0; _],
    };

    pub(crate) fn add(&mut self, heard: &Hearing) {
        self.frames += 1.0;
        for (means, values) in [
            (&mut self.places[..], &heard.place[..]),
            (self.chroma.as_flattened_mut(), heard.chroma.as_flattened()),
            (&mut self.gist, &heard.gist),
        ] {
            average_each(means, values, self.frames);
        }
    }
}

pub(crate) struct Step<'a> {
    pub(crate) sound: Sound,
    pub(crate) middle: &'a Middle,
    /// Its length.
    pub(crate) seconds: f32,
}
