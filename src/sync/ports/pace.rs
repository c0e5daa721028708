//! Ties the engine's samples to the time of day, from when the host calls.

use crate::time::SampleRate;

/// Seconds over which calls are judged. Longer is surer that the audio keeps real time, and delays
/// the first message after a route is switched on.
const WINDOW: f64 = 0.5;
/// Seconds, beyond two blocks, that the audio may gain in its first window and count as real time.
const GAIN_ON_TRIAL: f64 = 0.05;
/// Seconds, beyond two blocks, that it may be early or late after that. More bears with hosts that
/// work ahead in bursts; less notices a fast render sooner.
const LEEWAY: f64 = 0.25;
/// The fastest correction, in seconds a second. It must outrun a sound card's drift, and it is the
/// most by which a route's tempo can be wrong.
const SLEW: f64 = 0.001;
/// Seconds added to a block's length before a message is due, for late calls and the courier's
/// sleep.
const MARGIN: f64 = 0.002;

#[derive(Debug, Default)]
pub(super) struct Pace {
    /// When sample zero would have been processed by a punctual host.
    origin: Option<f64>,
    seconds_per_sample: f64,
    /// The longest block, in seconds.
    block: f64,
    window_began: f64,
    /// The least lateness of a call in this window.
    earliest: f64,
    real_time: bool,
}

impl Pace {
    /// Notes that the host asks for `frames` from `sample` on at `now`.
    pub fn observe(&mut self, now: f64, sample: i64, frames: usize, rate: SampleRate) {
        self.seconds_per_sample = 1.0 / rate.get();
        let length = frames as f64 * self.seconds_per_sample;
        self.block = self.block.max(length);
        let punctual = now - sample as f64 * self.seconds_per_sample;
        let leeway = LEEWAY + 2.0 * self.block;
        let Some(origin) = self
            .origin
            .filter(|origin| (punctual - origin).abs() < leeway)
        else {
            // Far late is a pause, after which the host may go on as before. Far early is a render.
            self.real_time &= self.origin.is_some_and(|origin| punctual > origin);
            (self.origin, self.window_began, self.earliest) = (Some(punctual), now, 0.0);
            return;
        };
        let late = punctual - origin;
        let mut correction = (late * length / WINDOW).clamp(-SLEW * length, SLEW * length);
        self.earliest = self.earliest.min(late);
        if now > self.window_began + WINDOW {
            // If every call was late, the sound card lost time, and slewing would take too long.
            if !self.real_time || self.earliest > MARGIN {
                correction = self.earliest;
            }
            self.real_time |= self.earliest > -(GAIN_ON_TRIAL + 2.0 * self.block);
            (self.window_began, self.earliest) = (now, f64::INFINITY);
        }
        self.origin = Some(origin + correction);
    }

    /// Until when the host can be expected to call again, if it keeps real time.
    pub fn lease(&self, now: f64) -> Option<f64> {
        self.real_time
            .then_some(now + 2.0 * LEEWAY + 4.0 * self.block)
    }

    /// When `sample` is due: about as its block leaves the sound card.
    pub fn due(&self, sample: i64) -> f64 {
        self.origin.unwrap_or_default()
            + sample as f64 * self.seconds_per_sample
            + self.block
            + MARGIN
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE: SampleRate = SampleRate::clamped(48_000.0);
    const BLOCK: i64 = 480;

    /// Calls at the times that `time` gives each block's number, and returns each block's due
    /// time less the time of its call, while the pace counts as real.
    fn margins(blocks: i64, mut time: impl FnMut(f64) -> f64) -> Vec<(f64, f64)> {
        let mut pace = Pace::default();
        let call = |block: i64| {
            let now = time(block as f64);
            pace.observe(now, block * BLOCK, BLOCK as usize, RATE);
            pace.lease(now).map(|_| (pace.due(block * BLOCK), now))
        };
        (0..blocks).filter_map(call).collect()
    }

    #[test]
    fn uneven_calls_and_a_drifting_card_give_even_due_times() {
        let mut random = fastrand::Rng::with_seed(1);
        let calls = margins(60_000, |block| block * 0.010_002 + random.f64() * 0.006);
        assert!(calls.len() > 59_900);
        assert!(
            calls
                .iter()
                .all(|(due, now)| (0.004..0.02).contains(&(due - now)))
        );
        assert!(
            calls
                .windows(2)
                .all(|pair| (pair[1].0 - pair[0].0 - 0.01).abs() < 2e-5)
        );
    }

    #[test]
    fn a_render_faster_than_real_time_never_counts_as_real() {
        for speed in [1.3, 2.0, 50.0, 1000.0] {
            assert_eq!(margins(20_000, |block| block * 0.01 / speed), []);
        }
    }

    #[test]
    fn time_lost_in_a_dropout_is_made_up_within_a_second() {
        let calls = margins(600, |block| {
            block * 0.01 + if block < 300.0 { 0.0 } else { 0.08 }
        });
        assert!(calls.iter().filter(|(due, now)| due < now).count() <= 100);
        assert!(
            calls
                .last()
                .is_some_and(|(due, now)| (due - now - 0.012).abs() < 1e-3)
        );
    }
}
