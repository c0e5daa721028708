//! A song whose drums turn to a figure that crosses the beat, to stop-time, or to keeping time.

use std::ops::Range;

use barline::engine::{Gesture, Midi};
use rig::band::{Band, Beat, Groove, Recording};

use crate::stage::{Log, RATE, Stage, delayed, follow, gain};

/// The beats in a song.
const BEATS: usize = 84;

/// From the `turn`th beat, the drums play a figure with so many notes to an eighth. The beat must outlast it.
#[track_caller]
fn assert_kept(mut take: Recording, turn: usize, (figure, notes): (&'static str, usize)) {
    let bpm = 60.0 / (take.beats[1].seconds - take.beats[0].seconds);
    let band = Band::steady(notes as f64 * bpm, notes * BEATS).playing(figure);
    let turn = ((take.beats[turn].seconds - 0.01) * RATE) as usize;
    take.samples.truncate(turn);
    take.samples.extend(&band.render(RATE).samples[turn..]);
    let log = Stage::new().finish(&take);
    log.assert_on_the_beat(&take.beats[12..]);
    assert_eq!(log.times_of(Midi::Start).len(), 1, "{figure} at {bpm}");
}

#[test]
fn a_backbeats_beat_outlasts_nine_bars_of_dotted_notes_or_of_three_three_two() {
    for figure in [("K..", 1), ("K..S..", 1), ("K..S..K..S..K.S.", 2)] {
        for bpm in [104.0, 126.0, 148.0] {
            assert_kept(Band::steady(bpm, BEATS).render(RATE), 48, figure);
        }
    }
}

#[test]
fn it_outlasts_six_bars_of_a_snare_on_the_offbeats() {
    for figure in [(".S", 1), ("K.SK.KS.", 2)] {
        for bpm in [104.0, 126.0, 148.0] {
            assert_kept(Band::steady(bpm, BEATS).render(RATE), 60, figure);
        }
    }
}

#[test]
fn after_a_count_in_it_outlasts_dotted_notes_that_go_on_far_longer_than_the_backbeat() {
    for bpm in [104.0, 126.0, 148.0] {
        let take = Band::steady(bpm, BEATS).counted_in().render(RATE);
        assert_kept(take, 12, ("K..S..", 1));
    }
}

#[test]
fn a_band_that_does_leap_by_such_a_ratio_is_still_followed() {
    for (from, to) in [(96.0, 144.0), (144.0, 96.0), (96.0, 128.0), (128.0, 96.0)] {
        let (played, log) = follow(&Band::steady(from, 48).then(to, 48));
        log.assert_on_the_beat(&played[80..]);
    }
}

/// Eight bars, and then so many at another tempo, of which only the downbeats sound until the last four.
fn stop_time(bpm: f64, then: f64, bars: usize) -> Recording {
    let band = Band::steady(bpm, 32).then(then, 4 * bars);
    let mut take = band.groove(Groove::Plain).render(RATE);
    for bar in take.beats[32..4 * (8 + bars - 4) + 1].windows(5).step_by(4) {
        let rest = [bar[0].seconds + 0.15, bar[4].seconds].map(|at| (at * RATE) as usize);
        take.samples[rest[0]..rest[1]].fill(0.0);
    }
    take
}

#[test]
fn one_hit_a_bar_steers_the_clock_for_longer_than_it_would_coast() {
    for (bpm, then) in [(100.0, 100.7), (124.0, 123.0), (148.0, 149.5)] {
        let mut take = stop_time(bpm, then, 28);
        // The band turns down after four bars.
        let turn = (take.beats[16].seconds * RATE) as usize;
        (take.samples[turn..].iter_mut()).for_each(|sample| *sample *= gain(-8.0));
        let log = Stage::new().finish(&take);
        log.assert_on_the_bar(&take.beats[56..]);
        assert_eq!(log.times_of(Midi::Stop).len(), 0, "{bpm}");
    }
}

/// A stop after eight bars, in which one loud hit comes 40 ms after the next bar line, and then these taps.
fn after_a_stray_hit(taps: &[Beat]) -> (Vec<Beat>, Log) {
    let mut take = Band::steady(120.0, 64).groove(Groove::Plain).render(RATE);
    let at = |beat: usize, late: f64| ((take.beats[beat].seconds + late) * RATE) as usize;
    let (hit, stop, stray) = (at(32, 0.0)..at(32, 0.15), at(32, 0.15), at(36, 0.04));
    take.samples[stop..].fill(0.0);
    take.samples.copy_within(hit, stray);
    let mut stage = Stage::new();
    for tap in taps {
        stage.gesture_at(&take, tap.seconds, Gesture::Tap);
    }
    let log = stage.finish(&take);
    (take.beats, log)
}

#[test]
fn a_single_hit_in_a_break_is_taken_back_but_not_a_tap_after_it() {
    let (beats, log) = after_a_stray_hit(&[]);
    log.assert_on_the_beat(&beats[48..]);
    let tapped = delayed(&beats, 0.1);
    let (_, log) = after_a_stray_hit(&tapped[37..38]);
    log.assert_on_the_beat(&tapped[44..48]);
}

/// Silences all but two and four, from the bar line on one beat to that on another.
fn keep_time(take: &mut Recording, beats: Range<usize>) {
    for three in take.beats[beats.start - 1..beats.end].windows(3).step_by(2) {
        let rest = [three[0].seconds + 0.12, three[2].seconds].map(|at| (at * RATE) as usize);
        take.samples[rest[0]..rest[1]].fill(0.0);
    }
}

#[test]
fn a_drummer_who_keeps_time_on_two_and_four_is_no_slow_metronome() {
    for bpm in [80.0, 88.0, 96.0, 104.0] {
        // The clicks are a little off the band's tempo, so the clock cannot just coast.
        let band = Band::steady(1.015 * bpm, 4).then(bpm, 52).counted_in();
        let mut take = band.groove(Groove::Plain).render(RATE);
        keep_time(&mut take, 4..36);
        let log = Stage::new().finish(&take);
        assert_eq!(log.times_of(Midi::Stop).len(), 0, "at {bpm} BPM");
        log.assert_on_the_bar(&take.beats[24..]);
    }
}

#[test]
fn bars_are_counted_as_well_as_ever_after_a_passage_that_is_heard_at_half_speed() {
    for bpm in [150.0, 165.0, 180.0] {
        println!("at {bpm} BPM");
        let bars = [&[4.0; 17][..], &[3.0, 4.0]].concat();
        let mut take = Band::steady(bpm, 107).bars(&bars).counted_in().render(RATE);
        keep_time(&mut take, 4..36);
        let log = Stage::new().finish(&take);
        log.assert_on_the_bar(&take.beats[8..68]);
        log.assert_on_the_bar(&take.beats[87..]);
    }
}
