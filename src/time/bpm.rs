//! Tempo, which fixes how time and musical position relate.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Frames, Quarters, SampleRate, Seconds, TimeError};

/// A tempo in quarter notes a minute, whatever the signature. It has no default.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
pub struct Bpm(f64);

impl Bpm {
    /// The slowest tempo. One beat may be held over a pause of hours.
    pub const MIN: Self = Self(0.001);
    /// The fastest tempo: a quarter note in a millisecond.
    pub const MAX: Self = Self(60_000.0);

    /// Checks that `value` lies between [`Self::MIN`] and [`Self::MAX`].
    pub fn new(value: f64) -> Result<Self, TimeError> {
        if (Self::MIN.0..=Self::MAX.0).contains(&value) {
            Ok(Self(value))
        } else {
            Err(TimeError::Tempo(value))
        }
    }

    /// The nearest valid tempo. NaN gives [`Self::MIN`].
    pub const fn clamped(value: f64) -> Self {
        Self(value.max(Self::MIN.0).min(Self::MAX.0))
    }

    /// The tempo at which `length` lasts `duration`.
    pub fn spanning(length: Quarters, duration: Seconds) -> Result<Self, TimeError> {
        Self::new(60.0 * length.0 / duration.0)
    }

    /// Quarter notes a minute.
    pub const fn get(self) -> f64 {
        self.0
    }

    /// How long `length` lasts.
    pub fn seconds(self, length: Quarters) -> Seconds {
        Seconds(length.0 * 60.0 / self.0)
    }

    /// How much music passes in `duration`.
    pub fn quarters(self, duration: Seconds) -> Quarters {
        Quarters(duration.0 * self.0 / 60.0)
    }

    /// The length of one quarter note in samples.
    pub fn frames_per_quarter(self, rate: SampleRate) -> Frames {
        Frames(rate.get() * 60.0 / self.0)
    }
}

impl TryFrom<f64> for Bpm {
    type Error = TimeError;
    fn try_from(value: f64) -> Result<Self, TimeError> {
        Self::new(value)
    }
}

impl From<Bpm> for f64 {
    fn from(bpm: Bpm) -> f64 {
        bpm.0
    }
}

impl fmt::Display for Bpm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_to_quarters_inverts_quarters_to_seconds() {
        for bpm in [33.3, 120.0, 174.0].map(Bpm::clamped) {
            let length = Quarters(1234.5);
            assert!((bpm.quarters(bpm.seconds(length)) - length).abs() < Quarters(1e-9));
        }
    }

    #[test]
    fn position_from_samples_equals_position_from_seconds() {
        let (bpm, rate) = (Bpm::clamped(90.0), SampleRate::clamped(48_000.0));
        let sample = Frames(80_000.0);
        assert_eq!(bpm.frames_per_quarter(rate), Frames(32_000.0));
        assert_eq!(sample / bpm.frames_per_quarter(rate), 2.5);
        assert_eq!(bpm.quarters(rate.seconds(sample)), Quarters(2.5));
    }

    #[test]
    fn only_a_finite_positive_number_is_a_tempo() {
        for value in [0.0, -120.0, f64::NAN, f64::INFINITY] {
            assert!(Bpm::new(value).is_err());
            assert!(Bpm::new(Bpm::clamped(value).get()).is_ok());
        }
    }
}
