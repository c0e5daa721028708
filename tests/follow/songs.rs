//! How songs begin, break off and end.

use std::f64::consts::TAU;

use barline::engine::{Lock, Midi};
use barline::time::Seconds;
use rig::band::{Band, Groove};

use crate::audience::applause;
use crate::stage::{ON_TIME, RATE, Stage, delayed};

/// The median seconds to Start, which must be on a downbeat, over songs that each follow what is played `before`.
#[track_caller]
fn wait_for_start(before: impl Fn(&mut Stage, f64)) -> f64 {
    let wait = |bpm: f64| {
        let (mut stage, take) = (Stage::new(), Band::steady(bpm, 16).render(RATE));
        before(&mut stage, bpm);
        let played = delayed(&take.beats, stage.now());
        stage.play(&take.samples);
        let start = *stage.log.times_of(Midi::Start).last().unwrap();
        let beat = played
            .iter()
            .find(|beat| (beat.seconds - start).abs() < ON_TIME);
        assert_eq!(
            beat.map(|beat| beat.position),
            Some(1),
            "Start at {start} s at {bpm}"
        );
        start - played[0].seconds
    };
    let mut waits = [76.0, 88.0, 100.0, 112.0, 124.0, 140.0, 160.0].map(wait);
    println!("{waits:?}");
    waits.sort_by(f64::total_cmp);
    waits[3]
}

#[test]
fn start_comes_on_a_downbeat_and_mostly_within_four_seconds() {
    assert!(wait_for_start(|_, _| {}) <= 4.0);
}

#[test]
fn start_comes_as_soon_after_a_long_wait_or_another_song() {
    let after_a_wait = wait_for_start(|stage, _| {
        stage.rest(12.0);
    });
    let after_a_song = wait_for_start(|stage, bpm| {
        stage.play(&Band::steady(0.85 * bpm, 24).render(RATE).samples);
        stage.rest(8.0);
    });
    assert!(after_a_wait <= 4.0 && after_a_song <= 4.0);
}

#[test]
fn a_long_silence_does_not_delay_the_first_beat_of_a_band_that_enters_in_mid_bar() {
    let delays = [76.0, 88.0, 100.0, 112.0, 124.0, 140.0, 160.0].map(|bpm| {
        let take = Band::steady(bpm, 12).render(RATE);
        let [at_once, after_silence] = [0.0, 12.0].map(|silence| {
            let mut stage = Stage::new();
            stage.rest(silence);
            stage.play(&take.samples[((take.beats[0].seconds + 1.1) * RATE) as usize..]);
            stage.log.beats[0].seconds - silence
        });
        after_silence - at_once
    });
    let mean = delays.iter().sum::<f64>() / delays.len() as f64;
    assert!(mean < 0.2, "{delays:?}");
}

#[test]
fn it_coasts_in_phase_through_fifteen_seconds_of_silence() {
    // The plain groove comes back as four even hits out of silence, which are no count-in.
    for (bpm, groove) in [(97.0, Groove::Backbeat), (112.0, Groove::Plain)] {
        let mut take = Band::steady(bpm, 96).groove(groove).render(RATE);
        let silence = take.beats[40].seconds - 0.01;
        take.samples[(silence * RATE) as usize..][..15 * RATE as usize].fill(0.0);
        let mut stage = Stage::new();
        assert_eq!(stage.play_until(&take, silence), Lock::Locked);
        assert_eq!(stage.play_until(&take, silence + 14.0), Lock::Coasting);
        assert_eq!(stage.play_until(&take, f64::MAX), Lock::Locked);
        stage.log.assert_on_the_bar(&take.beats[16..]);
        assert_eq!(stage.log.times_of(Midi::Stop).len(), 0, "{groove:?}");
    }
}

#[test]
fn a_break_forgets_a_hurried_last_bar_but_neither_a_new_tempo_nor_hold() {
    for (last, beats, hold, kept) in [
        (122.0, 4, false, 120.0),
        (132.0, 24, false, 132.0),
        (122.0, 4, true, 122.0),
    ] {
        let mut stage = Stage::new();
        let take = Band::steady(120.0, 48).then(last, beats).render(RATE);
        stage.play(&take.samples);
        stage.controls.follow.hold = hold;
        assert_eq!(stage.rest(10.0), Lock::Coasting);
        let bpm = stage.log.beats.last().unwrap().bpm;
        assert!((bpm - kept).abs() < 0.6, "{bpm} for {kept}");
    }
}

/// Plays a second song. It must get a Start of its own, and be followed on the bar from the beat `settled` on.
#[track_caller]
fn assert_new_song(stage: &mut Stage, band: &Band, settled: usize, case: &str) {
    let (next, begins) = (band.render(RATE), stage.now());
    assert_eq!(stage.play(&next.samples), Lock::Locked, "{case}");
    stage
        .log
        .assert_on_the_bar(&delayed(&next.beats[settled..], begins));
    assert_eq!(stage.log.times_of(Midi::Start).len(), 2, "{case}");
}

#[test]
fn a_new_song_after_a_break_gets_its_own_tempo_and_start() {
    for next in [Band::steady(138.0, 48), Band::steady(78.0, 48).counted_in()] {
        let mut stage = Stage::new();
        stage.play(&Band::steady(97.0, 32).render(RATE).samples);
        stage.rest(15.0);
        assert_new_song(&mut stage, &next.with_players(), 20, "after silence");
    }
}

#[test]
fn a_short_break_in_a_noisy_room_and_a_tempo_not_far_off_still_make_a_new_song() {
    let mut random = fastrand::Rng::with_seed(1);
    for (bpm, seconds) in [
        (110.0, 4.0),
        (110.0, 9.2),
        (132.0, 4.3),
        (132.0, 9.0),
        (150.0, 4.1),
    ] {
        let mut stage = Stage::new();
        stage.play(&Band::steady(120.0, 40).render(RATE).samples);
        let hiss = (0..(seconds * RATE) as usize).map(|_| 0.002 * (random.f32() - 0.5));
        assert_eq!(stage.play(&hiss.collect::<Vec<_>>()), Lock::Coasting);
        let case = format!("{bpm} after {seconds} s");
        assert_new_song(&mut stage, &Band::steady(bpm, 32), 12, &case);
    }
}

#[test]
fn applause_is_a_break_between_songs() {
    for people in [20, 40, 80] {
        let mut stage = Stage::new();
        stage.play(&Band::steady(104.0, 32).render(RATE).samples);
        let case = format!("{people} people");
        assert_eq!(stage.play(&applause(people)), Lock::Coasting, "{case}");
        assert_new_song(&mut stage, &Band::steady(135.0, 32), 16, &case);
    }
}

#[test]
fn a_last_chord_that_is_held_is_a_break_between_songs() {
    for root in [110.0, 147.0, 196.0] {
        let mut stage = Stage::new();
        stage.play(&Band::steady(104.0, 32).with_players().render(RATE).samples);
        let chord = (0..6 * RATE as usize).map(|n| {
            let turns = root * n as f64 / RATE;
            let drawbars = [0.5, 1.0, 1.5, 2.0, 2.52, 3.0, 4.0, 5.04, 6.0, 8.0];
            let organ = drawbars.map(|ratio| (TAU * ratio * turns).sin());
            0.02 * organ.iter().sum::<f64>() as f32
        });
        let chord: Vec<_> = chord.collect();
        let (first, second) = chord.split_at(3 * RATE as usize);
        let case = format!("on {root} Hz");
        assert_eq!(stage.play(first), Lock::Coasting, "{case}");
        stage.play(second);
        assert_new_song(&mut stage, &Band::steady(135.0, 32), 16, &case);
    }
}

#[test]
fn the_clock_stops_once_the_coasting_time_is_up_or_never() {
    for (coast, lock) in [
        (Some(Seconds(30.0)), Lock::Idle),
        (Some(Seconds(5.0)), Lock::Idle),
        (None, Lock::Coasting),
    ] {
        let mut stage = Stage::with(|settings| settings.coast = coast);
        stage.play(&Band::steady(120.0, 24).render(RATE).samples);
        let ended = stage.now();
        assert_eq!(stage.rest(40.0), lock);
        let stop = stage
            .log
            .times_of(Midi::Stop)
            .first()
            .map(|stop| stop - ended);
        match (coast, stop) {
            (Some(Seconds(coast)), Some(stop)) => {
                assert!((coast..coast + 2.0).contains(&stop), "{stop} s")
            }
            _ => assert_eq!((coast, stop), (None, None)),
        }
    }
}

#[test]
fn a_new_song_at_about_twice_the_tempo_gets_its_own_start() {
    for (first, second) in [(68.0, 133.0), (72.0, 148.0), (80.0, 156.0)] {
        let mut stage = Stage::new();
        stage.play(&Band::steady(first, 32).with_players().render(RATE).samples);
        stage.rest(8.0);
        let case = format!("{second} after {first}");
        assert_new_song(
            &mut stage,
            &Band::steady(second, 48).with_players(),
            24,
            &case,
        );
    }
}

#[test]
fn a_band_that_comes_back_on_the_clock_in_half_or_double_time_is_not_stopped() {
    for (bpm, factor) in [(144.0, 0.5), (156.0, 0.5), (72.0, 2.0)] {
        let (mut stage, first) = (Stage::new(), Band::steady(bpm, 48).render(RATE));
        let second = Band::steady(bpm * factor, 40).render(RATE);
        stage.play(&first.samples);
        stage.rest(16.0 * 60.0 / bpm - second.beats[0].seconds);
        assert_eq!(stage.play(&second.samples), Lock::Locked);
        assert_eq!(stage.log.times_of(Midi::Stop).len(), 0, "at {bpm}");
        let sent = stage.log.beats.last().unwrap().bpm;
        assert!((sent - bpm).abs() < 0.5, "{sent} for {bpm}");
    }
}
