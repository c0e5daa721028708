//! How steep the wave is in each millisecond of a frame, measured alike at any sample rate.
//!
//! Whole samples are too coarse for that. With spans and cells rounded to them, a dense mix has
//! other attacks at 48 kHz than at 44.1, and the clock takes another path.

use std::array::from_fn;
use std::f64::consts::PI;

use super::vector::{dot, vectorised};
use crate::time::{SampleRate, Seconds};

/// Milliseconds in a frame.
pub(super) const CELLS: usize = 20;
/// The slope is the change over one period of this frequency, above which nothing is heard.
const TOP: f64 = 22_050.0;
/// Two differences of whole samples are mixed so as to equal it at these shares of the band.
const MATCHED: [f64; 2] = [1.0 / 6.0, 0.5];
/// How far the cells lag the frame. From 16 kHz up, all that they need has then arrived.
const LAG: Seconds = Seconds(125e-6);

/// The change over so many samples, and its share in the slope.
#[derive(Clone, Copy)]
struct Difference {
    span: usize,
    weight: f32,
}

/// A narrow one and a wide one, which can have the same centre.
fn differences(rate: SampleRate) -> [Difference; 2] {
    let span = rate.get() / TOP;
    let narrow = (span.round() as usize).max(1);
    let wide = narrow + (narrow / 2).max(1) * 2;
    let band = TOP.min(rate.get() / 2.0);
    let gains = |span: f64| MATCHED.map(|share| (PI * span * share * band / rate.get()).sin());
    let [wanted, of_narrow, of_wide] = [span, narrow as f64, wide as f64].map(gains);
    let cross = |[a, b]: [f64; 2], [c, d]: [f64; 2]| a * d - b * c;
    let difference = |span: usize, numerator: f64| Difference {
        span,
        weight: (numerator / cross(of_narrow, of_wide)) as f32,
    };
    [
        difference(narrow, cross(wanted, of_wide)),
        difference(wide, cross(of_narrow, wanted)),
    ]
}

pub(super) struct Slopes {
    differences: [Difference; 2],
    /// One for each of the window's latest samples, and then a zero.
    slopes: Vec<f32>,
    /// Where each cell begins and the last ends: in which slope, and how far into it.
    edges: [(usize, f32); CELLS + 1],
    cells_a_sample: f32,
}

impl Slopes {
    /// For windows of two frames, which have four samples at least.
    pub(super) fn new(rate: SampleRate, window: usize) -> Self {
        let differences = differences(rate);
        let (wide, width) = (
            differences[1].span as f64,
            window as f64 / (2 * CELLS) as f64,
        );
        // A slope belongs to the middle of its span, and so is late already.
        let lag = (rate.frames(LAG).0 - (wide + 1.0) / 2.0).max(0.0);
        let edge = |cell: usize| ((CELLS + cell) as f64 * width - lag).max(wide);
        let first = edge(0).floor();
        Self {
            differences,
            slopes: vec![0.0; window - first as usize + 1],
            edges: from_fn(|cell| ((edge(cell) - first) as usize, edge(cell).fract() as f32)),
            cells_a_sample: width.recip() as f32,
        }
    }

    /// The mean squared slope in each cell of the window's later frame.
    pub(super) fn measure(&mut self, window: &[f32], energies: &mut [f32]) {
        measure(self, window, energies);
    }
}

vectorised! {
    fn measure(of: &mut Slopes, window: &[f32], energies: &mut [f32]) {
        let ([narrow, wide], count) = (of.differences, of.slopes.len() - 1);
        let ago = |samples: usize| &window[window.len() - count - samples..][..count];
        let inset = (wide.span - narrow.span) / 2;
        let (latest, later, earlier, earliest) = (ago(0), ago(inset), ago(inset + narrow.span), ago(wide.span));
        for (n, slope) in of.slopes[..count].iter_mut().enumerate() {
            *slope = narrow.weight * (later[n] - earlier[n]) + wide.weight * (latest[n] - earliest[n]);
        }
        let before = |(slope, part): (usize, f32)| part * of.slopes[slope].powi(2);
        for (energy, &[start, end]) in energies.iter_mut().zip(of.edges.array_windows()) {
            let whole = &of.slopes[start.0..end.0];
            *energy = (dot(whole, whole) - before(start) + before(end)).max(0.0) * of.cells_a_sample;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_rise_is_measured_in_every_cell_and_no_rate_is_too_low() {
        for hertz in (1..3000).chain([11_025, 32_000, 44_101, 384_000]) {
            let window = ((f64::from(hertz) / 25.0).round() as usize).max(4);
            let rise: Vec<_> = (0..window).map(|n| n as f32).collect();
            let mut energies = [f32::NAN; CELLS];
            Slopes::new(SampleRate::clamped(hertz.into()), window).measure(&rise, &mut energies);
            let steepness =
                energies.map(|energy| f64::from(energy.sqrt()) * TOP / f64::from(hertz));
            // In the shortest windows, the first cells would need samples from before them.
            let whole = if window < 6 { CELLS / 2 } else { 0 };
            assert!(
                steepness[whole..]
                    .iter()
                    .all(|one| (one - 1.0).abs() < 0.02),
                "{steepness:?} at {hertz} Hz"
            );
        }
    }
}
