//! A metronome.

use std::f64::consts::TAU;

use super::{Grid, Span};
use crate::time::{SampleRate, Seconds};

/// Long enough to have a pitch, short enough to mark a moment.
const LENGTH: Seconds = Seconds(0.03);
/// The pitch in hertz and the peak of the downbeat's click and of the others'.
const SOUNDS: [(f64, f64); 2] = [(1760.0, 1.0), (1320.0, 0.6)];

#[derive(Debug)]
pub(super) struct Click {
    sounds: [Vec<f32>; 2],
    beats: Grid,
    /// Which sound was last struck, and on what sample.
    struck: Option<(usize, i64)>,
}

impl Click {
    pub fn new(rate: SampleRate) -> Self {
        let length = rate.frames(LENGTH).0;
        // A cosine, so that the click is at its peak on the beat's own sample.
        let sounds = SOUNDS.map(|(pitch, peak)| {
            (0..length as u32)
                .map(f64::from)
                .map(|n| {
                    (peak * (1.0 - n / length).powi(4) * (TAU * pitch * n / rate.get()).cos())
                        as f32
                })
                .collect()
        });
        Self {
            sounds,
            beats: Grid::default(),
            struck: None,
        }
    }

    /// Adds the click to `channels`, which hold the samples of `span` or none.
    pub fn play(&mut self, span: &Span, gain: f32, mut channels: [&mut [f32]; 2]) {
        let mut ring = |struck: Option<(usize, i64)>, until: i64| {
            let Some((sound, at)) = struck else { return };
            let from = at.max(span.start);
            let sound = self.sounds[sound]
                .get((from - at) as usize..)
                .unwrap_or_default();
            for channel in &mut channels {
                let part =
                    channel.get_mut((from - span.start) as usize..(until - span.start) as usize);
                for (sample, click) in part.unwrap_or_default().iter_mut().zip(sound) {
                    *sample += gain * click;
                }
            }
        };
        for beat in self.beats.beats(span) {
            ring(self.struck, beat.sample);
            self.struck = Some((usize::from(beat.index != 0), beat.sample));
        }
        ring(self.struck, span.end());
    }

    pub fn hush(&mut self) {
        self.beats = Grid::default();
        self.struck = None;
    }
}
