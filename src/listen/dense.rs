//! A fully connected layer, and the file that its weights come from.
//!
//! Weights are rounded to eight bits as they are read, so that the whole network fits a core's own cache.

use super::products::{BLOCK, Row, sums};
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

/// The weights of so many outputs.
struct Block {
    biases: [f32; BLOCK],
    /// What one unit of each output's weights is worth.
    units: [f32; BLOCK],
    rows: Vec<Row>,
}

impl Block {
    /// From the biases and each input's weights.
    fn rounded(biases: [f32; BLOCK], weights: &[[f32; BLOCK]]) -> Self {
        let largest = (weights.iter()).fold([1e-6; BLOCK], |largest, row| {
            floats(|output| row[output].abs().max(largest[output]))
        });
        let units = floats(|output| largest[output] / f32::from(i8::MAX));
        let row = |pair: &[[f32; BLOCK]; 2]| {
            let mut whole = [[0; 2]; BLOCK];
            for (input, weights) in pair.iter().enumerate() {
                for output in 0..BLOCK {
                    whole[output][input] = nearest(weights[output] / units[output]).1 as i8;
                }
            }
            Row::from(whole)
        };
        Self {
            biases,
            units,
            rows: weights.as_chunks().0.iter().map(row).collect(),
        }
    }

    /// Turns sums into outputs, given what one unit of the inputs is worth.
    #[inline(always)]
    fn write(&self, sums: &[i32; BLOCK], unit: f32, outputs: &mut [f32]) {
        for (n, output) in outputs.iter_mut().take(BLOCK).enumerate() {
            *output = sums[n] as f32 * unit * self.units[n] + self.biases[n];
        }
    }
}

pub(super) struct Dense<const INPUTS: usize, const OUTPUTS: usize> {
    blocks: Vec<Block>,
}

impl<const INPUTS: usize, const OUTPUTS: usize> Dense<INPUTS, OUTPUTS> {
    pub(super) fn read(weights: &mut Weights) -> Self {
        const { assert!(INPUTS.is_multiple_of(2) && INPUTS <= 512) };
        let blocks = OUTPUTS.div_ceil(BLOCK);
        let stored: Vec<[f32; BLOCK]> = (0..(INPUTS + 1) * blocks)
            .map(|_| weights.floats())
            .collect();
        let block = |block: usize| {
            let rows: Vec<_> = stored.iter().skip(block).step_by(blocks).copied().collect();
            Block::rounded(rows[0], &rows[1..])
        };
        Self {
            blocks: (0..blocks).map(block).collect(),
        }
    }

    #[inline(always)]
    pub(super) fn apply(&self, input: &[f32]) -> [f32; OUTPUTS] {
        let input = &input[..INPUTS];
        let unit = (furthest(input, 0.0) + 1e-6) / f32::from(i16::MAX);
        let whole: [i16; INPUTS] = in_units(input, unit);
        let mut output = [0.0; OUTPUTS];
        for (index, block) in self.blocks[..OUTPUTS.div_ceil(BLOCK)].iter().enumerate() {
            let sums = sums(&block.rows, whole.as_chunks().0);
            block.write(&sums, unit, &mut output[index * BLOCK..]);
        }
        output
    }

    /// With negative outputs cut to zero.
    #[inline(always)]
    pub(super) fn rectified(&self, input: &[f32]) -> [f32; OUTPUTS] {
        let output = self.apply(input);
        floats(|index| output[index].max(0.0))
    }
}

/// A layer of one block can be summed in parts, which add up exactly if their inputs share a unit.
impl<const INPUTS: usize> Dense<INPUTS, BLOCK> {
    /// Over some inputs in a row, of which the `first` has an even number.
    #[inline(always)]
    pub(super) fn sums_from(&self, first: usize, inputs: &[i16]) -> [i32; BLOCK] {
        sums(&self.blocks[0].rows[first / 2..], inputs.as_chunks().0)
    }

    #[inline(always)]
    pub(super) fn outputs(&self, sums: &[i32; BLOCK], unit: f32) -> [f32; BLOCK] {
        let mut outputs = [0.0; BLOCK];
        self.blocks[0].write(sums, unit, &mut outputs);
        outputs
    }
}

/// The values in whole units, which must fit sixteen bits.
#[inline(always)]
pub(super) fn in_units<const N: usize>(values: &[f32], unit: f32) -> [i16; N] {
    let (mut whole, scale) = ([0; N], unit.recip());
    for (whole, value) in whole.iter_mut().zip(values) {
        *whole = nearest(value * scale).1 as i16;
    }
    whole
}
