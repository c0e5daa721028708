//! Loops that the compiler turns into vector instructions.

/// Compiles a function once for each instruction set and picks one at run time.
/// The loops below are inlined, so they take on the set of their caller.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets("x86_64+avx512f+avx2+fma", "x86_64+avx2+fma"))]
        $function
    };
}
pub(crate) use vectorised;

/// Floats in the widest register. Sums are kept in this many lanes, since the compiler may not reorder them.
const LANES: usize = 16;

/// Folds pairs of values into lanes, then the lanes into one.
#[inline(always)]
fn reduce(
    a: &[f32],
    b: &[f32],
    term: impl Fn(f32, f32) -> f32,
    join: impl Fn(f32, f32) -> f32,
) -> f32 {
    let length = a.len().min(b.len());
    let (a, a_rest) = a[..length].as_chunks::<LANES>();
    let (b, b_rest) = b[..length].as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            lanes[lane] = join(lanes[lane], term(a[lane], b[lane]));
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b));
    lanes.into_iter().chain(rest).fold(0.0, join)
}

#[inline(always)]
pub(super) fn dot(a: &[f32], b: &[f32]) -> f32 {
    reduce(a, b, |a, b| a * b, |a, b| a + b)
}

#[inline(always)]
pub(crate) fn sum(values: &[f32]) -> f32 {
    reduce(values, values, |value, _| value, |a, b| a + b)
}

/// The largest value, or zero if that is larger.
#[inline(always)]
pub(super) fn highest(values: &[f32], measure: impl Fn(f32) -> f32) -> f32 {
    reduce(
        values,
        values,
        |value, _| measure(value),
        |a, b| if a > b { a } else { b },
    )
}

#[inline(always)]
pub(super) fn squared_distance(a: &[f32], b: &[f32]) -> f32 {
    reduce(a, b, |a, b| (a - b) * (a - b), |a, b| a + b)
}

/// The values at an RMS of one.
#[inline(always)]
pub(super) fn normalised<const N: usize>(values: &[f32; N]) -> [f32; N] {
    let scale = (dot(values, values) / N as f32 + 1e-4).sqrt().recip();
    values.map(|value| value * scale)
}

/// Turns logits into probabilities, none so small that a product of two could be denormal.
#[inline(always)]
pub(super) fn softmax(values: &mut [f32]) {
    const FLOOR: f32 = 1000.0;
    let top = highest(values, |value| value + FLOOR) - FLOOR;
    for value in values.iter_mut() {
        // (1 + x/32 + ...)^32: within 0.01% of exp(x) where it matters, and free of calls.
        let x = (*value - top).max(-24.0) / 32.0;
        let root = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0))));
        *value = (0..5).fold(root, |power, _| power * power);
    }
    let scale = sum(values).recip();
    values.iter_mut().for_each(|value| *value *= scale);
}

/// Moves a running average towards a value, and lets it come to rest at zero instead of among the denormals.
#[inline(always)]
pub(super) fn average(mean: &mut f32, value: f32, frames: f32) {
    let moved = *mean + (value - *mean) / frames;
    *mean = if moved.abs() < 1e-15 { 0.0 } else { moved };
}
