//! The network's inner loop: sums of 8-bit weights times 16-bit inputs. They are exact, so every processor agrees.
//!
//! `sums` gives each output's sum over a `Row` for each pair of inputs. More than 256 pairs could overflow.

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(not(target_arch = "x86_64"))]
pub(super) use portable::{Row, sums};
#[cfg(target_arch = "x86_64")]
pub(super) use x86::{Row, sums};

/// Outputs that are summed together in registers. `training/listener/export.py` pads each layer to a multiple.
pub(super) const BLOCK: usize = 64;

/// Each output's weights for two inputs in a row.
pub(super) type Pairs = [[i8; 2]; BLOCK];
