//! Positions and lengths, each in a type of its own so that they cannot be mixed up.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use serde::{Deserialize, Serialize};

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub f64);

        impl $name {
            /// The origin, or no length.
            pub const ZERO: Self = Self(0.0);

            /// The lesser of the two.
            pub fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }

            /// The greater of the two.
            pub fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }

            /// The size without the sign.
            pub fn abs(self) -> Self {
                Self(self.0.abs())
            }
        }

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl SubAssign for $name {
            fn sub_assign(&mut self, other: Self) {
                self.0 -= other.0;
            }
        }

        impl Neg for $name {
            type Output = Self;
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }

        impl Div<f64> for $name {
            type Output = Self;
            fn div(self, divisor: f64) -> Self {
                Self(self.0 / divisor)
            }
        }

        impl Div for $name {
            type Output = f64;
            fn div(self, other: Self) -> f64 {
                self.0 / other.0
            }
        }
    };
}

unit! {
    /// A time or a duration.
    Seconds
}

unit! {
    /// A musical position or length, in quarter notes.
    Quarters
}

unit! {
    /// A position or length in samples of one channel. It may fall between two samples.
    Frames
}

/// A musical position or length in whole pulses, 960 to the quarter note.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pulses(pub i64);

impl Pulses {
    /// The resolution: it divides by 3, 5 and 64, so triplets and quintuplets are whole.
    pub const PER_QUARTER: i64 = 960;

    /// The same position in quarter notes.
    pub fn quarters(self) -> Quarters {
        Quarters(self.0 as f64 / Self::PER_QUARTER as f64)
    }
}

impl Seconds {
    /// `m:ss` with so many decimals, and hours before it when there are any.
    pub(crate) fn text(self, decimals: usize) -> String {
        let per_second = 10_u64.pow(decimals as u32);
        let steps = (self.0.abs() * per_second as f64).round() as u64;
        let sign = if self.0 < 0.0 && steps > 0 { "-" } else { "" };
        let whole = steps / per_second;
        let (hours, minutes, seconds) = (whole / 3600, whole / 60 % 60, whole % 60);
        let clock = match hours {
            0 => format!("{sign}{minutes}:{seconds:02}"),
            _ => format!("{sign}{hours}:{minutes:02}:{seconds:02}"),
        };
        match decimals {
            0 => clock,
            _ => format!("{clock}.{:0decimals$}", steps % per_second),
        }
    }
}

impl Quarters {
    /// The nearest pulse.
    pub fn pulses(self) -> Pulses {
        Pulses((self.0 * Pulses::PER_QUARTER as f64).round() as i64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pulses_survive_a_trip_through_quarters() {
        for pulse in (-5_000..5_000).chain([i64::from(i32::MAX)]) {
            assert_eq!(Pulses(pulse).quarters().pulses(), Pulses(pulse));
        }
    }

    #[test]
    fn a_triplet_eighth_is_a_whole_number_of_pulses() {
        assert_eq!(Quarters(1.0 / 3.0).pulses(), Pulses(320));
    }
}
