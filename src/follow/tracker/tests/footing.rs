//! What becomes of the player's corrections when the network leaves a band that keeps its tempo.

use super::*;

/// The beat on which the player steps in, and that after which the network strays.
const CHOSEN: usize = 24;
const STRAYS: f64 = 32.0;

/// Beats by which the clock is off the band in the end. The network is so many beats `late`, by the beats since
/// it strayed, and gives a share of its belief to the other phase.
fn off_after(gestures: &[Gesture], doubt: f32, late: impl Fn(f64) -> f64) -> f64 {
    let mut tracker = Tracker::new();
    for frame in 0..80 * BEAT {
        let late = late(frame as f64 / BEAT as f64 - STRAYS);
        let heard = frame + BEAT - (late * BEAT as f64).round() as usize;
        let mut heard = opinion(heard, doubt);
        heard.tempo.fill(1.0 / TEMPI as f32);
        tracker.take(&heard, (frame > 8 * BEAT).then_some(CLOCK));
        for &gesture in gestures.iter().filter(|_| frame == CHOSEN * BEAT) {
            tracker.gesture(gesture, frame as f64 * FRAME);
        }
    }
    let aim = tracker.aim().expect("a pulse");
    wrapped(aim.position.0 - aim.time.0 / (BEAT as f64 * FRAME), 1.0).abs()
}

fn jumps(beats: f64) -> f64 {
    if beats < 0.0 { 0.0 } else { 0.5 }
}

/// To the offbeat, in three beats.
fn slides(beats: f64) -> f64 {
    (beats / 6.0).clamp(0.0, 0.5)
}

#[test]
fn a_tap_keeps_the_beat_when_the_network_jumps_to_the_offbeat() {
    assert!(off_after(&[], 0.0, jumps) > 0.45);
    assert!(off_after(&[Gesture::Tap], 0.0, jumps) < 0.05);
}

#[test]
fn no_correction_leaves_the_clock_on_the_offbeat_of_a_network_that_slid_away_and_jumped_back() {
    for gestures in [&[Gesture::Tap][..], &[Gesture::Double, Gesture::Halve]] {
        let off = off_after(gestures, 0.0, |beats| slides(beats) - jumps(beats - 16.0));
        assert!(off < 0.05, "{off} beats after {gestures:?}");
    }
}

#[test]
fn half_beat_ends_when_an_unsure_network_slides_to_the_beat_but_not_a_sure_one() {
    let after = |doubt| off_after(&[Gesture::HalfBeat], doubt, |beats| 0.5 + slides(beats));
    assert!(after(0.43) < 0.05, "{}", after(0.43));
    assert!(after(0.0) > 0.45, "{}", after(0.0));
}
