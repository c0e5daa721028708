//! The sums in plain arithmetic. On Arm the compiler vectorises this well.

use super::{Pairs, Sums, TILE};

#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(in crate::listen) struct Tile(Pairs);

impl From<Pairs> for Tile {
    fn from(weights: Pairs) -> Self {
        Self(weights)
    }
}

pub(in crate::listen) fn sums<const TILES: usize>(
    rows: &[[Tile; TILES]],
    inputs: &[[i16; 2]],
) -> Sums<TILES> {
    let mut sums = [[0; TILE]; TILES];
    for (row, &[x, y]) in rows.iter().zip(inputs) {
        for (sums, Tile(weights)) in sums.iter_mut().zip(row) {
            for (sum, &[a, b]) in sums.iter_mut().zip(weights) {
                *sum += i32::from(a) * i32::from(x) + i32::from(b) * i32::from(y);
            }
        }
    }
    sums
}
