//! A fully connected layer, and the file that its weights come from.
//!
//! Weights stay in bfloat16, which halves what must come from the cache and widens with one shift.

use std::array::from_fn;

use multiversion::target::target_cfg_f;

use super::vector::{floats, vectorised};

/// Outputs that are summed together in registers. `training/listener/export.py` pads each layer to a multiple.
const BLOCK: usize = 64;
const HALF: usize = BLOCK / 2;

/// The embedded weights, read in the order of the layers.
pub(super) struct Weights(std::slice::Iter<'static, [u8; 2]>);

impl Weights {
    pub(super) fn embedded() -> Self {
        Self(include_bytes!("weights.bin").as_chunks().0.iter())
    }

    fn bits(&mut self) -> u32 {
        self.0
            .next()
            .map_or(0, |&bytes| u16::from_le_bytes(bytes).into())
    }

    pub(super) fn floats<const N: usize>(&mut self) -> [f32; N] {
        from_fn(|_| f32::from_bits(self.bits() << 16))
    }
}

/// One input's weights for a block: output `n` in the low half of word `n`, output `n + HALF` in the high half.
#[repr(align(64))]
struct Row([u32; HALF]);

pub(super) struct Dense<const INPUTS: usize, const OUTPUTS: usize> {
    /// For each block, the bias and then a row for each input.
    rows: Vec<Row>,
}

impl<const INPUTS: usize, const OUTPUTS: usize> Dense<INPUTS, OUTPUTS> {
    pub(super) fn read(weights: &mut Weights) -> Self {
        let blocks = OUTPUTS.div_ceil(BLOCK);
        let stored: Vec<[u32; BLOCK]> = (0..(INPUTS + 1) * blocks)
            .map(|_| from_fn(|_| weights.bits()))
            .collect();
        let by_block = (0..blocks).flat_map(|block| stored.iter().skip(block).step_by(blocks));
        Self {
            rows: by_block
                .map(|bits| Row(from_fn(|n| bits[n] | bits[n + HALF] << 16)))
                .collect(),
        }
    }

    #[inline(always)]
    pub(super) fn apply(&self, input: &[f32]) -> [f32; OUTPUTS] {
        let mut output = [0.0; OUTPUTS];
        for (rows, output) in self
            .rows
            .chunks_exact(INPUTS + 1)
            .zip(output.chunks_mut(BLOCK))
        {
            output.copy_from_slice(&multiply(rows, input).as_flattened()[..output.len()]);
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

vectorised! {
    fn multiply(rows: &[Row], input: &[f32]) -> [[f32; HALF]; 2] {
        const FUSED: bool = target_cfg_f!(any(target_feature = "fma", target_arch = "aarch64"));
        let add = |sum: f32, bits: u32, x: f32| {
            if FUSED { f32::from_bits(bits).mul_add(x, sum) } else { f32::from_bits(bits) * x + sum }
        };
        let mut low = floats(|n| f32::from_bits(rows[0].0[n] << 16));
        let mut high = floats(|n| f32::from_bits(rows[0].0[n] & 0xffff_0000));
        for (Row(pairs), &x) in rows[1..].iter().zip(input) {
            for n in 0..HALF {
                low[n] = add(low[n], pairs[n] << 16, x);
                high[n] = add(high[n], pairs[n] & 0xffff_0000, x);
            }
        }
        [low, high]
    }
}
