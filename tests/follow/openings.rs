//! Songs that begin with something other than a downbeat or four clicks, or hard on the heels of another.

use std::f64::consts::TAU;

use barline::engine::Midi;
use rig::band::{Band, Beat, Groove, Recording};

use crate::machine::programmed;
use crate::stage::{Log, ON_TIME, RATE, Stage, delayed, follow};

/// One Start, within two bars of the entry on this beat, and the right count from there with no relocation.
#[track_caller]
fn assert_counted_from(take: &Recording, entry: usize) {
    let log = Stage::new().finish(take);
    let starts = log.times_of(Midi::Start);
    let is_start = |&beat: &usize| (take.beats[beat].seconds - starts[0]).abs() < ON_TIME;
    let start = (entry..=entry + 8).step_by(4).find(is_start);
    log.assert_on_the_bar(&take.beats[start.unwrap_or_else(|| panic!("Start at {starts:?}"))..]);
    assert_eq!((starts.len(), log.times_of(Midi::Stop).len()), (1, 0));
}

fn after_clicks(bpm: f64, clicks: usize) -> Recording {
    let band = Band::steady(bpm, 32).bars(&[clicks as f64, 4.0]);
    band.groove(Groove::Plain).counted_in().render(RATE)
}

#[test]
fn after_two_or_three_clicks_the_bands_entry_is_the_downbeat() {
    for bpm in [76.0, 100.0, 132.0] {
        for clicks in [2, 3] {
            println!("{clicks} clicks at {bpm} BPM");
            assert_counted_from(&after_clicks(bpm, clicks), clicks);
        }
    }
}

/// Two beats of a tom, struck with these forces in each, and then the band.
fn after_a_fill(bpm: f64, forces: &[f64]) -> Recording {
    let strokes = forces.len() as f64;
    let fill = programmed(bpm, 2, |now| {
        let force = forces[(now.beats * strokes) as usize % forces.len()];
        let shell = (TAU * 240.0 * now.age(1.0 / strokes)).sin();
        force * (0.3 * shell + 0.1 * now.hiss) * now.fade(1.0 / strokes, 0.04)
    });
    let mut take = after_clicks(bpm, 2);
    take.samples[..fill.samples.len()].copy_from_slice(&fill.samples);
    take
}

#[test]
fn so_it_is_after_a_fill_of_sixteenths() {
    for bpm in [92.0, 112.0, 132.0] {
        println!("at {bpm} BPM");
        assert_counted_from(&after_a_fill(bpm, &[1.0, 0.7, 1.0, 0.7]), 2);
    }
}

#[test]
fn a_fill_of_four_eighths_does_not_leave_the_song_at_double_speed() {
    for bpm in [76.0, 92.0, 112.0] {
        let take = after_a_fill(bpm, &[1.0, 1.0]);
        let log = Stage::new().finish(&take);
        log.assert_on_the_beat(&take.beats[18..]);
    }
}

#[test]
fn a_song_that_opens_with_a_pickup_finds_its_downbeat() {
    for pickup in [1.0, 2.0, 3.0] {
        let band = Band::steady(112.0, 64).bars(&[pickup, 4.0]).with_players();
        let (played, log) = follow(&band);
        log.assert_on_the_bar(&played[16 + pickup as usize..]);
    }
}

/// Eight bars at 120 BPM, so many seconds from their end to the next sound, and then another band.
fn after_a_pause(seconds: f64, band: Band) -> (Vec<Beat>, Log) {
    let (mut stage, take) = (Stage::new(), band.groove(Groove::Plain).render(RATE));
    stage.play(&Band::steady(120.0, 32).render(RATE).samples);
    stage.rest(seconds - take.beats[0].seconds);
    let played = delayed(&take.beats, stage.now());
    stage.play(&take.samples);
    (played, stage.log)
}

#[test]
fn a_band_that_ends_a_pause_in_its_own_time_is_counted_from_there() {
    for bpm in [120.0, 104.0] {
        for seconds in [2.15, 2.8, 3.25, 3.85, 4.3, 4.75] {
            println!("{bpm} BPM after {seconds} s");
            let (played, log) = after_a_pause(seconds, Band::steady(bpm, 32));
            log.assert_on_the_bar(&played[12..]);
        }
    }
}

#[test]
fn one_that_ends_it_on_the_clock_keeps_its_count() {
    let (played, log) = after_a_pause(3.0, Band::steady(120.0, 32).bars(&[2.0, 4.0]));
    log.assert_on_the_bar(&played[2..]);
    assert_eq!(log.times_of(Midi::Stop).len(), 0);
}

#[test]
fn four_clicks_at_another_tempo_begin_a_song_straight_after_the_last() {
    for bpm in [100.0, 140.0, 200.0] {
        println!("at {bpm} BPM");
        let (played, log) = after_a_pause(1.3, Band::steady(bpm, 24).counted_in());
        let starts = log.times_of(Midi::Start);
        assert!(
            matches!(starts[..], [_, start] if (start - played[4].seconds).abs() < 0.01),
            "{starts:?} at {bpm} BPM"
        );
        log.assert_on_the_bar(&played[4..]);
    }
}

#[test]
fn but_not_if_they_may_be_its_own_triplets_or_dotted_notes() {
    for bpm in [80.0, 160.0, 180.0] {
        let (_, log) = after_a_pause(1.0, Band::steady(bpm, 6).counted_in());
        assert_eq!(log.times_of(Midi::Start).len(), 1, "at {bpm} BPM");
    }
}

#[test]
fn nor_if_they_are_on_a_drum() {
    let mut stage = Stage::new();
    stage.play(&Band::steady(120.0, 32).render(RATE).samples);
    stage.rest(1.0);
    stage.play(
        &programmed(100.0, 4, |now| {
            0.4 * now.ping(240.0) + 0.1 * now.hiss * now.fade(1.0, 0.01)
        })
        .samples,
    );
    stage.rest(1.0);
    assert_eq!(stage.log.times_of(Midi::Stop).len(), 0);
}
