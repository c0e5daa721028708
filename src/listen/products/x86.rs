//! The sums on x86-64, where the compiler does not find the instruction that multiplies and adds pairs.
//!
//! Widening a byte costs as much as multiplying it. So two outputs' weights share a 16-bit word, which is multiplied
//! whole, and again for its high byte alone. The low byte's sum is what is left of the first without the second.

use std::arch::x86_64::*;
use std::ptr;

use bytemuck::{Pod, Zeroable, cast, cast_slice, pod_read_unaligned};
use wide::{i16x8, i32x4};

use super::{Pairs, Sums, TILE};

const HALF: usize = TILE / 2;
/// What is added to a low byte, so that it never borrows from the high one.
const LIFT: i16 = 128;
/// Bytes in a line of the cache, and by which the weights are asked for before they are needed.
const LINE: usize = 64;
const AHEAD: usize = 12 * LINE;
/// The most registers of a row that are summed at a time. Each has two sums, and SSE2 and AVX2 have sixteen registers.
const AT_ONCE: usize = 4;

/// The sums of the whole words, which may have wrapped round, and of their high bytes.
type Halves<const TILES: usize> = [[[i32; HALF]; TILES]; 2];

/// The first half of the outputs have the low bytes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(in crate::listen) struct Tile([[i16; 2]; HALF]);

impl From<Pairs> for Tile {
    fn from(weights: Pairs) -> Self {
        let word = |low: i8, high: i8| (i16::from(high) << 8) + (i16::from(low) + LIFT);
        let mut words = [[0; 2]; HALF];
        let (lows, highs) = weights.as_flattened().split_at(2 * HALF);
        for (n, slot) in words.as_flattened_mut().iter_mut().enumerate() {
            *slot = word(lows[n], highs[n]);
        }
        Self(words)
    }
}

/// VNNI takes only rows of four tiles: with fewer, each of its sums would wait for the last.
#[inline(always)]
pub(in crate::listen) fn sums<const TILES: usize>(
    rows: &[[Tile; TILES]],
    inputs: &[[i16; 2]],
) -> Sums<TILES> {
    let (rows, lifted) = (&rows[..inputs.len()], lifted(inputs));
    // SAFETY: each runs only on a processor that has what it needs, and all have SSE2.
    let halves = unsafe {
        match () {
            () if TILES == 4 && has_avx512() => with_avx512(rows, inputs),
            () if TILES == 4 && is_x86_feature_detected!("avxvnni") => with_vnni(rows, inputs),
            () if is_x86_feature_detected!("avx2") => with_avx2(rows, inputs),
            () => with_sse2(rows, inputs),
        }
    };
    parted(&halves, lifted)
}

/// Asking for VBMI too leaves out the first processors with VNNI, which lower a core's clock for it.
#[inline(always)]
fn has_avx512() -> bool {
    is_x86_feature_detected!("avx512vnni") && is_x86_feature_detected!("avx512vbmi")
}

/// A row must fill whole registers. `add` multiplies pairs of words, and adds each pair to a sum.
#[inline(always)]
fn in_registers<Register: Pod, const TILES: usize>(
    rows: &[[Tile; TILES]],
    inputs: &[[i16; 2]],
    repeated: impl Fn(i32) -> Register,
    high_bytes: impl Fn(Register) -> Register,
    add: impl Fn(Register, Register, Register) -> Register,
) -> Halves<TILES> {
    let lanes = size_of::<Register>() / size_of::<i32>();
    let registers = TILES * HALF / lanes;
    let used = registers / registers.div_ceil(AT_ONCE);
    let mut halves = [[[0; HALF]; TILES]; 2];
    for first in (0..TILES * HALF).step_by(used * lanes) {
        let [mut words, mut highs] = [[Register::zeroed(); AT_ONCE]; 2];
        for (row, &pair) in rows.iter().zip(inputs) {
            let pairs = repeated(cast(pair));
            ask_ahead(row);
            for n in 0..used {
                let weights = &cast_slice::<_, i32>(row)[first + n * lanes..][..lanes];
                let weights = pod_read_unaligned(cast_slice(weights));
                words[n] = add(words[n], weights, pairs);
                highs[n] = add(highs[n], high_bytes(weights), pairs);
            }
        }
        for (half, sums) in halves.iter_mut().zip([words, highs]) {
            half.as_flattened_mut()[first..][..used * lanes]
                .copy_from_slice(cast_slice(&sums[..used]));
        }
    }
    halves
}

/// The weights wait in the second cache, and the processor's own guesses fetch them too late.
#[inline(always)]
fn ask_ahead<Row>(row: &Row) {
    let ahead = ptr::from_ref(row).cast::<i8>().wrapping_add(AHEAD);
    for line in 0..size_of::<Row>().div_ceil(LINE) {
        // SAFETY: all have SSE, and this hint reads nothing, so its address may be any.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(ahead.wrapping_add(line * LINE)) };
    }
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

#[target_feature(enable = "avx512vbmi,avx512vnni")]
fn with_avx512<const TILES: usize>(rows: &[[Tile; TILES]], inputs: &[[i16; 2]]) -> Halves<TILES> {
    in_registers(
        rows,
        inputs,
        |pair| _mm512_set1_epi32(pair),
        |words| _mm512_srai_epi16::<8>(words),
        |sum, a, b| _mm512_dpwssd_epi32(sum, a, b),
    )
}

#[target_feature(enable = "avxvnni")]
fn with_vnni<const TILES: usize>(rows: &[[Tile; TILES]], inputs: &[[i16; 2]]) -> Halves<TILES> {
    in_registers(
        rows,
        inputs,
        |pair| _mm256_set1_epi32(pair),
        |words| _mm256_srai_epi16::<8>(words),
        |sum, a, b| _mm256_dpwssd_avx_epi32(sum, a, b),
    )
}

#[target_feature(enable = "avx2")]
fn with_avx2<const TILES: usize>(rows: &[[Tile; TILES]], inputs: &[[i16; 2]]) -> Halves<TILES> {
    in_registers(
        rows,
        inputs,
        |pair| _mm256_set1_epi32(pair),
        |words| _mm256_srai_epi16::<8>(words),
        |sum, a, b| _mm256_add_epi32(sum, _mm256_madd_epi16(a, b)),
    )
}

#[target_feature(enable = "sse2")]
fn with_sse2<const TILES: usize>(rows: &[[Tile; TILES]], inputs: &[[i16; 2]]) -> Halves<TILES> {
    in_registers(
        rows,
        inputs,
        |pair| _mm_set1_epi32(pair),
        |words| _mm_srai_epi16::<8>(words),
        |sum, a, b| _mm_add_epi32(sum, _mm_madd_epi16(a, b)),
    )
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::super::portable;
    use super::*;

    /// Every way that this processor has must give the sums of plain arithmetic.
    fn assert_exact<const TILES: usize>(
        weights: &[[Pairs; TILES]],
        inputs: &[[i16; 2]],
    ) -> Sums<TILES> {
        let plain: Vec<_> = weights.iter().map(|row| row.map(From::from)).collect();
        let expected = portable::sums(&plain, inputs);
        let rows: Vec<_> = weights.iter().map(|row| row.map(Tile::from)).collect();
        // SAFETY: as in `sums`.
        let ways = unsafe {
            [
                (TILES.is_multiple_of(2) && has_avx512()).then(|| with_avx512(&rows, inputs)),
                is_x86_feature_detected!("avxvnni").then(|| with_vnni(&rows, inputs)),
                is_x86_feature_detected!("avx2").then(|| with_avx2(&rows, inputs)),
                Some(with_sse2(&rows, inputs)),
            ]
        };
        for halves in ways.into_iter().flatten() {
            assert_eq!(parted(&halves, lifted(inputs)), expected);
        }
        assert_eq!(sums(&rows, inputs), expected);
        expected
    }

    fn assert_exact_at_random<const TILES: usize>() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut tile = |_| from_fn(|_| from_fn(|_| random.i8(-127..)));
        let weights: [[_; TILES]; 97] = from_fn(|_| from_fn(&mut tile));
        let inputs: [_; 97] = from_fn(|_| from_fn(|_| random.i16(-32767..)));
        assert_exact(&weights, &inputs);
    }

    #[test]
    fn all_ways_give_the_same_sums() {
        assert_exact_at_random::<1>();
        assert_exact_at_random::<2>();
        assert_exact_at_random::<3>();
        assert_exact_at_random::<4>();
    }

    #[test]
    fn the_largest_layer_cannot_overflow() {
        for weights in [[-127, -127], [-127, 127], [127, -127], [127, 127]] {
            let tile: Pairs = from_fn(|output| [weights[output / HALF]; 2]);
            for input in [-32767, 32767] {
                let expected = tile.map(|[weight, _]| i32::from(weight) * i32::from(input) * 512);
                let sums = assert_exact(&[[tile; 4]; 256], &[[input; 2]; 256]);
                assert_eq!(sums, [expected; 4]);
            }
        }
    }
}
