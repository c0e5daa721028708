//! Smooth motion from positions that arrive a block at a time.

use egui::Context;

use super::View;
use crate::engine::Snapshot;
use crate::time::{Quarters, Seconds};

/// A position that has not changed for this long, in seconds, has stopped. It is longer than a
/// block of 8192 samples; any longer, and the display would run on visibly after a stop.
const STOPPED: f64 = 0.25;
/// How long, in seconds, the display takes to make up most of its distance from the engine.
/// Shorter is more exact; longer hides larger blocks.
const CATCH_UP: f64 = 0.15;

/// One position, carried on at its speed between readings.
#[derive(Clone, Copy, Default)]
struct Glide {
    /// The last reading, and when it first came.
    read: Option<(f64, f64)>,
    /// What was last shown while moving, and when.
    shown: Option<(f64, f64)>,
}

impl Glide {
    /// The position to show at `now` if it is moving, given a `reading` and its change a second.
    fn moving(&mut self, now: f64, reading: f64, speed: f64) -> Option<f64> {
        let (before, since) = *self.read.get_or_insert((reading, f64::NEG_INFINITY));
        let since = if reading == before { since } else { now };
        self.read = Some((reading, since));
        let aim = reading + speed * (now - since);
        let carried = self.shown.map(|(shown, then)| {
            let carried = shown + speed * (now - then);
            aim + (carried - aim) * ((then - now) / CATCH_UP).exp()
        });
        let shown = carried
            .filter(|shown| (shown - aim).abs() < speed * STOPPED)
            .unwrap_or(aim);
        self.shown = (now - since < STOPPED).then_some((shown, now));
        self.shown.map(|(shown, _)| shown)
    }
}

#[derive(Default)]
pub(super) struct Glides {
    pulse: Glide,
    playhead: Glide,
}

impl Glides {
    /// The snapshot as it would be at this very frame. Asks for the next while anything moves.
    pub fn smooth(&mut self, ctx: &Context, mut live: Snapshot, view: View) -> Snapshot {
        let now = ctx.input(|input| input.time);
        if let Some(pulse) = live.pulse.as_mut().filter(|_| view == View::Live) {
            let bar = pulse.signature.bar().0;
            let (reading, speed) = (
                pulse.bar as f64 * bar + pulse.in_bar.0,
                pulse.bpm.quarters(Seconds(1.0)).0,
            );
            if let Some(position) = self.pulse.moving(now, reading, speed) {
                (pulse.bar, pulse.in_bar) = (
                    position.div_euclid(bar) as i64,
                    Quarters(position.rem_euclid(bar)),
                );
                ctx.request_repaint();
            }
        }
        if let Some(playhead) = live
            .playhead
            .as_mut()
            .filter(|_| view == View::Map && live.host_playing)
            && let Some(time) = self.playhead.moving(now, playhead.0, 1.0)
        {
            *playhead = Seconds(time);
            ctx.request_repaint();
        }
        live
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME: f64 = 1.0 / 60.0;

    #[test]
    fn long_blocks_are_shown_as_even_motion() {
        let block = 4096.0 / 48_000.0;
        let mut glide = Glide::default();
        let shown: Vec<_> = (0..600)
            .map(|frame| f64::from(frame) * FRAME)
            .filter_map(|now| glide.moving(now, (now / block).floor() * block, 1.0))
            .collect();
        assert!(shown.len() > 590);
        assert!(
            shown
                .windows(2)
                .all(|pair| (pair[1] - pair[0] - FRAME).abs() < 0.15 * FRAME)
        );
    }

    #[test]
    fn a_jump_is_shown_at_once_and_a_stop_ends_the_motion() {
        let mut glide = Glide::default();
        assert_eq!(glide.moving(0.0, 5.0, 1.0), None);
        glide.moving(FRAME, 5.0 + FRAME, 1.0);
        assert_eq!(glide.moving(2.0 * FRAME, 60.0, 1.0), Some(60.0));
        assert_eq!(glide.moving(1.0, 60.0, 1.0), None);
    }
}
