//! A typed or tapped tempo.

use super::*;

#[test]
fn without_a_tempo_nothing_is_sent() {
    for source in [Source::Listen, Source::Map, Source::Manual, Source::Host] {
        assert_eq!(Stage::new(source).rest(SECOND).midi, []);
    }
}

#[test]
fn a_typed_tempo_starts_at_once_and_ticks_evenly() {
    let mut stage = Stage::manual(120.0);
    let out = stage.rest(10 * SECOND);
    assert_eq!(out.midi[..2], [(0, Midi::Start), (0, Midi::Tick)]);
    assert_eq!(gaps(&out.ticks()), [1000; 479]);
}

#[test]
fn no_tick_is_lost_or_added_however_the_tempo_is_pushed_about() {
    let mut random = fastrand::Rng::with_seed(2);
    let gestures = [
        Gesture::Tap,
        Gesture::Double,
        Gesture::Halve,
        Gesture::HalfBeat,
        Gesture::Earlier,
        Gesture::Later,
    ];
    let mut stage = Stage::manual(100.0);
    for _ in 0..400 {
        stage.rest(random.usize(1..20_000));
        match random.choice(gestures).filter(|_| random.bool()) {
            Some(gesture) => stage.engine.gesture(gesture),
            None => stage.controls.tempo = Some(Bpm::clamped(40.0 + 200.0 * random.f64())),
        }
    }
    assert_eq!(stage.out.transport(), [(0, Midi::Start)]);
    assert_ticks_count_the_beats(&stage.out);
    assert!(
        (0..)
            .zip(&stage.out.beats)
            .all(|(count, beat)| beat.position == count % 4 + 1)
    );
}

#[test]
fn four_taps_count_the_receivers_in() {
    let mut stage = Stage::new(Source::Manual);
    for _ in 0..4 {
        stage.engine.gesture(Gesture::Tap);
        stage.rest(30_000);
    }
    assert_eq!(stage.rest(SECOND).transport(), [(120_000, Midi::Start)]);
}

#[test]
fn taps_bring_a_running_clock_to_their_tempo_and_phase() {
    let mut stage = Stage::manual(120.0);
    stage.rest(55_555);
    for _ in 0..4 {
        stage.engine.gesture(Gesture::Tap);
        stage.rest(26_000);
    }
    let beats = stage.rest(5 * SECOND).beat_samples();
    assert!(
        beats
            .iter()
            .rev()
            .take(4)
            .all(|beat| (beat - 55_555) % 26_000 == 0),
        "{beats:?}"
    );
}

#[test]
fn a_gesture_moves_the_beats_by_what_it_names() {
    for (gesture, period, phase) in [
        (Gesture::Earlier, 24_000, 24_000 - 480),
        (Gesture::Later, 24_000, 480),
        (Gesture::HalfBeat, 24_000, 12_000),
        (Gesture::Double, 12_000, 0),
        (Gesture::Halve, 48_000, 24_000),
    ] {
        let mut stage = Stage::manual(120.0);
        stage.rest(30_100);
        stage.engine.gesture(gesture);
        let beats = stage.rest(8 * SECOND).beat_samples();
        let last = &beats[beats.len() - 3..];
        assert_eq!(
            (gaps(last), last[0] % period),
            (vec![period; 2], phase),
            "{gesture:?}"
        );
    }
}

#[test]
fn the_one_moves_receivers_at_a_bar_line_unless_told_not_to() {
    for relocate in [true, false] {
        let mut stage = Stage::manual(120.0);
        stage.controls.routes.relocate = relocate;
        stage.rest(24_500);
        stage.engine.gesture(Gesture::One);
        let out = stage.rest(6 * SECOND);
        let moved = [
            (120_000, Midi::Stop),
            (120_000, Midi::SongPosition(32)),
            (120_000, Midi::Continue),
        ];
        assert_eq!(out.transport()[1..], moved[..if relocate { 3 } else { 0 }]);
        let positions: Vec<u32> = out.beats.iter().map(|beat| beat.position).collect();
        assert_eq!(positions[..10], [1, 2, 3, 4, 1, 1, 2, 3, 4, 1]);
        assert_ticks_count_the_beats(out);
    }
}

#[test]
fn a_new_signature_begins_at_the_next_bar_line() {
    let mut stage = Stage::manual(120.0);
    stage.rest(30_000);
    stage.controls.follow.signature = Some("7/8".parse().unwrap());
    let out = stage.rest(4 * SECOND);
    let positions: Vec<u32> = out.beats.iter().map(|beat| beat.position).collect();
    assert_eq!(positions[..12], [1, 2, 3, 4, 1, 2, 3, 4, 5, 6, 7, 1]);
    assert_eq!(out.beats[11].sample, 96_000 + 7 * 12_000);
    assert!(gaps(&out.ticks()).iter().all(|gap| *gap == 1000));
}

#[test]
fn a_footswitch_acts_on_its_own_sample() {
    for [down, up] in [
        [[0xB0, 64, 127], [0xB0, 64, 0]],
        [[0xB3, 102, 127], [0xB3, 102, 0]],
        [[0x99, 12, 1], [0x89, 12, 0]],
    ] {
        let mut stage = Stage::new(Source::Manual);
        stage.block = 4 * SECOND;
        for (index, message) in [(100, down), (3000, up), (20_100, down), (25_000, up)] {
            stage.engine.receive(index, message);
        }
        assert_eq!(stage.rest(4 * SECOND).transport(), [(80_100, Midi::Start)]);
    }
}
