//! The causal network, a frame at a time: the twin of `training/listener/network.py`.

use std::sync::LazyLock;

use super::convolution::{Convolution, Past};
use super::dense::{Dense, Weights};
use super::echo::{Echo, Echoes};
use super::features::FEATURES;
use super::hearing::{Hearing, LOGITS};
use super::vector::{floats, normalised, vectorised};

pub(super) const WIDTH: usize = 64;
/// The dilations of the convolutions, in three stacks with an echo layer between each two.
const STACKS: [&[usize]; 3] = [&[1, 2, 4], &[8, 16, 3], &[32, 11, 64, 23, 1]];

/// All instances share one copy of the weights.
static MODEL: LazyLock<Model> =
    LazyLock::new(|| Model::read(&mut Weights::of(include_bytes!("weights.bin"))));

struct Model {
    stem: (Dense<FEATURES, { 2 * WIDTH }>, Dense<{ 2 * WIDTH }, WIDTH>),
    layers: Vec<Layer>,
    heads: (Dense<WIDTH, { 2 * WIDTH }>, Dense<{ 2 * WIDTH }, LOGITS>),
}

enum Layer {
    Convolution(Convolution),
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
                layers.push(Layer::Convolution(Convolution::read(weights, dilation)));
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
    Convolution(&'static Convolution, Box<Past>),
    Echo(&'static Echo, Box<Echoes>),
}

pub(super) struct Network {
    model: &'static Model,
    stages: Vec<Stage>,
    /// The frame to come, counted from 1, and whether it is prepared.
    frame: u64,
    pub(super) prepared: bool,
}

impl Network {
    pub(super) fn new() -> Self {
        let model: &'static Model = &MODEL;
        let stages = model.layers.iter().map(|layer| match layer {
            Layer::Convolution(layer) => Stage::Convolution(layer, Box::new(layer.silent_past())),
            Layer::Echo(echo) => Stage::Echo(echo, Box::new(Echoes::new())),
        });
        Self {
            model,
            stages: stages.collect(),
            frame: 1,
            prepared: false,
        }
    }

    pub(super) fn reset(&mut self) {
        (self.frame, self.prepared) = (1, false);
        for stage in &mut self.stages {
            match stage {
                Stage::Convolution(_, past) => past.reset(),
                Stage::Echo(_, past) => past.reset(),
            }
        }
    }

    /// Does the part of the next `run` that needs only earlier frames, unless that is done. The result is the same.
    pub(super) fn prepare(&mut self) {
        if !std::mem::replace(&mut self.prepared, true) {
            sum_earlier_taps(&mut self.stages, self.frame);
        }
    }

    pub(super) fn run(&mut self, features: &[f32; FEATURES], hearing: &mut Hearing) {
        self.prepare();
        let logits;
        (hearing.gist, logits) = forward(self.model, &mut self.stages, features, self.frame);
        hearing.read(&logits);
        (self.frame, self.prepared) = (self.frame + 1, false);
    }
}

vectorised! {
    fn sum_earlier_taps(stages: &mut [Stage], frame: u64) {
        for stage in stages {
            if let Stage::Convolution(convolution, past) = stage {
                convolution.prepare(past, frame);
            }
        }
    }
}

vectorised! {
    fn forward(model: &Model, stages: &mut [Stage], features: &[f32; FEATURES], frame: u64) -> ([f32; WIDTH], [f32; LOGITS]) {
        let mut x = model.stem.1.apply(&model.stem.0.rectified(features));
        for stage in stages {
            let input = normalised(&x);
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
