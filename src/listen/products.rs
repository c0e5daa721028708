//! The network's inner loop: sums of 8-bit weights times 16-bit inputs. They are exact, so every processor agrees.

/// Outputs that are summed together in registers. `training/listener/export.py` pads each layer to a multiple.
pub(super) const BLOCK: usize = 64;

/// Each output's weights for two inputs in a row.
#[repr(C, align(64))]
pub(super) struct Row(pub(super) [[i8; 2]; BLOCK]);

/// Each output's sum, over at most 256 pairs of inputs: more could overflow.
#[inline(always)]
pub(super) fn sums(rows: &[Row], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        unsafe { with_avx2(rows, inputs) }
    } else {
        // SAFETY: every x86-64 processor has SSE2.
        unsafe { with_sse2(rows, inputs) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    portably(rows, inputs)
}

/// On Arm the compiler vectorises this well. On x86-64 it does not find the instruction that multiplies and adds pairs.
#[cfg(any(test, not(target_arch = "x86_64")))]
fn portably(rows: &[Row], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    let mut sums = [0; BLOCK];
    for (Row(weights), &[x, y]) in rows.iter().zip(inputs) {
        for (sum, &[a, b]) in sums.iter_mut().zip(weights) {
            *sum += i32::from(a) * i32::from(x) + i32::from(b) * i32::from(y);
        }
    }
    sums
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2(rows: &[Row], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    use std::arch::x86_64::{
        _mm256_add_epi32, _mm256_cvtepi8_epi16, _mm256_madd_epi16, _mm256_set1_epi32,
        _mm256_setzero_si256,
    };

    use bytemuck::cast;

    let mut sums = [_mm256_setzero_si256(); BLOCK / 8];
    for (Row(weights), &pair) in rows.iter().zip(inputs) {
        let pairs = _mm256_set1_epi32(cast(pair));
        for (sum, &eight) in sums.iter_mut().zip(weights.as_chunks::<8>().0) {
            let products = _mm256_madd_epi16(_mm256_cvtepi8_epi16(cast(eight)), pairs);
            *sum = _mm256_add_epi32(*sum, products);
        }
    }
    cast(sums)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "sse2")]
fn with_sse2(rows: &[Row], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    use std::arch::x86_64::{
        _mm_add_epi32, _mm_madd_epi16, _mm_set1_epi32, _mm_setzero_si128, _mm_srai_epi16,
        _mm_unpackhi_epi8, _mm_unpacklo_epi8,
    };

    use bytemuck::cast;

    let mut sums = [[_mm_setzero_si128(); 2]; BLOCK / 8];
    for (Row(weights), &pair) in rows.iter().zip(inputs) {
        let pairs = _mm_set1_epi32(cast(pair));
        for ([low, high], &eight) in sums.iter_mut().zip(weights.as_chunks::<8>().0) {
            // A byte beside itself, shifted down by a byte, is widened with its sign.
            let products = |doubled| _mm_madd_epi16(_mm_srai_epi16::<8>(doubled), pairs);
            let bytes = cast(eight);
            *low = _mm_add_epi32(*low, products(_mm_unpacklo_epi8(bytes, bytes)));
            *high = _mm_add_epi32(*high, products(_mm_unpackhi_epi8(bytes, bytes)));
        }
    }
    cast(sums)
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::*;

    fn assert_sums(rows: &[Row], inputs: &[[i16; 2]], expected: [i32; BLOCK]) {
        assert_eq!(sums(rows, inputs), expected);
        // SAFETY: every x86-64 processor has SSE2.
        #[cfg(target_arch = "x86_64")]
        assert_eq!(unsafe { with_sse2(rows, inputs) }, expected);
    }

    #[test]
    fn all_ways_give_the_same_sums() {
        let mut random = fastrand::Rng::with_seed(1);
        let rows: [Row; 96] = from_fn(|_| Row(from_fn(|_| from_fn(|_| random.i8(-127..)))));
        let inputs: [[i16; 2]; 96] = from_fn(|_| from_fn(|_| random.i16(-32767..)));
        assert_sums(&rows, &inputs, portably(&rows, &inputs));
    }

    #[test]
    fn the_largest_layer_cannot_overflow() {
        let rows: [Row; 256] = from_fn(|_| Row([[-127; 2]; BLOCK]));
        assert_sums(&rows, &[[32767; 2]; 256], [-127 * 32767 * 512; BLOCK]);
    }
}
