//! The tracker, given made-up opinions in place of the network's.

use super::*;
use crate::listen::tempo_class;

/// Frames in a beat at 125 BPM: one for each class of phase.
const BEAT: usize = PHASES;

/// Seconds until the clock may start, if the network gives this share of its belief to the offbeat.
fn seconds_to_be_sure(offbeat: f32) -> f64 {
    let mut tracker = Tracker::new();
    let sure = (0..3000).position(|frame| {
        let mut heard = Hearing {
            pulse: 1.0,
            peak: 0.5,
            ..Hearing::default()
        };
        heard.phase[frame % BEAT] = 1.0 - offbeat;
        heard.phase[(frame + BEAT / 2) % BEAT] = offbeat;
        heard.now[1] = heard.phase[0];
        heard.past[1] = heard.phase[crate::listen::HINDSIGHT % BEAT];
        heard.tempo[tempo_class(125.0).round() as usize] = 1.0;
        heard.place[frame / BEAT % 4] = 1.0;
        tracker.hear(&heard, false);
        tracker.aim().is_some_and(|aim| aim.sure)
    });
    sure.expect("the clock never starts") as f64 * FRAME
}

#[test]
fn start_waits_while_the_offbeat_is_nearly_as_likely_but_not_for_ever() {
    let (clear, split) = (seconds_to_be_sure(0.05), seconds_to_be_sure(0.4));
    assert!(clear < 2.0, "{clear} s");
    assert!((5.0..10.0).contains(&split), "{split} s");
}
