//! Taps: to count in, along with the band, and to correct the clock.

use barline::engine::{Gesture, Midi};
use rig::band::{Band, Beat, Groove, Recording};

use crate::stage::{RATE, Stage, delayed, eighths, every_other};

#[test]
fn four_taps_count_the_clock_in_before_there_is_any_sound() {
    let mut stage = Stage::new();
    for _ in 0..4 {
        stage.engine.gesture(Gesture::Tap);
        stage.rest(0.6);
    }
    stage.rest(3.0);
    let starts = stage.log.times_of(Midi::Start);
    assert!(
        matches!(starts[..], [start] if (start - 2.4).abs() < 0.005),
        "{starts:?}"
    );
    assert!((stage.log.beats.last().unwrap().bpm - 100.0).abs() < 0.1);
}

#[test]
fn taps_while_listening_choose_the_tempo_and_the_phase() {
    let take = Band::steady(110.0, 96).render(RATE);
    let (halves, offbeats) = (
        every_other(&take.beats[16..]),
        every_other(&eighths(&take.beats[16..])[1..]),
    );
    for tapped in [halves, offbeats] {
        let mut stage = Stage::new();
        for tap in &tapped[..4] {
            stage.gesture_at(&take, tap.seconds, Gesture::Tap);
        }
        stage.finish(&take).assert_on_the_beat(&tapped[12..]);
    }
}

#[test]
fn taps_that_rush_or_drag_still_choose_the_offbeat() {
    let take = Band::steady(110.0, 64).render(RATE);
    let offbeats = every_other(&eighths(&take.beats[16..])[1..]);
    for slip in [-0.025, 0.025] {
        let mut stage = Stage::new();
        for (tap, before) in offbeats.iter().zip([3.0, 2.0, 1.0, 0.0]) {
            stage.gesture_at(&take, tap.seconds - before * slip, Gesture::Tap);
        }
        stage.finish(&take).assert_on_the_beat(&offbeats[12..]);
    }
}

#[test]
fn a_rough_hand_that_taps_along_does_not_move_the_clock() {
    let take = Band::steady(110.0, 48).render(RATE);
    for late in [
        &[0.03, -0.05][..],
        &[-0.04, 0.05],
        &[0.05, 0.03, -0.03, -0.07],
    ] {
        let mut stage = Stage::new();
        for (beat, late) in take.beats[20..].iter().zip(late) {
            stage.gesture_at(&take, beat.seconds + late, Gesture::Tap);
        }
        let log = stage.finish(&take);
        log.assert_on_the_bar(&take.beats[20 + late.len()..]);
    }
}

#[test]
fn taps_under_hold_set_a_tempo_that_is_near_the_bands() {
    let (take, mut stage) = (Band::steady(110.0, 32).render(RATE), Stage::new());
    stage.gesture_at(&take, take.beats[20].seconds, Gesture::Tap);
    stage.controls.follow.hold = true;
    for tap in 1..4 {
        stage.gesture_at(
            &take,
            take.beats[20].seconds + 0.52 * f64::from(tap),
            Gesture::Tap,
        );
    }
    let bpm = stage.finish(&take).beats.last().unwrap().bpm;
    assert!((bpm - 60.0 / 0.52).abs() < 0.5, "{bpm}");
}

#[test]
fn taps_that_halve_the_tempo_count_on_from_the_first_of_them() {
    let band = Band::steady(110.0, 64).groove(Groove::Plain);
    let (take, mut stage) = (band.render(RATE), Stage::new());
    stage.gesture_at(&take, take.beats[16].seconds + 0.05, Gesture::Double);
    for tap in &take.beats[24..28] {
        stage.gesture_at(&take, tap.seconds, Gesture::Tap);
    }
    stage.finish(&take).assert_on_the_bar(&take.beats[36..]);
}

/// The beats counted in fours, from the first.
fn in_fours(beats: &[Beat]) -> Vec<Beat> {
    let counted = |(index, beat): (u32, &Beat)| Beat {
        position: index % 4 + 1,
        ..*beat
    };
    (0..).zip(beats).map(counted).collect()
}

#[test]
fn taps_at_twice_or_half_the_speed_keep_the_bar_line_wherever_they_begin() {
    let take = Band::steady(100.0, 56).with_players().render(RATE);
    let (fast, slow) = (in_fours(&eighths(&take.beats)), every_other(&take.beats));
    for first in 0..4 {
        let tapped = |beats: &[Beat]| {
            let mut stage = Stage::new();
            for tap in &beats[first..first + 4] {
                stage.gesture_at(&take, tap.seconds, Gesture::Tap);
            }
            stage.finish(&take)
        };
        tapped(&fast[40..]).assert_on_the_bar(&fast[64..]);
        // Either of the band's bars may begin a slow one.
        let sent = tapped(&slow[10..]).beside(&slow[20..]);
        assert!(matches!(sent[0].position, 1 | 3), "from {first}: {sent:?}");
    }
}

#[test]
fn taps_on_the_beat_undo_double_halve_and_half_beat_bar_line_and_all() {
    let take = Band::steady(110.0, 44).groove(Groove::Plain).render(RATE);
    for gesture in [Gesture::Double, Gesture::Halve, Gesture::HalfBeat] {
        for first in 20..24 {
            let mut stage = Stage::new();
            stage.gesture_at(&take, take.beats[17].seconds + 0.1, gesture);
            for tap in &take.beats[first..first + 4] {
                stage.gesture_at(&take, tap.seconds, Gesture::Tap);
            }
            stage.finish(&take).assert_on_the_bar(&take.beats[32..]);
        }
    }
}

/// A stage that has heard a take up to the last of four taps, from its ninth second on and so many beats apart.
fn tapped_every(apart: usize, take: &Recording) -> (Stage, Vec<Beat>) {
    let first = take
        .beats
        .iter()
        .position(|beat| beat.seconds > 8.0 && beat.position == 1);
    let beats = Vec::from_iter(take.beats[first.unwrap()..].iter().copied().step_by(apart));
    let mut stage = Stage::new();
    for tap in &beats[..4] {
        stage.gesture_at(take, tap.seconds, Gesture::Tap);
    }
    (stage, beats)
}

#[test]
fn taps_in_threes_of_eighths_last_though_the_network_hears_twos_but_not_into_the_next_song() {
    let take = Band::steady(120.0, 96).playing("K.S.K.S.K.S.").render(RATE);
    let (mut stage, tapped) = tapped_every(3, &take);
    stage.play_until(&take, f64::MAX);
    stage.log.assert_on_the_beat(&tapped[8..]);

    stage.rest(6.0);
    let next = Band::steady(120.0, 40).render(RATE);
    let beats = delayed(&next.beats, stage.now());
    stage.play(&next.samples);
    stage.log.assert_on_the_bar(&beats[20..]);
}

#[test]
fn a_band_that_follows_the_taps_to_a_new_tempo_is_followed_back_to_its_old_one() {
    let band = Band::steady(120.0, 24).then(90.0, 32).then(120.0, 64);
    let (take, mut stage) = (band.render(RATE), Stage::new());
    for early in [3.0, 2.0, 1.0, 0.0] {
        let seconds = take.beats[24].seconds - early * 60.0 / 90.0;
        stage.gesture_at(&take, seconds, Gesture::Tap);
    }
    let log = stage.finish(&take);
    log.assert_on_the_beat(&take.beats[28..56]);
    log.assert_on_the_beat(&take.beats[92..]);
}
