//! The period that a band has kept to. Over a break it predicts better than the last few beats, which are often a fill.

/// Steps over which it is averaged.
const MEMORY: f64 = 16.0;
/// The share by which a period must differ to be a new tempo, with which the average begins again.
const NEW_TEMPO: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    period: f64,
    steps: f64,
}

impl Stride {
    pub(super) fn new(period: f64) -> Self {
        Self { period, steps: 0.0 }
    }

    pub(super) fn period(self) -> f64 {
        self.period
    }

    /// Takes in the period as of a step that was heard.
    pub(super) fn hear(&mut self, period: f64) {
        if (period / self.period - 1.0).abs() > NEW_TEMPO {
            *self = Self::new(period);
        }
        self.steps = (self.steps + 1.0).min(MEMORY);
        self.period += (period - self.period) / self.steps;
    }
}
