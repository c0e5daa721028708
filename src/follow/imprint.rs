//! What each part of the beat sounds like in this song.
//!
//! The network knows a groove by what sounded a beat or a bar ago, so it is slow to believe in a new tempo.
//! An imprint is laid out by phase instead of by time: it fits at any tempo, and every note of the band helps to place it.

use super::pulse::{BINS, Ring};
use crate::listen::{Hearing, NOTE_RANGES, REGISTERS, average_each, exp, floats, vectorised};

/// The rise in each register, and of the notes in each range.
const RISES: usize = REGISTERS + NOTE_RANGES;
/// Frames of full confidence over which a sound is averaged.
const MEMORY: f32 = 600.0;
/// Seconds on each side of a frame for which it speaks. It is wide enough for a band that is not tight.
const SPREAD: f32 = 0.036;
/// Frames that a phase must have been heard for to have half its say.
const FIRST_HEARINGS: f32 = 2.0;
/// The log odds that one rise adds, if both it and the imprint are a standard deviation above the mean.
/// More follows a change of tempo sooner, and is misled by a fill.
const WEIGHT: f32 = 0.33;
/// The most log odds that one frame gives.
const LOUDEST_SAY: f32 = 3.0;
/// What is added to a rise before its root is taken, and to a variance, so that a dead register says nothing.
const FAINTEST_RISE: f32 = 0.05;
const LEAST_VARIANCE: f32 = 1e-3;
/// Seconds within which the pulse filter times a step once it knows the song, and the frames after which it is half as good.
const LEAST_DOUBT: f64 = 0.007;
const HALF_KNOWN: f64 = 100.0;
/// Frames over which the fit is averaged, and the fewest bins between the phases of two notes.
const FIT_FRAMES: f32 = 75.0;
const NOTE_APART: usize = BINS / 8;

#[derive(Clone, Debug)]
pub(super) struct Imprint {
    /// For each rise, the sum at each phase of its distance from the mean.
    sums: [Ring; RISES],
    /// The frames in those sums, at each phase and in all.
    hearings: Ring,
    frames: f32,
    means: [f32; RISES],
    variances: [f32; RISES],
    /// The mean log odds that the frames have lately had, so many bins after the phase that they were learned as.
    fits: Ring,
}

impl Imprint {
    pub(super) const BLANK: Self = Self {
        sums: [[0.0; _]; _],
        hearings: [0.0; _],
        frames: 0.0,
        means: [0.0; _],
        variances: [0.0; _],
        fits: [0.0; _],
    };

    /// Seconds of doubt in the pulse filter's timing. With a blank imprint it is endless, so taps and clicks are taken as given.
    pub(super) fn doubt(&self) -> f64 {
        LEAST_DOUBT * (1.0 + HALF_KNOWN / f64::from(self.frames))
    }

    /// How well the last frames fit the phases that they were given, and how well they would at best a note away.
    pub(super) fn fit(&self) -> (f32, f32) {
        let elsewhere = &self.fits[NOTE_APART..=BINS - NOTE_APART];
        (self.fits[0], elsewhere.iter().copied().fold(0.0, f32::max))
    }

    /// The odds of each phase for this frame. Then it learns the frame as `phase` of a step of `period`
    /// seconds, with a `weight` of up to one.
    pub(super) fn hear(&mut self, heard: &Hearing, phase: f64, period: f64, weight: f32) -> Ring {
        let rises: [f32; RISES] = floats(|rise| match rise {
            ..REGISTERS => heard.accents[rise],
            _ => heard.notes[rise - REGISTERS],
        });
        // The root keeps one loud hit from outweighing the rest.
        let rises = floats(|rise| (rises[rise] + FAINTEST_RISE).sqrt());
        let (phase, reach) = (phase.rem_euclid(1.0) as f32, SPREAD / period as f32);
        let odds = weigh(self, &rises, (phase * BINS as f32 + 0.5) as usize);
        learn(self, &rises, phase, reach.max(1.5 / BINS as f32), weight);
        odds
    }
}

vectorised! {
    /// Gives the odds of each phase, and keeps how they stand around a `bin`.
    fn weigh(imprint: &mut Imprint, rises: &[f32; RISES], bin: usize) -> Ring {
        let mut likeness = [0.0; BINS];
        for (rise, sums) in imprint.sums.iter().enumerate() {
            let say = WEIGHT * (rises[rise] - imprint.means[rise]) / (imprint.variances[rise] + LEAST_VARIANCE);
            likeness = floats(|bin| likeness[bin] + say * sums[bin]);
        }
        let says: Ring = floats(|bin| (likeness[bin] / (imprint.hearings[bin] + FIRST_HEARINGS)).clamp(-LOUDEST_SAY, LOUDEST_SAY));
        average_each(&mut imprint.fits, &[says; 2].as_flattened()[bin.min(BINS)..], FIT_FRAMES);
        floats(|bin| exp(says[bin]))
    }
}

vectorised! {
    /// Over the phases within `reach` of `phase`, in shares that add up to the same at any tempo.
    fn learn(imprint: &mut Imprint, rises: &[f32; RISES], phase: f32, reach: f32, weight: f32) {
        let kept = 1.0 - weight / MEMORY;
        let shares: Ring = floats(|bin| {
            let apart = (bin as f32 / BINS as f32 - phase).abs();
            let near = (1.0 - (apart.min(1.0 - apart) / reach).powi(2)).max(0.0);
            weight * near * near / (reach * BINS as f32)
        });
        imprint.hearings = floats(|bin| imprint.hearings[bin] * kept + shares[bin]);
        imprint.frames = imprint.frames * kept + weight;
        let newest = weight / imprint.frames.max(f32::MIN_POSITIVE);
        for (rise, sums) in imprint.sums.iter_mut().enumerate() {
            let (mean, variance) = (&mut imprint.means[rise], &mut imprint.variances[rise]);
            *mean += (rises[rise] - *mean) * newest;
            let distance = rises[rise] - *mean;
            *variance += (distance * distance - *variance) * newest;
            *sums = floats(|bin| sums[bin] * kept + shares[bin] * distance);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::listen::likeliest;

    fn hit(register: Option<usize>) -> Hearing {
        let mut heard = Hearing::default();
        heard.accents[register.unwrap_or(0)] = register.map_or(0.0, |_| 2.0);
        heard
    }

    /// After sixteen beats with a kick on the beat and a hat three quarters of the way to the next.
    fn having_heard(weight: f32) -> Imprint {
        let mut imprint = Imprint::BLANK;
        for frame in (0..24).cycle().take(16 * 24) {
            let register = [(0, 0), (18, 7)].into_iter().find(|hit| hit.0 == frame);
            let phase = f64::from(frame) / 24.0;
            imprint.hear(&hit(register.map(|hit| hit.1)), phase, 0.48, weight);
        }
        imprint
    }

    #[test]
    fn a_sound_speaks_for_the_phase_at_which_the_song_has_it() {
        for (register, bin) in [(0, 0), (7, BINS * 3 / 4)] {
            let odds = having_heard(1.0).hear(&hit(Some(register)), 0.4, 0.48, 0.0);
            assert_eq!(likeliest(&odds), bin);
            assert!(odds[bin] > 5.0 * odds[BINS / 3], "{odds:?}");
        }
    }

    #[test]
    fn what_was_heard_without_confidence_says_nothing() {
        let odds = having_heard(0.0).hear(&hit(Some(0)), 0.0, 0.48, 0.0);
        assert_eq!(odds, [1.0; BINS]);
    }
}
