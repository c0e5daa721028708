//! The causal network, a frame at a time: the twin of `training/listener/network.py`.

use std::sync::LazyLock;

use super::dense::{Dense, Weights};
use super::echo::{Echo, Echoes};
use super::features::FEATURES;
use super::hearing::LOGITS;
use super::vector::{floats, normalised, vectorised};

pub(super) const WIDTH: usize = 64;
const TAPS: usize = 4;
/// The dilations of the convolutions, in three stacks with an echo layer between each two.
const STACKS: [&[usize]; 3] = [&[1, 2, 4], &[8, 16, 3], &[32, 11, 64, 23, 1]];

/// All instances share one copy of the weights.
static MODEL: LazyLock<Model> = LazyLock::new(|| Model::read(&mut Weights::embedded()));

struct Model {
    stem: (Dense<FEATURES, { 2 * WIDTH }>, Dense<{ 2 * WIDTH }, WIDTH>),
    layers: Vec<Layer>,
    heads: (Dense<WIDTH, { 2 * WIDTH }>, Dense<{ 2 * WIDTH }, LOGITS>),
}

enum Layer {
    Convolution {
        dilation: usize,
        taps: Dense<{ TAPS * WIDTH }, WIDTH>,
    },
    Echo(Box<Echo>),
}

impl Model {
    fn read(weights: &mut Weights) -> Self {
        let stem = (Dense::read(weights), Dense::read(weights));
        let mut layers = Vec::new();
        for stack in STACKS {
            if !layers.is_empty() {
                layers.push(Layer::Echo(Box::new(Echo::read(weights))));
            }
            layers.extend(stack.iter().map(|&dilation| Layer::Convolution {
                dilation,
                taps: Dense::read(weights),
            }));
        }
        Self {
            stem,
            layers,
            heads: (Dense::read(weights), Dense::read(weights)),
        }
    }
}

/// A layer, with what this listener remembers for it.
enum Stage {
    Convolution {
        dilation: usize,
        taps: &'static Dense<{ TAPS * WIDTH }, WIDTH>,
        past: Vec<[f32; WIDTH]>,
    },
    Echo(&'static Echo, Box<Echoes>),
}

pub(super) struct Network {
    model: &'static Model,
    stages: Vec<Stage>,
    frame: u64,
}

impl Network {
    pub(super) fn new() -> Self {
        let model: &'static Model = &MODEL;
        let stages = model.layers.iter().map(|layer| match *layer {
            Layer::Convolution { dilation, ref taps } => {
                let past = vec![[0.0; WIDTH]; ((TAPS - 1) * dilation + 1).next_power_of_two()];
                Stage::Convolution {
                    dilation,
                    taps,
                    past,
                }
            }
            Layer::Echo(ref echo) => Stage::Echo(echo, Box::new(Echoes::new())),
        });
        Self {
            model,
            stages: stages.collect(),
            frame: 0,
        }
    }

    pub(super) fn reset(&mut self) {
        self.frame = 0;
        for stage in &mut self.stages {
            match stage {
                Stage::Convolution { past, .. } => past.fill([0.0; WIDTH]),
                Stage::Echo(_, past) => past.reset(),
            }
        }
    }

    pub(super) fn run(&mut self, features: &[f32; FEATURES]) -> [f32; LOGITS] {
        self.frame += 1;
        forward(self.model, &mut self.stages, features, self.frame)
    }
}

vectorised! {
    fn forward(model: &Model, stages: &mut [Stage], features: &[f32; FEATURES], frame: u64) -> [f32; LOGITS] {
        let mut x = model.stem.1.apply(&model.stem.0.rectified(features));
        for stage in stages {
            let input = normalised(&x);
            let change = match stage {
                Stage::Convolution { dilation, taps, past } => {
                    let mask = past.len() - 1;
                    past[frame as usize & mask] = input;
                    let mut rows = [input; TAPS];
                    for (tap, row) in rows.iter_mut().enumerate().skip(1) {
                        *row = past[(frame as usize).wrapping_sub(tap * *dilation) & mask];
                    }
                    taps.rectified(rows.as_flattened())
                }
                Stage::Echo(echo, past) => echo.apply(&input, past, frame),
            };
            x = floats(|channel| x[channel] + change[channel]);
        }
        model.heads.1.apply(&model.heads.0.rectified(&normalised(&x)))
    }
}
