//! A fully connected layer, and the file that its weights come from.
//!
//! Weights are rounded to eight bits as they are read, so that the whole network fits a core's own cache.

use std::array::from_fn;

use super::products::{TILE, Tile, sums};
use super::vector::{floats, furthest, nearest};

/// The embedded weights, read in the order of the layers.
pub(super) struct Weights(&'static [[u8; 2]]);

impl Weights {
    pub(super) fn of(file: &'static [u8]) -> Self {
        Self(file.as_chunks().0)
    }

    pub(super) fn floats<const N: usize>(&mut self) -> [f32; N] {
        let bfloats = self.0.split_off(..N).unwrap_or(&[[0; 2]; N]);
        floats(|n| f32::from_bits(u32::from(u16::from_le_bytes(bfloats[n])) << 16))
    }
}

/// Its outputs are summed in blocks of so many `TILES`. Four are fastest, unless they would be partly empty.
/// It is aligned since a load across two registers' worth of memory costs double.
#[repr(C, align(32))]
pub(super) struct Dense<const INPUTS: usize, const OUTPUTS: usize, const TILES: usize = 4> {
    biases: [f32; OUTPUTS],
    /// What one unit of each output's weights is worth.
    units: [f32; OUTPUTS],
    /// Block by block, a row for each pair of inputs.
    rows: Vec<[Tile; TILES]>,
}

impl<const INPUTS: usize, const OUTPUTS: usize, const TILES: usize> Dense<INPUTS, OUTPUTS, TILES> {
    const BLOCK: usize = TILES * TILE;

    /// The biases, then each input's weights.
    pub(super) fn read(weights: &mut Weights) -> Self {
        const { assert!(INPUTS.is_multiple_of(2) && INPUTS <= 512 && matches!(TILES, 1..=4)) };
        let biases = weights.floats();
        let stored: Vec<[f32; OUTPUTS]> = (0..INPUTS).map(|_| weights.floats()).collect();
        let largest = (stored.iter()).fold([1e-6; OUTPUTS], |largest, row| {
            floats(|output| row[output].abs().max(largest[output]))
        });
        let units = floats(|output| largest[output] / f32::from(i8::MAX));
        let whole = |row: &[f32; OUTPUTS], output: usize| match row.get(output) {
            Some(weight) => nearest(weight / units[output]).1 as i8,
            None => 0,
        };
        let mut rows = Vec::with_capacity(OUTPUTS.div_ceil(Self::BLOCK) * INPUTS / 2);
        for first in (0..OUTPUTS).step_by(Self::BLOCK) {
            for [even, odd] in stored.as_chunks().0 {
                let pair = |output| [whole(even, output), whole(odd, output)];
                let tile = |tile| Tile::from(from_fn(|n| pair(first + tile * TILE + n)));
                rows.push(from_fn(tile));
            }
        }
        Self {
            biases,
            units,
            rows,
        }
    }

    /// The same layer for inputs and outputs that are counted in other units, given what one of each is worth.
    pub(super) fn in_units(self, input: f32, output: f32) -> Self {
        Self {
            biases: self.biases.map(|bias| bias / output),
            units: self.units.map(|unit| unit * input / output),
            ..self
        }
    }

    #[inline(always)]
    pub(super) fn apply(&self, input: &[f32]) -> [f32; OUTPUTS] {
        let input = &input[..INPUTS];
        let unit = (furthest(input, 0.0) + 1e-6) / f32::from(i16::MAX);
        self.apply_scaled(&rounded(input, unit.recip()), unit)
    }

    #[inline(always)]
    pub(super) fn apply_whole(&self, input: &[i16; INPUTS]) -> [f32; OUTPUTS] {
        self.apply_scaled(input, 1.0)
    }

    /// To inputs in whole units, given what one is worth.
    #[inline(always)]
    fn apply_scaled(&self, input: &[i16; INPUTS], unit: f32) -> [f32; OUTPUTS] {
        let mut whole = [0; OUTPUTS];
        for (block, whole) in whole.chunks_mut(Self::BLOCK).enumerate() {
            let sums = sums(&self.rows[block * INPUTS / 2..], input.as_chunks().0);
            whole.copy_from_slice(&sums.as_flattened()[..whole.len()]);
        }
        floats(|n| whole[n] as f32 * unit * self.units[n] + self.biases[n])
    }

    /// With negative outputs cut to zero.
    #[inline(always)]
    pub(super) fn rectified(&self, input: &[f32]) -> [f32; OUTPUTS] {
        let output = self.apply(input);
        floats(|index| output[index].max(0.0))
    }
}

/// The nearest whole numbers to the scaled values, cut off to fit sixteen bits.
#[inline(always)]
pub(super) fn rounded<const N: usize>(values: &[f32], scale: f32) -> [i16; N] {
    let mut whole = [0; N];
    for (whole, value) in whole.iter_mut().zip(values) {
        let (_, nearest) = nearest(value * scale);
        *whole = nearest.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
    }
    whole
}
