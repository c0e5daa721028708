//! The sums on any other processor. On Arm each product is one instruction with its addition.
//!
//! The compiler makes four times as many of plain arithmetic on the bytes.

use wide::{i16x8, i32x8};

use super::{Halves, Pairs, words};

/// The words for the first input of a pair, and for the second.
#[derive(Clone, Copy)]
pub(in crate::listen) struct Tile([i16x8; 2]);

impl From<Pairs> for Tile {
    fn from(weights: Pairs) -> Self {
        Self([0, 1].map(|input| words(weights).map(|pair| pair[input]).into()))
    }
}

#[inline(always)]
pub(super) fn halves<const TILES: usize>(
    rows: &[[Tile; TILES]],
    inputs: &[[i16; 2]],
) -> Halves<TILES> {
    let [mut words, mut highs] = [[i32x8::ZERO; TILES]; 2];
    for (row, pair) in rows.iter().zip(inputs) {
        for (n, Tile(weights)) in row.iter().enumerate() {
            for (&weights, &input) in weights.iter().zip(pair) {
                words[n] += weights.widening_mul(i16x8::splat(input));
                highs[n] += (weights >> 8_i32).widening_mul(i16x8::splat(input));
            }
        }
    }
    [words.map(i32x8::to_array), highs.map(i32x8::to_array)]
}
