//! What becomes of the clock, and of the player's corrections, when the band comes back from a stop or a Hold.

use barline::engine::{Gesture, Midi};
use rig::band::{Band, Beat, Recording};

use crate::stage::{ON_TIME, RATE, Stage, delayed};

const BPM: f64 = 110.0;
const BEAT: f64 = 60.0 / BPM;
/// Beats before the band stops.
const PLAYED: usize = 32;

fn song() -> Recording {
    Band::steady(BPM, PLAYED).with_players().render(RATE)
}

/// A stage that has heard the song, with these gestures on these of its beats.
fn after_a_song(gestures: &[(usize, Gesture)]) -> Stage {
    let (take, mut stage) = (song(), Stage::new());
    for &(beat, gesture) in gestures {
        stage.gesture_at(&take, take.beats[beat].seconds + 0.01, gesture);
    }
    stage.play_until(&take, f64::MAX);
    stage
}

/// Rests until a take's first beat will fall so many beats after the song's end. Returns its beats.
fn wait_for(stage: &mut Stage, take: &Recording, beats: f64) -> Vec<Beat> {
    stage.rest((PLAYED as f64 + beats) * BEAT - stage.now());
    delayed(&take.beats, stage.now())
}

/// Plays the song again after a rest of so many beats. Returns its beats.
fn come_back(stage: &mut Stage, rest: f64) -> Vec<Beat> {
    let take = song();
    let beats = wait_for(stage, &take, rest);
    stage.play(&take.samples);
    assert_eq!(stage.log.times_of(Midi::Start).len(), 1, "after {rest}");
    beats
}

#[test]
fn taps_do_not_keep_the_clock_off_a_band_that_comes_back_between_its_beats() {
    for rest in [2.3, 2.7, 12.3, 12.5, 12.7] {
        let mut stage = after_a_song(&[16, 17, 18, 19].map(|beat| (beat, Gesture::Tap)));
        let beats = come_back(&mut stage, rest);
        stage.log.assert_on_the_beat(&beats[16..]);
    }
}

#[test]
fn the_chosen_offbeat_and_octave_move_with_the_band() {
    let mut stage = after_a_song(&[(16, Gesture::HalfBeat)]);
    let beats = come_back(&mut stage, 12.6);
    stage
        .log
        .assert_on_the_beat(&delayed(&beats[12..PLAYED - 1], BEAT / 2.0));

    let mut stage = after_a_song(&[(16, Gesture::Double)]);
    come_back(&mut stage, 12.3);
    let bpm = stage.log.beats.last().unwrap().bpm;
    assert!((bpm - 2.0 * BPM).abs() < 1.0, "{bpm}");
}

#[test]
fn one_stands_if_the_band_comes_back_on_the_clock_and_lapses_if_not() {
    for (rest, position) in [(12.0, 4), (13.3, 1), (14.5, 1), (5.3, 1)] {
        let mut stage = after_a_song(&[(17, Gesture::One)]);
        let beats = come_back(&mut stage, rest);
        let sent = stage.log.beside(&beats[28..]);
        assert_eq!(sent[0].position, position, "after {rest}");
    }
}

#[test]
fn one_on_the_bands_entry_names_its_beat_and_not_the_coasting_clocks() {
    for rest in [13.3, 13.5, 13.7] {
        let (mut stage, take) = (after_a_song(&[]), song());
        let beats = wait_for(&mut stage, &take, rest);
        let (first, second) = take
            .samples
            .split_at((take.beats[1].seconds * RATE) as usize);
        stage.play(first);
        stage.engine.gesture(Gesture::One);
        stage.play(second);
        assert_eq!(
            stage.log.beside(&beats[25..])[0].position,
            1,
            "after {rest}"
        );
    }
}

/// Four taps on a switch that bounces, each followed by a rest.
fn count_in(stage: &mut Stage, period: f64) {
    for _ in 0..4 {
        for rest in [0.01, period - 0.01] {
            stage.engine.gesture(Gesture::Tap);
            stage.rest(rest);
        }
    }
}

#[test]
fn four_taps_in_a_break_count_in_a_song_at_another_tempo() {
    for period in [0.4, 0.7] {
        let mut stage = after_a_song(&[]);
        stage.rest(6.0);
        count_in(&mut stage, period);
        let downbeat = stage.now();
        stage.rest(1.0);
        let starts = stage.log.times_of(Midi::Start);
        assert!(
            matches!(starts[..], [_, start] if (start - downbeat).abs() < ON_TIME),
            "{starts:?} for {downbeat}"
        );
    }
}

#[test]
fn tapping_the_songs_own_tempo_in_a_break_does_not_stop_the_clock() {
    let mut stage = after_a_song(&[]);
    stage.rest(6.0);
    count_in(&mut stage, 1.03 * BEAT);
    stage.rest(3.0);
    assert_eq!(stage.log.times_of(Midi::Stop), [0.0; 0]);
}

#[test]
fn a_band_that_left_the_clock_under_hold_is_met_within_two_bars() {
    for rest in [12.3, 12.5, 12.7] {
        let mut stage = after_a_song(&[]);
        let take = song();
        stage.controls.follow.hold = true;
        let beats = wait_for(&mut stage, &take, rest);
        stage.controls.follow.hold = false;
        stage.play(&take.samples);
        stage.log.assert_on_the_beat(&beats[8..]);
    }
}

#[test]
fn what_was_played_under_hold_does_not_pull_the_clock_afterwards() {
    for solo in [100.0, 122.0] {
        let (mut stage, take) = (after_a_song(&[]), song());
        let rest = ((PLAYED + 16) as f64 * BEAT - stage.now()) * RATE;
        stage.controls.follow.hold = true;
        stage.play(&Band::steady(solo, 24).render(RATE).samples[..rest as usize]);
        stage.controls.follow.hold = false;
        let beats = delayed(&take.beats, stage.now());
        stage.play(&take.samples);
        let errors = stage.log.errors(&beats);
        assert!(
            errors.iter().all(|error| error.abs() < 0.07),
            "{errors:.3?}"
        );
    }
}

#[test]
fn a_snare_on_two_and_four_of_the_coasting_clock_is_no_count_in() {
    let mut stage = after_a_song(&[]);
    let clicks = Band::steady(BPM / 2.0, 4).counted_in().render(RATE);
    wait_for(&mut stage, &clicks, 13.0);
    stage.play(&clicks.samples);
    stage.rest(2.0);
    assert_eq!(stage.log.times_of(Midi::Start).len(), 1);
}

#[test]
fn an_unrelated_song_stops_the_old_clock_within_two_seconds() {
    for bpm in [92.0, 132.0] {
        let (mut stage, take) = (after_a_song(&[]), Band::steady(bpm, 16).render(RATE));
        let beats = wait_for(&mut stage, &take, 12.0);
        stage.play(&take.samples);
        let waited = stage.log.times_of(Midi::Stop)[0] - beats[0].seconds;
        assert!(waited < 2.0, "{waited} s at {bpm}");
        let start = stage.log.times_of(Midi::Start)[1];
        let on_a_one = [4, 8].map(|beat| (start - beats[beat].seconds).abs() < ON_TIME);
        assert!(
            on_a_one.contains(&true) && start - beats[0].seconds < 4.0,
            "{start} s at {bpm}"
        );
    }
}
