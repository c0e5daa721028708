//! Audio to evidence of the beat, fifty times a second.
//!
//! Frame `i` ends `(i + 1) / 50` seconds into the audio, and what the network says of "now" is said
//! of the frame's start. Frames are counted in samples, so block size changes nothing.
//! The [`Counter`] runs once a beat instead, on the grid that the follower gives it.

mod bands;
mod convolution;
mod counter;
mod dense;
mod echo;
mod entry;
mod evidence;
mod features;
mod fft;
mod hearing;
mod intake;
mod likeness;
mod network;
mod onset;
mod products;
mod slope;
mod spectrum;
mod step;
mod swing;
#[cfg(test)]
mod tests;
mod timbre;
mod uneven;
mod vector;

pub(crate) use counter::Counter;
pub(crate) use evidence::Evidence;
pub(crate) use features::{ACCENTS, Chroma, NOTE_RANGES, REGISTERS};
pub(crate) use hearing::{HINDSIGHT, Hearing, PHASES, PLACES, PLACES_IN_THREE, TEMPI, tempo_class};
pub(crate) use onset::Onset;
pub(crate) use step::{Middle, PARTS, Sound, Step};
pub(crate) use timbre::{Timbre, has_body, heft, is_boomy, likeness};
pub(crate) use uneven::Uneven;
pub(crate) use vector::{
    average, average_each, dot, exp, floats, furthest, likeliest, ln, nearest, squared_distance,
    sum, vectorised,
};

use crate::time::SampleRate;
use entry::Entry;
use features::Features;
use intake::Intake;
use network::Network;
use onset::Onsets;
use spectrum::Spectrum;
use timbre::timbre;

/// The whole way from samples to a [`Hearing`]. Only `new` allocates.
pub(crate) struct Listener {
    intake: Intake,
    entry: Entry,
    onsets: Onsets,
    spectrum: Spectrum,
    features: Features,
    network: Network,
    hearing: Hearing,
}

impl Listener {
    pub(crate) fn new(rate: SampleRate) -> Self {
        let intake = Intake::new(rate);
        Self {
            entry: Entry::default(),
            onsets: Onsets::new(rate, intake.window().len()),
            spectrum: Spectrum::new(intake.window().len()),
            intake,
            features: Features::default(),
            network: Network::new(),
            hearing: Hearing::default(),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.intake.reset();
        self.entry = Entry::default();
        self.onsets.reset();
        self.spectrum.reset();
        self.features = Features::default();
        self.network.reset();
        self.hearing = Hearing::default();
    }

    /// Takes samples up to the end of the present frame. Returns how many, and whether the frame ended.
    /// If so, call `think` before the next ends.
    pub(crate) fn hear(&mut self, left: &[f32], right: &[f32]) -> (usize, bool) {
        let (taken, ended) = self.intake.take(left, right);
        if !ended {
            return (taken, false);
        }
        let (window, peak) = (self.intake.window(), self.intake.peak());
        if self.entry.comes(peak, &self.hearing) {
            self.features.forget_the_level();
            self.network.reset();
        }
        self.hearing.peak = peak;
        self.hearing.onset = self.onsets.find(window);
        let magnitudes = self.spectrum.measure(window);
        self.hearing.timbre = timbre(magnitudes);
        self.features.describe(magnitudes);
        self.hearing.accents = self.features.accents();
        self.hearing.notes = self.features.notes();
        self.hearing.chroma = self.features.chroma();
        (taken, true)
    }

    /// Runs the network on the frame that has ended.
    pub(crate) fn think(&mut self) -> &Hearing {
        self.network.run(&self.features.values, &mut self.hearing);
        &self.hearing
    }

    /// Of the last frame that ended, once `think` has had it.
    pub(crate) fn hearing(&self) -> &Hearing {
        &self.hearing
    }

    /// Hears a whole block and appends its evidence. Allocates.
    #[cfg(any(test, feature = "unstable"))]
    pub(crate) fn gather(&mut self, left: &[f32], right: &[f32], into: &mut Vec<Evidence>) {
        let mut done = 0;
        while done < left.len().min(right.len()) {
            let (taken, ended) = self.hear(&left[done..], &right[done..]);
            into.extend(ended.then(|| Evidence::from(self.think())));
            done += taken;
        }
    }
}
