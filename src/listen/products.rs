//! The network's inner loop: sums of 8-bit weights times 16-bit inputs. They are exact, so every processor agrees.
//!
//! Widening a byte costs as much as multiplying it. So two outputs' weights share a 16-bit word, which is multiplied
//! whole, and again for its high byte alone. The low byte's sum is what is left of the first without the second.

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::array::from_fn;

use wide::{i16x8, i32x4};

#[cfg(not(target_arch = "x86_64"))]
use portable as native;
#[cfg(target_arch = "x86_64")]
use x86 as native;

pub(super) use native::Tile;

/// The outputs of a tile.
pub(super) const TILE: usize = 16;
const HALF: usize = TILE / 2;
/// What is added to a low byte, so that it never borrows from the high one.
const LIFT: i16 = 128;

/// Each output's weights for two inputs in a row.
pub(super) type Pairs = [[i8; 2]; TILE];

/// Each output's sum, tile by tile.
pub(super) type Sums<const TILES: usize> = [[i32; TILE]; TILES];

/// The sums of the whole words, which may have wrapped round, and of their high bytes.
type Halves<const TILES: usize> = [[[i32; HALF]; TILES]; 2];

/// Takes a row of one to four tiles for each pair of inputs. More than 256 pairs could overflow.
#[inline(always)]
pub(super) fn sums<const TILES: usize>(rows: &[[Tile; TILES]], inputs: &[[i16; 2]]) -> Sums<TILES> {
    let (rows, lifted) = (&rows[..inputs.len()], lifted(inputs));
    parted(&native::halves(rows, inputs), lifted)
}

/// The first half of the outputs have the low bytes.
fn words(weights: Pairs) -> [[i16; 2]; HALF] {
    let word = |low: i8, high: i8| (i16::from(high) << 8) + (i16::from(low) + LIFT);
    from_fn(|n| [0, 1].map(|input| word(weights[n][input], weights[HALF + n][input])))
}

/// What the lift adds to each sum of whole words.
#[inline(always)]
fn lifted(inputs: &[[i16; 2]]) -> i32 {
    let (eights, rest) = inputs.as_flattened().as_chunks::<8>();
    let lift = |sums: i32x4, &eight: &[i16; 8]| sums + i16x8::from(eight).dot(i16x8::splat(LIFT));
    let total = eights.iter().fold(i32x4::ZERO, lift).reduce_add();
    (rest.iter()).fold(total, |total, &x| {
        total.wrapping_add(i32::from(x) * i32::from(LIFT))
    })
}

#[inline(always)]
fn parted<const TILES: usize>([words, highs]: &Halves<TILES>, lifted: i32) -> Sums<TILES> {
    let mut sums = [[0; TILE]; TILES];
    for ((sums, words), highs) in sums.iter_mut().zip(words).zip(highs) {
        for n in 0..HALF {
            sums[n] = words[n].wrapping_sub(highs[n] << 8).wrapping_sub(lifted);
            sums[HALF + n] = highs[n];
        }
    }
    sums
}
