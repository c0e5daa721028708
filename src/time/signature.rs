//! Time signatures.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Quarters, TimeError};

/// How many beats make a bar, and which note is the beat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Signature {
    numerator: u8,
    denominator: u8,
}

impl Signature {
    /// 4/4.
    pub const FOUR_FOUR: Self = Self {
        numerator: 4,
        denominator: 4,
    };
    /// 3/4.
    pub const THREE_FOUR: Self = Self {
        numerator: 3,
        denominator: 4,
    };
    /// The largest numerator.
    pub const MOST_BEATS: u32 = 128;
    /// The largest denominator.
    const SHORTEST_NOTE: u32 = 64;

    /// Checks that the numerator is from 1 to 128 and the denominator a power of two up to 64.
    pub fn new(numerator: u32, denominator: u32) -> Result<Self, TimeError> {
        if !(1..=Self::MOST_BEATS).contains(&numerator) {
            return Err(TimeError::Numerator(numerator));
        }
        if !denominator.is_power_of_two() || denominator > Self::SHORTEST_NOTE {
            return Err(TimeError::Denominator(denominator));
        }
        Ok(Self {
            numerator: numerator as u8,
            denominator: denominator as u8,
        })
    }

    /// Beats in a bar.
    pub const fn numerator(self) -> u32 {
        self.numerator as u32
    }

    /// The note that counts as a beat: 4 for a quarter, 8 for an eighth.
    pub const fn denominator(self) -> u32 {
        self.denominator as u32
    }

    /// The length of a beat.
    pub fn beat(self) -> Quarters {
        Quarters(4.0 / f64::from(self.denominator))
    }

    /// The length of a bar.
    pub fn bar(self) -> Quarters {
        self.beat() * f64::from(self.numerator)
    }

    /// The signature of a bar of `length`, in notes as close to these as can be, and no longer.
    pub(crate) fn holding(self, length: Quarters) -> Option<Self> {
        (self.denominator().ilog2()..=Self::SHORTEST_NOTE.ilog2()).find_map(|power| {
            let beats = length.0 * f64::from(1 << power) / 4.0;
            let whole = (beats - beats.round()).abs() < 1e-5;
            whole.then(|| Self::new(beats.round() as u32, 1 << power).ok())?
        })
    }
}

impl FromStr for Signature {
    type Err = TimeError;

    fn from_str(text: &str) -> Result<Self, TimeError> {
        let (numerator, denominator) = text
            .split_once('/')
            .and_then(|(upper, lower)| upper.trim().parse().ok().zip(lower.trim().parse().ok()))
            .ok_or_else(|| TimeError::SignatureText(text.to_owned()))?;
        Self::new(numerator, denominator)
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{}/{}", self.numerator, self.denominator))
    }
}

impl TryFrom<String> for Signature {
    type Error = TimeError;
    fn try_from(text: String) -> Result<Self, TimeError> {
        text.parse()
    }
}

impl From<Signature> for String {
    fn from(signature: Signature) -> String {
        signature.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parsing_inverts_display() {
        for text in ["4/4", "7/8", "24/32", "1/1"] {
            assert_eq!(text.parse::<Signature>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn a_wrong_signature_names_its_fault() {
        assert_eq!("4/3".parse::<Signature>(), Err(TimeError::Denominator(3)));
        assert_eq!("0/4".parse::<Signature>(), Err(TimeError::Numerator(0)));
        assert_eq!(
            "4".parse::<Signature>(),
            Err(TimeError::SignatureText("4".into()))
        );
    }
}
