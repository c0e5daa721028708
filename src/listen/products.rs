//! The network's inner loop: sums of 8-bit weights times 16-bit inputs. They are exact, so every processor agrees.
//!
//! `sums` takes a row of one to four `Tile`s for each pair of inputs. More than 256 pairs could overflow.

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(not(target_arch = "x86_64"))]
pub(super) use portable::{Tile, sums};
#[cfg(target_arch = "x86_64")]
pub(super) use x86::{Tile, sums};

/// The outputs of a tile.
pub(super) const TILE: usize = 16;

/// Each output's weights for two inputs in a row.
pub(super) type Pairs = [[i8; 2]; TILE];

/// Each output's sum, tile by tile.
pub(super) type Sums<const TILES: usize> = [[i32; TILE]; TILES];
