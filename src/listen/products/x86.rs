//! The sums on x86-64, where the compiler does not find the instruction that multiplies and adds pairs.
//!
//! Widening a byte costs as much as multiplying it. So two outputs' weights share a 16-bit word, which is multiplied
//! whole, and again for its high byte alone. The low byte's sum is what is left of the first without the second.

use std::arch::x86_64::*;

use bytemuck::{Pod, cast, cast_slice, pod_read_unaligned};

use super::{BLOCK, Pairs};

const HALF: usize = BLOCK / 2;
/// What is added to a low byte, so that it never borrows from the high one.
const LIFT: i16 = 128;

/// The sums of the whole words, which may have wrapped round, and of their high bytes.
type Halves = [[i32; HALF]; 2];

/// The first half of the outputs have the low bytes.
#[repr(C, align(64))]
pub(in crate::listen) struct Row([[i16; 2]; HALF]);

impl From<Pairs> for Row {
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

#[inline(always)]
pub(in crate::listen) fn sums(rows: &[Row], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    let rows = &rows[..inputs.len()];
    // SAFETY: each runs only on a processor that has what it needs, and all have SSE2.
    let halves = unsafe {
        match () {
            () if has_avx512() => with_avx512(rows, inputs),
            () if is_x86_feature_detected!("avxvnni") => with_vnni(rows, inputs),
            () if is_x86_feature_detected!("avx2") => with_avx2(rows, inputs),
            () => with_sse2(rows, inputs),
        }
    };
    parted(&halves, inputs)
}

/// Asking for VBMI too leaves out the first processors with VNNI, which lower a core's clock for it.
#[inline(always)]
fn has_avx512() -> bool {
    is_x86_feature_detected!("avx512vnni") && is_x86_feature_detected!("avx512vbmi")
}

/// Over `N` registers of each row at a time. `add` multiplies pairs of words, and adds each pair to a sum.
#[inline(always)]
fn in_registers<Register: Pod, const N: usize>(
    rows: &[Row],
    inputs: &[[i16; 2]],
    repeated: impl Fn(i32) -> Register,
    high_bytes: impl Fn(Register) -> Register,
    add: impl Fn(Register, Register, Register) -> Register,
) -> Halves {
    let (mut halves, lanes) = ([[0; HALF]; 2], size_of::<Register>() / size_of::<i32>());
    for first in (0..HALF).step_by(N * lanes) {
        let [mut words, mut highs] = [[Register::zeroed(); N]; 2];
        for (Row(weights), &pair) in rows.iter().zip(inputs) {
            let pairs = repeated(cast(pair));
            for n in 0..N {
                let weights = &weights[first + n * lanes..][..lanes];
                let weights = pod_read_unaligned(cast_slice(weights));
                words[n] = add(words[n], weights, pairs);
                highs[n] = add(highs[n], high_bytes(weights), pairs);
            }
        }
        for (half, sums) in halves.iter_mut().zip([words, highs]) {
            half[first..][..N * lanes].copy_from_slice(cast_slice(&sums));
        }
    }
    halves
}

#[inline(always)]
fn parted([words, highs]: &Halves, inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    let total: i32 = inputs.as_flattened().iter().map(|&x| i32::from(x)).sum();
    let (mut sums, lifted) = ([0; BLOCK], total.wrapping_mul(LIFT.into()));
    for n in 0..HALF {
        sums[n] = words[n].wrapping_sub(highs[n] << 8).wrapping_sub(lifted);
        sums[HALF + n] = highs[n];
    }
    sums
}

#[target_feature(enable = "avx512vbmi,avx512vnni")]
fn with_avx512(rows: &[Row], inputs: &[[i16; 2]]) -> Halves {
    in_registers::<_, 2>(
        rows,
        inputs,
        |pair| _mm512_set1_epi32(pair),
        |words| _mm512_srai_epi16::<8>(words),
        |sum, a, b| _mm512_dpwssd_epi32(sum, a, b),
    )
}

#[target_feature(enable = "avxvnni")]
fn with_vnni(rows: &[Row], inputs: &[[i16; 2]]) -> Halves {
    in_registers::<_, 4>(
        rows,
        inputs,
        |pair| _mm256_set1_epi32(pair),
        |words| _mm256_srai_epi16::<8>(words),
        |sum, a, b| _mm256_dpwssd_avx_epi32(sum, a, b),
    )
}

#[target_feature(enable = "avx2")]
fn with_avx2(rows: &[Row], inputs: &[[i16; 2]]) -> Halves {
    in_registers::<_, 4>(
        rows,
        inputs,
        |pair| _mm256_set1_epi32(pair),
        |words| _mm256_srai_epi16::<8>(words),
        |sum, a, b| _mm256_add_epi32(sum, _mm256_madd_epi16(a, b)),
    )
}

#[target_feature(enable = "sse2")]
fn with_sse2(rows: &[Row], inputs: &[[i16; 2]]) -> Halves {
    in_registers::<_, 4>(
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
    fn assert_exact(weights: &[Pairs], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
        let plain: Vec<_> = weights.iter().copied().map(portable::Row::from).collect();
        let expected = portable::sums(&plain, inputs);
        let rows: Vec<_> = weights.iter().copied().map(Row::from).collect();
        // SAFETY: as in `sums`.
        let ways = unsafe {
            [
                has_avx512().then(|| with_avx512(&rows, inputs)),
                is_x86_feature_detected!("avxvnni").then(|| with_vnni(&rows, inputs)),
                is_x86_feature_detected!("avx2").then(|| with_avx2(&rows, inputs)),
                Some(with_sse2(&rows, inputs)),
            ]
        };
        for halves in ways.into_iter().flatten() {
            assert_eq!(parted(&halves, inputs), expected);
        }
        assert_eq!(sums(&rows, inputs), expected);
        expected
    }

    #[test]
    fn all_ways_give_the_same_sums() {
        let mut random = fastrand::Rng::with_seed(1);
        let weights: [_; 97] = from_fn(|_| from_fn(|_| from_fn(|_| random.i8(-127..))));
        let inputs: [_; 97] = from_fn(|_| from_fn(|_| random.i16(-32767..)));
        assert_exact(&weights, &inputs);
    }

    #[test]
    fn the_largest_layer_cannot_overflow() {
        for weights in [[-127, -127], [-127, 127], [127, -127], [127, 127]] {
            let row = from_fn(|output| [weights[output / HALF]; 2]);
            for input in [-32767, 32767] {
                let expected = row.map(|[weight, _]| i32::from(weight) * i32::from(input) * 512);
                assert_eq!(assert_exact(&[row; 256], &[[input; 2]; 256]), expected);
            }
        }
    }
}
