//! Loops that the compiler turns into vector instructions.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

use wide::f32x4;

/// Compiles a function once for each instruction set and picks one at run time.
/// The loops below are inlined, so they take on the set of their caller.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets("x86_64+avx512f+avx2+fma", "x86_64+avx2+fma"))]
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

/// e to a power from -24 to 8, within 0.01% where it matters and free of calls.
#[inline(always)]
pub(crate) fn exp(power: f32) -> f32 {
    let x = power / 32.0;
    let root = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0))));
    root.powi(32)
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

/// The means are taken away first: afterwards, rounding would swamp a quiet signal on DC.
#[inline(always)]
pub(super) fn covariance(a: &[f32], a_mean: f32, b: &[f32], b_mean: f32) -> f32 {
    reduce(a, b, |a, b| (a - a_mean) * (b - b_mean), |a, b| a + b) / a.len() as f32
}

/// The values at an RMS of one.
#[inline(always)]
pub(super) fn normalised<const N: usize>(values: &[f32; N]) -> [f32; N] {
    let scale = (dot(values, values) / N as f32 + 1e-4).sqrt().recip();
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
    let scale = sum(values).recip();
    for value in values {
        *value *= scale;
    }
}

/// Moves a running average towards a value, and lets it come to rest at zero instead of among the denormals.
#[inline(always)]
pub(crate) fn average(mean: &mut f32, value: f32, frames: f32) {
    let moved = *mean + (value - *mean) / frames;
    *mean = if moved.abs() < 1e-15 { 0.0 } else { moved };
}

/// The same for each of a row of averages.
#[inline(always)]
pub(super) fn average_each(means: &mut [f32], values: &[f32], frames: f32) {
    for (mean, &value) in means.iter_mut().zip(values) {
        average(mean, value, frames);
    }
}
