//! The case for the pulse that is followed, and against it. Each side counts seconds by how sure the
//! network was in them, so a guess gives way quickly and a beat that was plain outlasts a muddle.

use super::JUDGEMENT;

/// What a rival needs: at the least, for each second in favour of the pulse that is followed, and at the most.
const LEAST: f64 = 0.1;
const A_SECOND: f64 = 0.6;
const MOST: f64 = 5.0;
/// Stands for `A_SECOND` before Start, when a change of mind disturbs nobody.
const A_SECOND_BEFORE_START: f64 = 0.15;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Case {
    /// In seconds of full agreement.
    in_favour: f64,
    against: f64,
    doubt: f64,
}

fn worth(agreement: f32) -> f64 {
    JUDGEMENT * f64::from(agreement).powi(2)
}

impl Case {
    /// As if the network had been sure for so many seconds.
    pub(super) fn with_credit(seconds: f64) -> Self {
        Self {
            in_favour: seconds,
            ..Self::default()
        }
    }

    /// A judgement for the pulse that is followed. It ends a rival's run.
    pub(super) fn support(&mut self, agreement: f32) {
        self.in_favour += worth(agreement);
        self.dismiss();
    }

    /// A judgement for a rival, in which the filter has this belief.
    pub(super) fn oppose(&mut self, agreement: f32, belief: f32) {
        self.against += worth(agreement) * f64::from(belief);
        self.doubt += JUDGEMENT * f64::from(belief);
    }

    /// Seconds for which the filter has led with a rival, however sure the network was.
    pub(super) fn doubt(&self) -> f64 {
        self.doubt
    }

    pub(super) fn dismiss(&mut self) {
        (self.against, self.doubt) = (0.0, 0.0);
    }

    pub(super) fn is_lost(&self, running: bool) -> bool {
        let a_second = if running {
            A_SECOND
        } else {
            A_SECOND_BEFORE_START
        };
        self.against >= (LEAST + a_second * self.in_favour).min(MOST)
    }
}
