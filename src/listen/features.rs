//! Magnitudes to the network's input: the twin of `training/listener/features.py`.

use super::spectrum::{BANDS, PITCHES};
use super::vector::{average_each, dot, floats, ln, multiply, squared_distance, sum, vectorised};

pub(super) const FEATURES: usize = 176;
pub(crate) const REGISTERS: usize = 8;
/// The registers, then the harmony of the bass and of the rest.
pub(crate) const ACCENTS: usize = REGISTERS + 2;
/// Frames over which the level is averaged. Dividing by it makes a quiet band sound like a loud one.
const LEVEL_FRAMES: f32 = 100.0;
/// Power below which nothing is turned up any further: -220 dB a band. A note first shows at the very edge of
/// the window, and so a floor anywhere near a quiet band's level would change how its first frames sound.
const LEVEL_FLOOR: f32 = 1e-22;
/// Semitones that count as the bass.
const BASS: usize = 24;
/// The frames over which harmony is averaged, and the pairs of averages that are compared.
const HARMONY_FRAMES: [f32; 4] = [3.0, 10.0, 30.0, 100.0];
const HARMONY_PAIRS: [(usize, usize); 6] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];
/// Groups of semitones whose rise is a feature.
const NOTE_GROUPS: usize = 12;
/// Ranges of those groups, from the bass up.
pub(crate) const NOTE_RANGES: usize = 4;
/// Features of a harmony: the pitch classes, then the change over each pair.
const HARMONY: usize = 12 + HARMONY_PAIRS.len();
/// The one that makes an accent: the change between 3 frames and 30.
const HARMONY_ACCENT: usize = 12 + 1;

/// The twelve pitch classes of the bass, and of the rest.
pub(crate) type Chroma = [[f32; 12]; 2];

pub(super) struct Features {
    levels: [f32; 2],
    last_bands: [f32; BANDS],
    last_pitches: [[f32; PITCHES]; 2],
    harmonies: [Harmony; 2],
    pub(super) values: [f32; FEATURES],
}

impl Default for Features {
    fn default() -> Self {
        Self {
            levels: [0.0; _],
            last_bands: [0.0; _],
            last_pitches: [[0.0; _]; _],
            harmonies: Default::default(),
            values: [0.0; _],
        }
    }
}

impl Features {
    /// Sets the values: the bands, their rise, the rise of notes, and the harmony of the bass and of the rest.
    pub(super) fn describe(&mut self, magnitudes: &[f32; BANDS + PITCHES]) {
        describe(self, magnitudes);
    }

    #[inline(always)]
    fn work_out(&mut self, magnitudes: &[f32; BANDS + PITCHES]) {
        let bands: [f32; BANDS] = compressed(magnitudes, &mut self.levels[0], 10.0);
        let pitches: [f32; PITCHES] = compressed(&magnitudes[BANDS..], &mut self.levels[1], 3.0);
        let rises: [f32; BANDS] =
            floats(|band| 2.0 * (bands[band] - self.last_bands[band]).max(0.0));
        let note_rises: [f32; PITCHES] =
            floats(|note| (pitches[note] - self.last_pitches[1][note]).max(0.0));
        let notes: [f32; NOTE_GROUPS] = floats(|group| note_rises[5 * group..][..5].iter().sum());
        let bass = self.harmonies[0].follow(&pitches[..BASS]);
        let treble = self.harmonies[1].follow(&pitches[BASS..]);
        let mut filled = 0;
        for part in [
            &floats::<BANDS>(|band| 0.5 * bands[band] - 0.75)[..],
            &rises,
            &notes,
            &bass,
            &treble,
        ] {
            self.values[filled..][..part.len()].copy_from_slice(part);
            filled += part.len();
        }
        (self.last_bands, self.last_pitches) = (bands, [pitches, self.last_pitches[0]]);
    }

    /// As before any sound. Or else the last song's level would make the next one's first bars seem soft.
    pub(super) fn forget_the_level(&mut self) {
        self.levels = [0.0; _];
    }

    /// A sketch of the last frame: how much rose in each register, and how much the harmony is changing.
    /// The factors make each count for about as much as the others.
    pub(super) fn accents(&self) -> [f32; ACCENTS] {
        const WIDE: usize = BANDS / REGISTERS;
        let rises = &self.values[BANDS..];
        floats(|accent| match accent {
            ..REGISTERS => 3.0 * rises[WIDE * accent..][..WIDE].iter().sum::<f32>() / WIDE as f32,
            _ => 1.4 * self.harmony(accent - REGISTERS)[HARMONY_ACCENT],
        })
    }

    /// How much the notes rose in each range. Unlike the registers, this tells of a soft change of pitch.
    pub(super) fn notes(&self) -> [f32; NOTE_RANGES] {
        const WIDE: usize = NOTE_GROUPS / NOTE_RANGES;
        let rises = &self.values[2 * BANDS..];
        floats(|range| rises[WIDE * range..][..WIDE].iter().sum::<f32>() / WIDE as f32)
    }

    pub(super) fn chroma(&self) -> Chroma {
        [0, 1].map(|range| floats(|class| self.harmony(range)[class]))
    }

    /// The features of the bass, or of the rest.
    fn harmony(&self, range: usize) -> &[f32] {
        &self.values[2 * BANDS + NOTE_GROUPS + range * HARMONY..][..HARMONY]
    }
}

vectorised! {
    fn describe(features: &mut Features, magnitudes: &[f32; BANDS + PITCHES]) {
        features.work_out(magnitudes);
    }
}

/// Onto a log scale, relative to the running level.
#[inline(always)]
fn compressed<const N: usize>(magnitudes: &[f32], level: &mut f32, gain: f32) -> [f32; N] {
    let magnitudes = &magnitudes[..N];
    let power = dot(magnitudes, magnitudes) / N as f32 + LEVEL_FLOOR;
    // `average` would take a level near the floor for zero.
    *level += (power - *level) / LEVEL_FRAMES;
    let scale = gain / level.sqrt();
    floats(|index| ln(1.0 + magnitudes[index] * scale))
}

/// Running averages of the twelve pitch classes. They drift apart when the chord changes, as it mostly does on a bar line.
#[derive(Default)]
struct Harmony([[f32; 12]; HARMONY_FRAMES.len()]);

impl Harmony {
    /// The pitch classes, then the distance between each pair of averages.
    #[inline(always)]
    fn follow(&mut self, pitches: &[f32]) -> [f32; HARMONY] {
        let octaves = pitches.as_chunks::<12>().0;
        let floor = sum(pitches) / 12.0;
        let chroma: [f32; 12] = floats(|class| {
            (octaves.iter().map(|octave| octave[class]).sum::<f32>() - floor) / octaves.len() as f32
        });
        for (means, frames) in self.0.iter_mut().zip(HARMONY_FRAMES) {
            average_each(means, &chroma, frames);
        }
        let mut units = self.0;
        for unit in &mut units {
            let scale = (dot(unit, unit) + 0.01).sqrt().recip();
            multiply(unit, scale);
        }
        let changes: [f32; HARMONY_PAIRS.len()] = floats(|pair| {
            let (short, long) = HARMONY_PAIRS[pair];
            2.0 * squared_distance(&units[short], &units[long]).sqrt()
        });
        floats(|index| {
            if index < 12 {
                chroma[index]
            } else {
                changes[index - 12]
            }
        })
    }
}
