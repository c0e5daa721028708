//! Where the next beat will fall, from where the last ones fell and the notes since.
//!
//! Five Kalman filters run side by side, each expecting another kind of player, and are believed
//! as far as they have been right (an interacting multiple model). So a drum machine is averaged
//! over minutes, while a change of tempo is taken up in two beats.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::feel::Feel;
use super::frames::Timing;
use super::pulse::Pulse;
use super::recent::Recent;
use super::stride::Stride;

/// Finds when a pulse's next step sounded.
pub(super) type Timer = fn(&Recent, Pulse) -> Option<Timing>;

/// How one kind of player strays, as standard deviations from one beat to the next.
struct Player {
    /// Seconds by which a hit misses the beat.
    sloppiness: f64,
    /// Shares of the period by which the beat slips, the period changes, and its trend changes.
    slip: f64,
    wander: f64,
    bend: f64,
    /// What is left of a trend after a beat. Estimates are mixed, so even a machine would get one from the others.
    trend_kept: f64,
    /// How common this player is, and the odds at each beat of turning into one drawn by that measure.
    share: f64,
    fickleness: f64,
}

const KINDS: usize = 5;
/// A machine, one on a tempo ramp, a tight band, a loose one, and any of them changing tempo.
const PLAYERS: [Player; KINDS] = [
    Player {
        sloppiness: 0.003,
        slip: 0.0,
        wander: 0.0,
        bend: 0.0,
        trend_kept: 0.0,
        share: 0.1,
        fickleness: 0.002,
    },
    Player {
        sloppiness: 0.003,
        slip: 0.0,
        wander: 0.0,
        bend: 0.0002,
        trend_kept: 0.99,
        share: 0.1,
        fickleness: 0.02,
    },
    Player {
        sloppiness: 0.009,
        slip: 0.004,
        wander: 0.003,
        bend: 0.0002,
        trend_kept: 0.99,
        share: 0.45,
        fickleness: 0.05,
    },
    Player {
        sloppiness: 0.014,
        slip: 0.012,
        wander: 0.012,
        bend: 0.0006,
        trend_kept: 0.99,
        share: 0.25,
        fickleness: 0.05,
    },
    Player {
        sloppiness: 0.014,
        slip: 0.02,
        wander: 0.05,
        bend: 0.0,
        trend_kept: 0.99,
        share: 0.1,
        fickleness: 0.4,
    },
];

/// Seconds of doubt in a beat that has no attack to time it by.
const BLUR: f64 = 0.008;
/// The odds that even a clear beat is some other note.
const STRAY: f64 = 0.03;
/// The same for a note between two steps.
const STRAY_PICKUP: f64 = 0.4;
/// Seconds between steps, outside which no music is followed.
const PERIODS: (f64, f64) = (0.05, 3.0);

/// The next step's second, the period after it and the period's growth each step, with their covariance.
#[derive(Clone, Copy, Debug, Default)]
struct Estimate {
    mean: [f64; 3],
    spread: [[f64; 3]; 3],
}

/// One estimate that stands for several.
fn blend<const N: usize>(estimates: &[Estimate; N], weights: [f64; N]) -> Estimate {
    let total: f64 = weights.iter().sum();
    let shares = weights.map(|weight| weight / total);
    let Estimate {
        mut mean,
        mut spread,
    } = Estimate::default();
    for (one, share) in estimates.iter().zip(shares) {
        for (mean, value) in mean.iter_mut().zip(one.mean) {
            *mean += value * share;
        }
    }
    for (one, share) in estimates.iter().zip(shares) {
        let off = [0, 1, 2].map(|i| one.mean[i] - mean[i]);
        for i in 0..3 {
            for j in 0..3 {
                spread[i][j] += (one.spread[i][j] + off[i] * off[j]) * share;
            }
        }
    }
    Estimate { mean, spread }
}

impl Estimate {
    /// Takes in a note heard at `seconds` that belongs `ahead` periods before the next step. It may be some
    /// other note, which is the `stray` share of those in a `window` of seconds. Returns its likelihood.
    fn correct(&mut self, seconds: f64, ahead: f64, variance: f64, stray: f64, window: f64) -> f64 {
        let at_note = |[next, period, _]: [f64; 3]| next - ahead * period;
        let shared = self.spread.map(at_note);
        let (miss, doubt) = (seconds - at_note(self.mean), at_note(shared) + variance);
        let corrected = Self {
            mean: from_fn(|i| self.mean[i] + shared[i] / doubt * miss),
            spread: from_fn(|i| from_fn(|j| self.spread[i][j] - shared[i] * shared[j] / doubt)),
        };
        let fit = (-0.5 * (miss * miss / doubt).min(100.0)).exp() / (TAU * doubt).sqrt();
        let odds = [(1.0 - stray) * fit, stray / window];
        *self = blend(&[corrected, *self], odds);
        odds[0] + odds[1]
    }

    fn step(&mut self, player: &Player, heard: bool) {
        // With nothing heard the trend is dropped, so that the grid coasts at one tempo.
        let kept = if heard { player.trend_kept } else { 0.0 };
        let moved =
            |[time, period, trend]: [f64; 3]| [time + period, period + trend * kept, trend * kept];
        let half = self.spread.map(moved);
        self.spread = from_fn(|i| moved(from_fn(|j| half[j][i])));
        self.mean = moved(self.mean);
        self.mean[1] = self.mean[1].clamp(PERIODS.0, PERIODS.1);
        let squared = |share: f64| (share * self.mean[1]).powi(2);
        // A new period applies to the beat that ends at the next step, so it moves both.
        for (i, j) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            self.spread[i][j] += squared(player.wander);
        }
        self.spread[0][0] += squared(player.slip) + 1e-12;
        self.spread[2][2] += squared(player.bend) + 1e-20;
    }
}

#[derive(Clone, Debug)]
pub(super) struct Grid {
    estimates: [Estimate; KINDS],
    beliefs: [f64; KINDS],
    feel: Feel,
    stride: Stride,
    pulse: Pulse,
    /// Of the next step's second.
    variance: f64,
}

impl Grid {
    /// From a pulse known to within `doubt`, as a share of its period.
    pub(super) fn new(pulse: Pulse, doubt: f64) -> Self {
        let pulse = Pulse {
            period: pulse.period.clamp(PERIODS.0, PERIODS.1),
            ..pulse
        };
        let variance = (doubt * pulse.period).powi(2);
        let spread = [
            [4.0 * variance, variance, 0.0],
            [variance, variance, 0.0],
            [0.0; 3],
        ];
        let estimate = Estimate {
            mean: [pulse.next, pulse.period, 0.0],
            spread,
        };
        Self {
            estimates: [estimate; KINDS],
            beliefs: PLAYERS.map(|player| player.share),
            feel: Feel::new(),
            stride: Stride::new(pulse.period),
            pulse,
            variance: spread[0][0],
        }
    }

    pub(super) fn pulse(&self) -> Pulse {
        self.pulse
    }

    pub(super) fn stride(&self) -> f64 {
        self.stride.period()
    }

    /// The standard deviation of the next step's second.
    pub(super) fn doubt(&self) -> f64 {
        self.variance.sqrt()
    }

    /// Takes in the notes that have sounded since the last step.
    pub(super) fn hear_between(&mut self, recent: &Recent) {
        while let Some(note) = self.feel.listen(recent, self.pulse.next, self.pulse.period) {
            for estimate in &mut self.estimates {
                estimate.correct(
                    note.seconds,
                    note.ahead,
                    note.variance,
                    STRAY_PICKUP,
                    note.window,
                );
            }
            self.predict();
        }
    }

    /// Moves on to the following step, by what was heard up to the next one and of it.
    pub(super) fn hear_step(&mut self, recent: &Recent, timer: Timer) {
        self.hear_between(recent);
        self.step(timer(recent, self.pulse));
    }

    /// Moves on to the following step, given when the next one was heard, if it was.
    pub(super) fn step(&mut self, timing: Option<Timing>) {
        self.feel.step(timing.map(|timing| timing.seconds));
        if let Some(timing) = timing {
            let blur = if timing.sharp { 0.0 } else { BLUR };
            let stray = STRAY + (1.0 - STRAY) * f64::from(1.0 - timing.height).powi(3);
            for ((estimate, belief), player) in self
                .estimates
                .iter_mut()
                .zip(&mut self.beliefs)
                .zip(&PLAYERS)
            {
                let variance = (player.sloppiness.powi(2) + blur * blur) / f64::from(timing.height);
                *belief *=
                    estimate.correct(timing.seconds, 0.0, variance, stray, 0.6 * estimate.mean[1]);
            }
            let total: f64 = self.beliefs.iter().sum();
            let flows: [[f64; KINDS]; KINDS] = from_fn(|to| {
                from_fn(|from| {
                    let stays = if from == to {
                        1.0 - PLAYERS[from].fickleness
                    } else {
                        0.0
                    };
                    self.beliefs[from] / total
                        * (stays + PLAYERS[from].fickleness * PLAYERS[to].share)
                })
            });
            self.estimates = flows.map(|flow| blend(&self.estimates, flow));
            self.beliefs = flows.map(|flow| flow.iter().sum());
            let [seconds, period, _] = blend(&self.estimates, self.beliefs).mean;
            self.stride.hear(seconds, period);
        } else {
            self.stride.skip();
        }
        for (estimate, player) in self.estimates.iter_mut().zip(&PLAYERS) {
            estimate.step(player, timing.is_some());
        }
        self.predict();
    }

    /// Goes on as if the band had kept its stride since the last step that was heard.
    pub(super) fn fall_into_stride(&mut self) {
        for estimate in &mut self.estimates {
            let [next, period, _] = &mut estimate.mean;
            *next += (self.stride.missed() + 1.0) * (self.stride.period() - *period);
            *period = self.stride.period();
        }
    }

    fn predict(&mut self) {
        let estimate = blend(&self.estimates, self.beliefs);
        let [next, period, trend] = estimate.mean;
        self.variance = estimate.spread[0][0];
        // The clock sets a tempo for the beats to come, so it is given the period that they will have.
        self.pulse = Pulse {
            period: (period + trend).clamp(PERIODS.0, PERIODS.1),
            next,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Seconds by which a grid is off after 32 beats at 120 BPM that stray by up to `looseness`, and 32 of silence.
    fn drift(looseness: f64, seed: u64) -> f64 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut grid = Grid::new(
            Pulse {
                period: 0.505,
                next: 0.0,
            },
            0.025,
        );
        for beat in 0..32 {
            let seconds = 0.5 * f64::from(beat) + looseness * (2.0 * random.f64() - 1.0);
            grid.step(Some(Timing {
                seconds,
                height: 0.9,
                sharp: true,
            }));
        }
        for _ in 0..32 {
            grid.fall_into_stride();
            grid.step(None);
        }
        grid.pulse().next - 32.0
    }

    #[test]
    fn a_drummer_who_keeps_to_a_click_is_still_met_after_eight_silent_bars() {
        for (looseness, most) in [(0.002, 0.006), (0.005, 0.015), (0.012, 0.04)] {
            let worst = (0..50)
                .map(|seed| drift(looseness, seed).abs())
                .fold(0.0, f64::max);
            assert!(worst < most, "{worst} s off, for {looseness} s");
        }
    }
}
