//! The player's corrections and settings.

use barline::engine::{Gesture, Lock, Midi};
use barline::time::{Bpm, Signature};
use rig::band::{Band, Beat, Groove, Recording};

use crate::stage::{Log, ON_TIME, RATE, Stage, eighths, every_other};

/// Drums at 110 BPM, and what is sent when these gestures are made just after beat 16.
fn corrected(gestures: &[Gesture]) -> (Vec<Beat>, Log) {
    let (take, mut stage) = (Band::steady(110.0, 96).render(RATE), Stage::new());
    for (index, &gesture) in gestures.iter().enumerate() {
        stage.gesture_at(
            &take,
            take.beats[16].seconds + 0.05 * (index + 1) as f64,
            gesture,
        );
    }
    let log = stage.finish(&take);
    (take.beats, log)
}

#[test]
fn double_and_halve_hold_for_the_rest_of_the_song() {
    let (played, log) = corrected(&[Gesture::Double]);
    log.assert_on_the_beat(&eighths(&played[24..]));
    let (played, log) = corrected(&[Gesture::Halve]);
    log.assert_on_the_beat(&every_other(&played[32..]));
    let (played, log) = corrected(&[Gesture::Halve, Gesture::Double]);
    log.assert_on_the_bar(&played[24..]);
}

#[test]
fn halve_undoes_a_double_whenever_it_comes() {
    let take = Band::steady(110.0, 48).groove(Groove::Plain).render(RATE);
    for (named, double, halve) in [
        (false, 16, 19),
        (false, 18, 22),
        (true, 17, 26),
        (true, 19, 20),
    ] {
        let mut stage = Stage::new();
        let one = named.then_some((12, Gesture::One));
        let undone = [(double, Gesture::Double), (halve, Gesture::Halve)];
        for (beat, gesture) in one.into_iter().chain(undone) {
            stage.gesture_at(&take, take.beats[beat].seconds + 0.1, gesture);
        }
        stage
            .finish(&take)
            .assert_on_the_bar(&take.beats[halve + 6..]);
    }
}

#[test]
fn half_a_beat_moves_the_clock_to_the_offbeat_and_back() {
    let (played, log) = corrected(&[Gesture::HalfBeat]);
    log.assert_on_the_beat(&every_other(&eighths(&played[24..])[1..]));
    let (played, log) = corrected(&[Gesture::HalfBeat; 2]);
    log.assert_on_the_bar(&played[24..]);
}

#[test]
fn half_a_beat_and_back_leaves_the_bar_line_alone() {
    let take = Band::steady(110.0, 64).groove(Groove::Plain).render(RATE);
    for back in [22, 31, 40] {
        let mut stage = Stage::new();
        for beat in [16, back] {
            stage.gesture_at(&take, take.beats[beat].seconds + 0.2, Gesture::HalfBeat);
        }
        let log = stage.finish(&take);
        log.assert_on_the_bar(&take.beats[back + 4..]);
        assert_eq!(log.times_of(Midi::Stop).len(), 0);
    }
}

#[test]
fn half_beat_lasts_at_half_speed_and_in_a_bar_of_eighths() {
    let (played, log) = corrected(&[Gesture::Halve, Gesture::HalfBeat]);
    log.assert_on_the_beat(&every_other(&played[33..]));

    let take = Band::steady(110.0, 84).playing("K.S.K.S").render(RATE);
    for presses in [1, 2] {
        let mut stage = Stage::with(|settings| settings.signature = Signature::new(7, 8).ok());
        for bar in 0..presses {
            stage.gesture_at(&take, take.beats[43 + 14 * bar].seconds, Gesture::HalfBeat);
        }
        let last = stage.finish(&take).beside(&take.beats[154..161])[0];
        assert_eq!(last.position, [2, 1][presses - 1]);
    }
}

#[test]
fn each_nudge_moves_the_clock_by_ten_milliseconds() {
    for (gestures, late) in [
        (&[Gesture::Later; 3][..], 0.03),
        (&[Gesture::Earlier], -0.01),
    ] {
        let (played, log) = corrected(gestures);
        let errors = log.errors(&played[28..]);
        assert!(
            errors.iter().all(|error| (error - late).abs() < 0.003),
            "{errors:.4?}"
        );
    }
}

#[test]
fn restart_stops_and_starts_again_on_a_downbeat() {
    let (played, log) = corrected(&[Gesture::Restart]);
    let (stops, starts) = (log.times_of(Midi::Stop), log.times_of(Midi::Start));
    assert!(
        matches!(stops[..], [stop] if (stop - played[16].seconds - 0.05).abs() < 0.001),
        "{stops:?}"
    );
    assert_eq!(starts.len(), 2);
    assert!(
        played
            .iter()
            .any(|beat| beat.position == 1 && (beat.seconds - starts[1]).abs() < ON_TIME)
    );
    log.assert_on_the_bar(&played[32..]);
}

#[test]
fn hold_keeps_the_tempo_until_it_is_let_go() {
    let (take, mut stage) = (
        Band::steady(110.0, 32).then(120.0, 96).render(RATE),
        Stage::new(),
    );
    let (from, until) = (take.beats[30].seconds, take.beats[64].seconds);
    stage.play_until(&take, from);
    stage.controls.follow.hold = true;
    assert_eq!(stage.play_until(&take, until), Lock::Coasting);
    stage.controls.follow.hold = false;
    let log = stage.finish(&take);
    let held = log.between(from..until);
    assert!(
        held.len() > 28 && held.iter().all(|beat| (beat.bpm - 110.0).abs() < 0.1),
        "{held:?}"
    );
    log.assert_on_the_bar(&take.beats[96..]);
}

/// What is sent for a take under a tempo range.
fn within(slowest: f64, fastest: f64, take: &Recording) -> Log {
    let range = (Bpm::new(slowest).unwrap(), Bpm::new(fastest).unwrap());
    Stage::with(|settings| (settings.slowest, settings.fastest) = range).finish(take)
}

#[test]
fn the_tempo_range_chooses_the_octave() {
    let (fast, slow) = (
        Band::steady(160.0, 96).render(RATE),
        Band::steady(70.0, 48).render(RATE),
    );
    within(60.0, 110.0, &fast).assert_on_the_beat(&every_other(&fast.beats[32..]));
    within(100.0, 180.0, &slow).assert_on_the_beat(&eighths(&slow.beats[16..]));
}

#[test]
fn a_tempo_on_the_edge_of_the_range_is_inside_it() {
    for (bpm, slowest, fastest) in [(99.9, 100.0, 240.0), (120.1, 40.0, 120.0)] {
        let take = Band::steady(bpm, 48).render(RATE);
        within(slowest, fastest, &take).assert_on_the_bar(&take.beats[16..]);
    }
}

#[test]
fn six_eight_is_counted_in_eighths_and_its_tempo_in_quarters() {
    // Two waltz bars at 168 are one bar of 6/8 with 84 quarter notes a minute.
    let (take, signature) = (
        Band::steady(168.0, 120)
            .bars(&[3.0])
            .with_players()
            .render(RATE),
        Signature::new(6, 8).unwrap(),
    );
    let log = Stage::with(|settings| settings.signature = Some(signature)).finish(&take);
    log.assert_on_the_beat(&take.beats[36..]);
    for (sent, played) in log.beside(&take.beats[36..]).iter().zip(&take.beats[36..]) {
        assert!(
            (sent.position - 1) % 3 + 1 == played.position && (sent.bpm - 84.0).abs() < 0.5,
            "{sent:?}"
        );
    }
}

#[test]
fn restart_on_the_last_note_does_not_start_the_song_again() {
    let mut again = vec![];
    for (bpm, beats) in [80.0, 110.0, 140.0]
        .into_iter()
        .flat_map(|bpm| (29..33).map(move |beats| (bpm, beats)))
    {
        let (take, mut stage) = (Band::steady(bpm, beats).render(RATE), Stage::new());
        stage.gesture_at(
            &take,
            take.beats[beats - 1].seconds + 0.05,
            Gesture::Restart,
        );
        stage.play_until(&take, f64::MAX);
        stage.rest(6.0);
        again.extend((stage.log.times_of(Midi::Start).len() > 1).then_some((bpm, beats)));
    }
    assert_eq!(again, [], "tempi and beats played");
}
