//! The causal network, a frame at a time: the twin of the slim one in `training/listener/network.py`.

use std::sync::LazyLock;

use super::convolution::{Convolution, Past};
use super::dense::{Dense, Weights, rounded};
use super::echo::{Echo, Echoes};
use super::features::FEATURES;
use super::hearing::{Hearing, LOGITS};
use super::vector::{floats, normalised, rms, vectorised};

pub(super) const WIDTH: usize = 64;
/// What one unit of a layer's input is worth. At an RMS of one, no channel can pass the root of their number.
pub(super) const NORMAL_UNIT: f32 = WIDTH.isqrt() as f32 / 32_000.0;
/// The hidden units of the stem, and of the heads.
const STEM: usize = 64;
const HEADS: usize = 96;
/// The dilations of the convolutions, in three stacks with an echo layer between each two.
const STACKS: [&[usize]; 3] = [&[1, 2, 4], &[8, 16, 3], &[32, 11, 64, 23, 1]];

/// All instances share one copy of the weights.
static MODEL: LazyLock<Model> =
    LazyLock::new(|| Model::read(&mut Weights::of(include_bytes!("weights.bin"))));

struct Model {
    stem: (Dense<FEATURES, STEM>, Dense<STEM, WIDTH>),
    layers: Vec<Layer>,
    heads: (Dense<WIDTH, HEADS, 3>, Dense<HEADS, LOGITS, 3>),
}

enum Layer {
    Convolution(Box<Convolution>),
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
            for &dilation in stack {
                let convolution = Convolution::read(weights, dilation);
                layers.push(Layer::Convolution(Box::new(convolution)));
            }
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
    Convolution(&'static Convolution, Past),
    Echo(&'static Echo, Box<Echoes>),
}

pub(super) struct Network {
    model: &'static Model,
    stages: Vec<Stage>,
    /// The frame to come, counted from 1.
    frame: u64,
}

impl Network {
    pub(super) fn new() -> Self {
        let model: &'static Model = &MODEL;
        let stages = model.layers.iter().map(|layer| match layer {
            Layer::Convolution(layer) => Stage::Convolution(layer, layer.silent_past()),
            Layer::Echo(echo) => Stage::Echo(echo, Box::new(Echoes::new())),
        });
        Self {
            model,
            stages: stages.collect(),
            frame: 1,
        }
    }

    pub(super) fn reset(&mut self) {
        self.frame = 1;
        for stage in &mut self.stages {
            match stage {
                Stage::Convolution(_, past) => past.reset(),
                Stage::Echo(_, past) => past.reset(),
            }
        }
    }

    pub(super) fn run(&mut self, features: &[f32; FEATURES], hearing: &mut Hearing) {
        let logits;
        (hearing.gist, logits) = forward(self.model, &mut self.stages, features, self.frame);
        hearing.read(&logits);
        self.frame += 1;
    }
}

vectorised! {
    fn forward(model: &Model, stages: &mut [Stage], features: &[f32; FEATURES], frame: u64) -> ([f32; WIDTH], [f32; LOGITS]) {
        let mut x = model.stem.1.apply(&model.stem.0.rectified(features));
        for stage in stages {
            let input = rounded(&x, NORMAL_UNIT.recip() / rms(&x));
            let change = match stage {
                Stage::Convolution(convolution, past) => convolution.apply(&input, past, frame),
                Stage::Echo(echo, past) => echo.apply(&input, past, frame),
            };
            x = floats(|channel| x[channel] + change[channel]);
        }
        let gist = normalised(&x);
        (gist, model.heads.1.apply(&model.heads.0.rectified(&gist)))
    }
}
