//! Units of time and of music, and the equations between them.
//!
//! A *beat* is one note of the signature's denominator, so 7/8 has seven. A tempo is always in
//! quarter notes a minute. Everything here but formatting and parsing is real-time safe.

mod bpm;
mod sample_rate;
mod signature;
mod units;

pub use bpm::Bpm;
pub use sample_rate::SampleRate;
pub use signature::Signature;
pub use units::{Frames, Pulses, Quarters, Seconds};

/// An event this little after a sample, in samples, still sounds on it. It is above the rounding
/// error of a week's sample count, so that an even tempo gives evenly spaced ticks.
pub(crate) const SLACK: f64 = 1e-4;

/// A number or a text that is not a tempo, a signature or a sample rate.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    /// The tempo is not a number between [`Bpm::MIN`] and [`Bpm::MAX`].
    #[error("a tempo must be between {min} and {max} BPM, not {0}", min = Bpm::MIN.get(), max = Bpm::MAX.get())]
    Tempo(f64),
    /// The bar has no beats, or too many.
    #[error("a bar must have between 1 and {max} beats, not {0}", max = Signature::MOST_BEATS)]
    Numerator(u32),
    /// The beat is not a note value.
    #[error("a signature's lower number must be 1, 2, 4, 8, 16, 32 or 64, not {0}")]
    Denominator(u32),
    /// The text is not two numbers with a slash between them.
    #[error("{0:?} is not a signature such as 4/4 or 7/8")]
    SignatureText(String),
    /// The sample rate is not a positive, finite number.
    #[error("a sample rate must be at least 1 Hz and finite, not {0}")]
    SampleRate(f64),
}
