//! A recording in memory, which can be read at any rate.

use std::collections::TryReserveError;

use crate::time::{Frames, SampleRate, Seconds};

const FULL_SCALE: f32 = 32_768.0;

/// Sixteen bits are enough to check a click against, and take half the memory.
pub struct Song {
    rate: SampleRate,
    frames: Vec<[i16; 2]>,
}

impl Song {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            frames: Vec::new(),
        }
    }

    pub fn silence() -> Self {
        Self::new(SampleRate::clamped(1.0))
    }

    pub fn extend(&mut self, left: &[f32], right: &[f32]) -> Result<(), TryReserveError> {
        self.frames.try_reserve(left.len())?;
        let narrow = |sample: f32| (sample * FULL_SCALE).round() as i16;
        self.frames.extend(
            left.iter()
                .zip(right)
                .map(|(&left, &right)| [narrow(left), narrow(right)]),
        );
        Ok(())
    }

    /// Both channels at `time`, on a cubic through the four nearest samples. Silence lies outside.
    pub fn at(&self, time: Seconds) -> [f32; 2] {
        let Frames(position) = self.rate.frames(time);
        let (index, t) = (
            position.floor() as i64,
            (position - position.floor()) as f32,
        );
        let near = [-1, 0, 1, 2].map(|step| {
            let frame = usize::try_from(index.saturating_add(step))
                .ok()
                .and_then(|index| self.frames.get(index));
            frame.copied().unwrap_or_default()
        });
        [0, 1].map(|channel| {
            let [a, b, c, d] = near.map(|frame| f32::from(frame[channel]) / FULL_SCALE);
            b + 0.5
                * t
                * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
        })
    }
}
