//! The period that a band has kept to. Over a break it predicts better than the last few beats, which are often a fill.
//!
//! It is the slope of the least-squares line through the steps, fitted one step at a time.

/// Steps after which the older ones fade from the line.
const MEMORY: f64 = 32.0;
/// The share by which a period must differ to be a new tempo, with which the line begins again.
const NEW_TEMPO: f64 = 0.04;

#[derive(Clone, Copy, Debug)]
pub(super) struct Stride {
    period: f64,
    /// The line's second of the last step that was heard, and the steps that have been missed since.
    last: f64,
    missed: f64,
    /// Steps on the line.
    steps: f64,
}

impl Stride {
    pub(super) fn new(period: f64) -> Self {
        Self {
            period,
            last: 0.0,
            missed: 0.0,
            steps: 0.0,
        }
    }

    pub(super) fn period(self) -> f64 {
        self.period
    }

    pub(super) fn missed(self) -> f64 {
        self.missed
    }

    /// Takes in the second of a step that was heard, and the period as of then.
    pub(super) fn hear(&mut self, seconds: f64, period: f64) {
        if (period / self.period - 1.0).abs() > NEW_TEMPO {
            *self = Self::new(period);
        }
        self.steps = (self.steps + 1.0).min(MEMORY);
        // After a rest the band may come back in another phase, which says nothing of its tempo.
        let joined = std::mem::take(&mut self.missed) == 0.0 && self.steps > 1.0;
        let miss = if joined {
            seconds - self.last - self.period
        } else {
            0.0
        };
        let n = self.steps;
        self.period += miss * 6.0 / (n * (n + 1.0));
        self.last = seconds - miss * (n - 1.0) * (n - 2.0) / (n * (n + 1.0));
    }

    pub(super) fn skip(&mut self) {
        self.missed += 1.0;
    }
}
