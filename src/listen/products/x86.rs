//! The sums on x86-64, where the compiler does not find the instruction that multiplies and adds pairs.

use std::arch::x86_64::*;
use std::ptr;

use bytemuck::{Pod, Zeroable, cast, cast_slice, pod_read_unaligned};

use super::{HALF, Halves, Pairs, words};

/// Bytes in a line of the cache, and by which the weights are asked for before they are needed.
const LINE: usize = 64;
const AHEAD: usize = 12 * LINE;
/// The most registers of a row that are summed at a time. Each has two sums, and SSE2 and AVX2 have sixteen registers.
const AT_ONCE: usize = 4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(in crate::listen) struct Tile([[i16; 2]; HALF]);

impl From<Pairs> for Tile {
    fn from(weights: Pairs) -> Self {
        Self(words(weights))
    }
}

/// VNNI takes only rows of four tiles: with fewer, each of its sums would wait for the last.
#[inline(always)]
pub(super) fn halves<const TILES: usize>(
    rows: &[[Tile; TILES]],
    inputs: &[[i16; 2]],
) -> Halves<TILES> {
    // SAFETY: each runs only on a processor that has what it needs, and all have SSE2.
    unsafe {
        match () {
            () if TILES == 4 && has_avx512() => with_avx512(rows, inputs),
            () if TILES == 4 && is_x86_feature_detected!("avxvnni") => with_vnni(rows, inputs),
            () if is_x86_feature_detected!("avx2") => with_avx2(rows, inputs),
            () => with_sse2(rows, inputs),
        }
    }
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

/// By every way that this processor has.
#[cfg(test)]
pub(super) fn all_halves<const TILES: usize>(
    rows: &[[Tile; TILES]],
    inputs: &[[i16; 2]],
) -> impl Iterator<Item = Halves<TILES>> {
    // SAFETY: as in `halves`.
    let ways = unsafe {
        [
            (TILES.is_multiple_of(2) && has_avx512()).then(|| with_avx512(rows, inputs)),
            is_x86_feature_detected!("avxvnni").then(|| with_vnni(rows, inputs)),
            is_x86_feature_detected!("avx2").then(|| with_avx2(rows, inputs)),
            Some(with_sse2(rows, inputs)),
        ]
    };
    ways.into_iter().flatten()
}
