//! Barline makes machines follow musicians.

#![warn(missing_docs)]

pub mod engine;
pub mod formats;
pub mod map;
pub mod time;

mod audio;
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "plugin")]
mod editor;
mod follow;
mod listen;
mod mutex;
#[cfg(feature = "plugin")]
mod plugin;
mod sync;
mod take;

/// Internals for this repository's benchmarks and tools. Not part of the API.
#[cfg(feature = "unstable")]
pub mod unstable {
    #[cfg(feature = "plugin")]
    pub use crate::editor::unstable as editor;
    pub use crate::sync::unstable as sync;
    pub use crate::take::unstable as take;
}
