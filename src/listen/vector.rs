//! Loops that the compiler turns into vector instructions.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use wide::f32x4;

/// Compiles a function once for each instruction set and picks one at run time.
/// The loops below are inlined, so they take on the set of their caller.
/// AVX-512 is left out: compiled for it, the follower takes over one and a half times as long on a Zen 5.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets("x86_64+avx2+fma"))]
        $function
    };
}
pub(crate) use vectorised;

/// Registers in which a sum is kept, so that one addition need not wait for the last.
const WAYS: usize = 4;

/// `std::array::from_fn` for floats. That one is not always inlined, and then runs a value at a time.
#[inline(always)]
pub(crate) fn floats<const N: usize>(value: impl Fn(usize) -> f32) -> [f32; N] {
    let mut values = [0.0; N];
    for (index, slot) in values.iter_mut().enumerate() {
        *slot = value(index);
    }
    values
}

/// Rows of values one after another, each with its own scale and offset.
pub(super) fn joined<const N: usize, const ROWS: usize>(
    rows: [(&[f32], f32, f32); ROWS],
) -> [f32; N] {
    let (mut all, mut filled) = ([0.0; N], 0);
    for (values, scale, offset) in rows {
        for (slot, value) in all[filled..].iter_mut().zip(values) {
            *slot = value * scale + offset;
        }
        filled += values.len();
    }
    all
}

/// The natural logarithm of a positive, normal number to within 1e-5, free of calls.
#[inline(always)]
pub(crate) fn ln(value: f32) -> f32 {
    let octaves = (value.to_bits() as i32 - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let near_one = f32::from_bits((value.to_bits() as i32 - (octaves << 23)) as u32);
    let x = (near_one - 1.0) / (near_one + 1.0);
    octaves as f32 * LN_2 + x * (2.0 + x * x * (2.0 / 3.0 + x * x * 0.4))
}

/// The nearest whole number, as a float and as an integer, for a value within four million of zero.
/// Unlike `round` or a cast, this vectorises on any processor.
#[inline(always)]
pub(crate) fn nearest(value: f32) -> (f32, i32) {
    // In a sum with this, a float's lowest bit is worth one.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    let sum = value + ROUNDER;
    let whole = sum.to_bits().wrapping_sub(ROUNDER.to_bits());
    (sum - ROUNDER, whole as i32)
}

/// e to a power from -80 to 80, within 0.011% and free of calls.
#[inline(always)]
pub(crate) fn exp(power: f32) -> f32 {
    let (rounded, octaves) = nearest(power * LOG2_E);
    let x = power * LOG2_E - rounded;
    let near_one = 1.0 + x * (0.693_282_9 + x * (0.242_211 + x * 0.055_008_9));
    f32::from_bits(near_one.to_bits().wrapping_add_signed(octaves << 23))
}

/// Joins the terms of pairs of values. Left to itself, the compiler would take them only two at a time.
#[inline(always)]
fn reduce(
    a: &[f32],
    b: &[f32],
    term: impl Fn(f32x4, f32x4) -> f32x4,
    join: impl Fn(f32x4, f32x4) -> f32x4,
) -> f32 {
    let length = a.len().min(b.len());
    let [(a, a_last), (b, b_last)] = [a[..length].as_chunks::<4>(), b[..length].as_chunks()];
    let [(a, a_rest), (b, b_rest)] = [a.as_chunks::<WAYS>(), b.as_chunks()];
    let mut ways = [f32x4::ZERO; WAYS];
    for (a, b) in a.iter().zip(b) {
        for way in 0..WAYS {
            ways[way] = join(ways[way], term(a[way].into(), b[way].into()));
        }
    }
    let mut lanes = join(join(ways[0], ways[2]), join(ways[1], ways[3]));
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        lanes = join(lanes, term(a.into(), b.into()));
    }
    let [w, x, y, z] = lanes.to_array();
    let [even, odd, ..] = join(lanes, [y, z, w, x].into()).to_array();
    let mut total = join(even.into(), odd.into());
    for (&a, &b) in a_last.iter().zip(b_last) {
        total = join(total, term(a.into(), b.into()));
    }
    total.to_array()[0]
}

#[inline(always)]
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    reduce(a, b, |a, b| a * b, |a, b| a + b)
}

#[inline(always)]
pub(crate) fn sum(values: &[f32]) -> f32 {
    reduce(values, values, |value, _| value, |a, b| a + b)
}

/// The greatest distance of any value from a centre.
#[inline(always)]
pub(crate) fn furthest(values: &[f32], centre: f32) -> f32 {
    reduce(
        values,
        values,
        |value, _| (value - centre).abs(),
        f32x4::fast_max,
    )
}

/// The first of the highest, among values that are not negative.
#[inline(always)]
pub(crate) fn likeliest(values: &[f32]) -> usize {
    let top = furthest(values, 0.0);
    values.iter().position(|&value| value == top).unwrap_or(0)
}

#[inline(always)]
pub(crate) fn squared_distance(a: &[f32], b: &[f32]) -> f32 {
    reduce(a, b, |a, b| (a - b) * (a - b), |a, b| a + b)
}

/// In a loop over rows, the compiler would take one value from each row instead.
#[inline(always)]
pub(super) fn multiply(values: &mut [f32], factor: f32) {
    let (fours, rest) = values.as_chunks_mut::<4>();
    for four in fours {
        *four = (f32x4::from(*four) * factor).into();
    }
    for value in rest {
        *value *= factor;
    }
}

/// With a floor, so that it can be divided by.
#[inline(always)]
pub(super) fn rms<const N: usize>(values: &[f32; N]) -> f32 {
    (dot(values, values) / N as f32 + 1e-4).sqrt()
}

/// The values at an RMS of one.
#[inline(always)]
pub(super) fn normalised<const N: usize>(values: &[f32; N]) -> [f32; N] {
    let scale = rms(values).recip();
    floats(|index| values[index] * scale)
}

/// Turns logits into probabilities, none so small that a product of two could be denormal.
#[inline(always)]
pub(super) fn softmax(values: &mut [f32]) {
    const FLOOR: f32 = 1000.0;
    let top = furthest(values, -FLOOR) - FLOOR;
    for value in values.iter_mut() {
        *value = exp((*value - top).max(-24.0));
    }
    let total = sum(values);
    multiply(values, total.recip());
}

/// Moves a running average towards a value, and lets it come to rest at zero instead of among the denormals.
#[inline(always)]
pub(crate) fn average(mean: &mut f32, value: f32, frames: f32) {
    let moved = *mean + (value - *mean) * frames.recip();
    *mean = if moved.abs() < 1e-15 { 0.0 } else { moved };
}

/// The same for each of a row of averages.
#[inline(always)]
pub(crate) fn average_each(means: &mut [f32], values: &[f32], frames: f32) {
    for (mean, &value) in means.iter_mut().zip(values) {
        average(mean, value, frames);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_whole_number_is_the_standard_librarys() {
        for value in [-4e6, -32767.4, -2.5, -0.6, 0.0, 0.5, 1.5, 47.51, 4e6_f32] {
            let whole = value.round_ties_even();
            assert_eq!(nearest(value), (whole, whole as i32));
        }
    }

    #[test]
    fn powers_and_logarithms_are_as_close_as_promised() {
        for step in -8000..=8000 {
            let power = step as f32 / 100.0;
            assert!((exp(power) / power.exp() - 1.0).abs() < 1.1e-4, "{power}");
            assert!((ln(power.exp()) - power).abs() < 1e-5, "{power}");
        }
    }
}
