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
    if has_vnni() {
        // SAFETY: the processor has both parts of AVX-512.
        unsafe { with_vnni(rows, inputs) }
    } else if is_x86_feature_detected!("avx2") {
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

/// Asking for VBMI too leaves out the first processors with VNNI, which lower a core's clock for it.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn has_vnni() -> bool {
    is_x86_feature_detected!("avx512vnni") && is_x86_feature_detected!("avx512vbmi")
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512vbmi,avx512vnni")]
fn with_vnni(rows: &[Row], inputs: &[[i16; 2]]) -> [i32; BLOCK] {
    use std::arch::x86_64::{
        __m512i, _mm512_add_epi32, _mm512_cvtepi8_epi16, _mm512_dpwssd_epi32, _mm512_set1_epi32,
        _mm512_setzero_si512,
    };

    use bytemuck::cast;

    let add = |mut sums: [__m512i; BLOCK / 16], Row(weights): &Row, pair: [i16; 2]| {
        let pairs = _mm512_set1_epi32(cast(pair));
        for (sum, &sixteen) in sums.iter_mut().zip(weights.as_chunks::<16>().0) {
            *sum = _mm512_dpwssd_epi32(*sum, _mm512_cvtepi8_epi16(cast(sixteen)), pairs);
        }
        sums
    };
    // Even and odd rows are summed apart, so that one need not wait for the other.
    let [mut even, mut odd] = [[_mm512_setzero_si512(); _]; 2];
    let count = rows.len().min(inputs.len());
    let ((twos, last), (pairs, last_pair)) =
        (rows[..count].as_chunks(), inputs[..count].as_chunks());
    for ([first, second], &[x, y]) in twos.iter().zip(pairs) {
        (even, odd) = (add(even, first, x), add(odd, second, y));
    }
    for (row, &pair) in last.iter().zip(last_pair) {
        even = add(even, row, pair);
    }
    for (even, odd) in even.iter_mut().zip(odd) {
        *even = _mm512_add_epi32(*even, odd);
    }
    cast(even)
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
        #[cfg(target_arch = "x86_64")]
        {
            // SAFETY: every x86-64 processor has SSE2.
            assert_eq!(unsafe { with_sse2(rows, inputs) }, expected);
            if is_x86_feature_detected!("avx2") {
                // SAFETY: the processor has AVX2.
                assert_eq!(unsafe { with_avx2(rows, inputs) }, expected);
            }
        }
    }

    #[test]
    fn all_ways_give_the_same_sums() {
        let mut random = fastrand::Rng::with_seed(1);
        let rows: [Row; 97] = from_fn(|_| Row(from_fn(|_| from_fn(|_| random.i8(-127..)))));
        let inputs: [[i16; 2]; 97] = from_fn(|_| from_fn(|_| random.i16(-32767..)));
        assert_sums(&rows, &inputs, portably(&rows, &inputs));
    }

    #[test]
    fn the_largest_layer_cannot_overflow() {
        let rows: [Row; 256] = from_fn(|_| Row([[-127; 2]; BLOCK]));
        assert_sums(&rows, &[[32767; 2]; 256], [-127 * 32767 * 512; BLOCK]);
    }
}
