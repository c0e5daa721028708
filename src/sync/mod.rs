//! The sync module.

/// Internals for the benchmarks.
#[cfg(feature = "unstable")]
pub mod unstable {}
