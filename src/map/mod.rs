//! The tempo map: where every beat and bar of a performance is.
//!
//! A [`TempoMap`] is a sorted list of [`Region`]s. It never changes: [`TempoMap::apply`] returns
//! a new map, or a [`Refusal`] that says why not. Queries are binary searches that neither
//! allocate nor panic, so an audio thread may make them.

mod bars;
mod beats;
mod build;
mod curve;
mod edit;
mod fit;
mod marker;
mod overlay;
mod proposal;
mod refusal;
mod region;
mod splice;
mod tempo;
mod tempo_map;

pub use bars::{Bar, Phase};
pub use beats::Beat;
pub use build::PlacedBeat;
pub use curve::Shape;
pub(crate) use curve::WHOLE_EASE;
pub use edit::{Edit, Scope};
pub use marker::{Marker, Pin};
pub use proposal::Proposal;
pub use refusal::Refusal;
pub use region::{Accents, Region, Source};
pub use tempo::{Step, TempoPoint};
pub use tempo_map::TempoMap;

/// Times (in seconds) or positions (in quarters or beats) this close are the same. It is far above
/// the rounding error of a day-long map and far below a sample.
const HAIR: f64 = 1e-7;
