//! The sample rate, which turns seconds into samples.

use super::{Frames, Seconds, TimeError};

/// Samples a second.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct SampleRate(f64);

impl SampleRate {
    /// Checks that `hertz` is finite and at least 1.
    pub fn new(hertz: f64) -> Result<Self, TimeError> {
        if (1.0..=f64::MAX).contains(&hertz) {
            Ok(Self(hertz))
        } else {
            Err(TimeError::SampleRate(hertz))
        }
    }

    /// The nearest valid rate. NaN gives 1 Hz.
    pub const fn clamped(hertz: f64) -> Self {
        Self(hertz.max(1.0).min(f64::MAX))
    }

    /// The rate in hertz.
    pub const fn get(self) -> f64 {
        self.0
    }

    /// `time` in samples.
    pub fn frames(self, time: Seconds) -> Frames {
        Frames(time.0 * self.0)
    }

    /// `frames` in seconds.
    pub fn seconds(self, frames: Frames) -> Seconds {
        Seconds(frames.0 / self.0)
    }
}
