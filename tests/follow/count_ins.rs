//! Four clicks before a song, and what only sounds like them.

use std::f64::consts::TAU;

use barline::engine::Midi;
use barline::time::Signature;
use rig::band::{Band, Groove, Recording};

use crate::audience::{SPEECH_RATE, speech};
use crate::machine::programmed;
use crate::stage::{ON_TIME, RATE, Stage, add_echo, delayed, follow, gain};

fn counted_in(bpm: f64) -> Recording {
    Band::steady(bpm, 36)
        .counted_in()
        .with_players()
        .render(RATE)
}

/// One Start, on the second bar's downbeat, and the right count from there on.
#[track_caller]
fn assert_counted_in(take: &Recording) {
    let log = Stage::new().finish(take);
    let (starts, downbeat) = (log.times_of(Midi::Start), take.beats[4].seconds);
    assert!(
        matches!(starts[..], [start] if (start - downbeat).abs() < 0.01),
        "{starts:?} for {downbeat}"
    );
    log.assert_on_the_bar(&take.beats[4..]);
}

#[test]
fn after_four_clicks_start_falls_on_the_downbeat() {
    for bpm in [66.0, 100.0, 132.0, 174.0, 230.0] {
        assert_counted_in(&counted_in(bpm));
    }
}

#[test]
fn clicks_count_in_a_room_that_rings_or_echoes() {
    // Each reflection comes so many seconds after the last, and is so much of it.
    for (bpm, delay, kept) in [
        (100.0, 0.023, 0.85),
        (100.0, 0.19, 0.35),
        (176.0, 0.007, 0.987),
    ] {
        let (mut take, delay) = (counted_in(bpm), (delay * RATE) as usize);
        for n in delay..(take.beats[4].seconds * RATE) as usize {
            take.samples[n] += kept * take.samples[n - delay];
        }
        assert_counted_in(&take);
    }
}

#[test]
fn the_first_click_may_be_accented() {
    let mut take = counted_in(128.0);
    let [second, downbeat] = [1, 4].map(|beat| ((take.beats[beat].seconds - 0.1) * RATE) as usize);
    for sample in &mut take.samples[second..downbeat] {
        *sample /= 4.0;
    }
    assert_counted_in(&take);
}

/// Turns down every second one of the first `clicks`.
fn stressed(mut take: Recording, clicks: usize) -> Recording {
    for click in (1..clicks).step_by(2) {
        let at = (take.beats[click].seconds * RATE) as usize;
        for sample in &mut take.samples[at..at + (0.1 * RATE) as usize] {
            *sample *= 0.6;
        }
    }
    take
}

#[test]
fn one_and_three_may_be_stressed() {
    for bpm in [100.0, 160.0, 200.0] {
        assert_counted_in(&stressed(counted_in(bpm), 4));
    }
}

#[test]
fn a_start_after_one_and_two_and_is_taken_back() {
    for bpm in [80.0, 96.0, 112.0] {
        let mut take = counted_in(bpm);
        let downbeat = (take.beats[4].seconds * RATE) as usize;
        add_echo(&mut take.samples[..downbeat], 30.0 / bpm, 0.6);
        let log = Stage::new().finish(&take);
        let (starts, stops) = (log.times_of(Midi::Start), log.times_of(Midi::Stop));
        assert!(
            matches!((&starts[..], &stops[..]), (&[early, start], &[stop])
                if stop - early < 0.07 && (start - take.beats[4].seconds).abs() < 0.01),
            "{starts:?} and {stops:?} at {bpm} BPM"
        );
        log.assert_on_the_bar(&take.beats[4..]);
    }
}

#[test]
fn eight_fast_clicks_that_pass_for_ands_do_not_halve_the_song() {
    for bpm in [156.0, 174.0] {
        let band = Band::steady(bpm, 72).bars(&[8.0, 4.0]).counted_in();
        let take = stressed(band.with_players().render(RATE), 8);
        let log = Stage::new().finish(&take);
        log.assert_on_the_beat(&take.beats[40..]);
    }
}

/// A backbeat whose first bars have only clicks, so many to the bar.
fn after_an_intro(bpm: f64, bars: usize, clicks: usize) -> Recording {
    let mut take = Band::steady(bpm, 4 * bars + 48).render(RATE);
    let intro = Band::steady(bpm * clicks as f64 / 4.0, clicks * bars);
    let intro = intro.groove(Groove::Metronome).render(RATE).samples;
    take.samples[..intro.len()].copy_from_slice(&intro);
    take
}

#[test]
fn an_intro_of_bare_eighths_or_half_notes_does_not_leave_the_song_in_their_octave() {
    let eighths = [(84.0, 1, 8), (84.0, 2, 8), (92.0, 4, 8), (108.0, 2, 8)];
    for (bpm, bars, clicks) in eighths.into_iter().chain([(110.0, 4, 2), (126.0, 4, 2)]) {
        let take = after_an_intro(bpm, bars, clicks);
        let log = Stage::new().finish(&take);
        log.assert_on_the_beat(&take.beats[4 * (bars + 3)..]);
    }
}

#[test]
fn nor_does_one_whose_fifth_click_is_rushed_past_the_fastest_count_in() {
    let mut take = after_an_intro(117.0, 1, 8);
    let around = [-0.05, 0.2].map(|by| ((take.beats[2].seconds + by) * RATE) as usize);
    take.samples[around[0]..around[1]].rotate_left((0.012 * RATE) as usize);
    let log = Stage::new().finish(&take);
    log.assert_on_the_beat(&take.beats[16..]);
}

#[test]
fn clicks_may_be_as_uneven_as_a_hand_makes_them() {
    for bpm in [132.0, 174.0] {
        let mut take = counted_in(bpm);
        for (click, seconds) in [-0.006, 0.018, -0.018, 0.006_f64].into_iter().enumerate() {
            let around = [-0.05, 0.25].map(|by| (take.beats[click].seconds + by) * RATE);
            let samples = &mut take.samples[around[0] as usize..around[1] as usize];
            samples.rotate_right(
                ((seconds * RATE) as isize).rem_euclid(samples.len() as isize) as usize,
            );
        }
        assert_counted_in(&take);
    }
}

/// Plays a song whose first click comes at once, and gives the seconds by which each Start since was late.
fn starts_after_a_count_in(mut stage: Stage, bpm: f64, rate: f64) -> Vec<f64> {
    let take = Band::steady(bpm, 16).counted_in().render(rate);
    let (begins, first) = (stage.now(), take.beats[0].seconds);
    stage.play(&take.samples[(first * rate) as usize..]);
    let starts = stage.log.times_of(Midi::Start).into_iter();
    let late = |start: f64| start - (begins + take.beats[4].seconds - first);
    starts.filter(|&start| start > begins).map(late).collect()
}

#[test]
fn clicks_count_in_a_breath_after_talk() {
    let talk = speech("en-gb");
    for seconds in [5, 9, 14] {
        let mut stage = Stage::at(SPEECH_RATE);
        stage.play(&talk[..seconds * SPEECH_RATE as usize]);
        stage.rest(0.4);
        let late = starts_after_a_count_in(stage, 126.0, SPEECH_RATE);
        assert!(matches!(late[..], [late] if late.abs() < 0.01), "{late:?}");
    }
}

#[test]
fn clicks_at_the_last_songs_tempo_start_another_unless_they_are_on_the_clock() {
    let song = Band::steady(100.0, 32).render(RATE);
    for (bpm, beats, starts) in [
        (100.0, 20.0, 0),
        (100.0, 20.5, 1),
        (100.0, 20.8, 1),
        (103.0, 20.2, 1),
    ] {
        let mut stage = Stage::new();
        stage.play(&song.samples);
        stage.rest(song.beats[31].seconds + 0.6 * beats - stage.now());
        let late = starts_after_a_count_in(stage, bpm, RATE);
        assert_eq!(late.len(), starts, "after {beats} beats");
        assert!(late.iter().all(|late| late.abs() < 0.01), "{late:?}");
    }
}

#[test]
fn a_kick_and_three_hats_are_no_count_in() {
    let (played, log) = follow(&Band::steady(92.0, 48).groove(Groove::HalfTime));
    let start = log.times_of(Midi::Start)[0];
    assert!(start > played[4].seconds - ON_TIME, "Start at {start} s");
}

#[test]
fn a_backbeat_under_loud_hats_is_no_count_in_at_double_speed() {
    for bpm in [62.0, 66.0, 74.0, 88.0] {
        assert_counted_in(&programmed(bpm, 24, |now| {
            now.backbeat() + 0.9 * now.hiss * now.fade(0.5, 0.017)
        }));
    }
}

#[test]
fn a_softer_sound_may_come_just_before_each_click() {
    for (bpm, early) in [(84.0, 0.09), (100.0, 0.06), (132.0, 0.075)] {
        let (mut take, mut random) = (counted_in(bpm), fastrand::Rng::with_seed(1));
        // Noise with an eighth of a click's power, like the "t" of "two".
        for click in &take.beats[..4] {
            let first = ((click.seconds - early) * RATE) as usize;
            for sample in &mut take.samples[first..][..(0.008 * RATE) as usize] {
                *sample += 0.2 * (random.f32() - 0.5);
            }
        }
        assert_counted_in(&take);
    }
}

#[test]
fn a_pop_between_the_clicks_does_not_spoil_them() {
    for bpm in [72.0, 80.0, 110.0] {
        assert_counted_in(&programmed(bpm, 24, |now| match now.beats {
            ..4.0 => now.popping_click(),
            _ => now.backbeat(),
        }));
    }
}

#[test]
fn sticks_may_ring_differently_each_time_over_an_amplifiers_hum() {
    let (strokes, bpm) = ([(1.0, 0.3), (0.5, 0.8), (1.0, 0.2), (0.4, 0.7)], 104.0);
    let mut take = programmed(bpm, 24, |now| match strokes.get(now.beats as usize) {
        Some((low, high)) => {
            0.4 * (low * now.ping(1100.0) + high * now.ping(3100.0)) * now.fade(1.0, 0.012)
        }
        None => now.backbeat(),
    });
    let mut room = vec![0.0; RATE as usize];
    room.append(&mut take.samples);
    for (n, sample) in room.iter_mut().enumerate() {
        *sample += (0.04 * (TAU * 60.0 * n as f64 / RATE).sin()) as f32;
    }
    assert_counted_in(&Recording {
        samples: room,
        beats: delayed(&take.beats, 1.0),
    });
}

#[test]
fn a_snare_that_towers_over_the_kit_is_no_count_in() {
    for bpm in [100.0, 116.0, 132.0] {
        let mut take = Band::steady(bpm, 32).groove(Groove::Plain).render(RATE);
        for (n, sample) in take.samples.iter_mut().enumerate() {
            let beats = (n as f64 / RATE - take.beats[0].seconds) * bpm / 60.0;
            if !(0.95..1.45).contains(&(beats % 2.0)) {
                *sample *= gain(-20.0);
            }
        }
        let log = Stage::new().finish(&take);
        assert_eq!(log.times_of(Midi::Start).len(), 1, "at {bpm} BPM");
        log.assert_on_the_beat(&take.beats[8..]);
    }
}

#[test]
fn the_count_holds_under_a_groove_that_suggests_the_other_half_of_the_bar() {
    for bpm in [110.0, 131.0, 150.0] {
        let band = Band::steady(bpm, 164).groove(Groove::Pushed).counted_in();
        assert_counted_in(&band.render(RATE));
    }
}

#[test]
fn a_short_bar_or_a_waltz_still_moves_the_count() {
    let short = |beats| [[4.0; 8].as_slice(), &[beats, 4.0]].concat();
    for (bars, settled) in [(short(2.0), 50), (short(3.0), 51), (vec![4.0, 3.0], 20)] {
        let band = Band::steady(120.0, 80).bars(&bars).counted_in();
        let (played, log) = follow(&band.with_players());
        log.assert_on_the_bar(&played[settled..]);
    }
}

#[test]
fn two_slow_clicks_may_come_before_the_four() {
    for bpm in [80.0, 88.0, 100.0, 132.0, 174.0] {
        let mut stage = Stage::new();
        let (slow, take) = (
            Band::steady(bpm / 2.0, 2).counted_in().render(RATE),
            counted_in(bpm),
        );
        let lead_in = (take.beats[0].seconds * RATE) as usize;
        let begins = (slow.samples.len() - lead_in) as f64 / RATE;
        stage.play(&slow.samples);
        stage.play(&take.samples[lead_in..]);
        let (starts, downbeat) = (
            stage.log.times_of(Midi::Start),
            begins + take.beats[4].seconds,
        );
        assert!(
            matches!(starts[..], [start] if (start - downbeat).abs() < 0.01),
            "{starts:?} for {downbeat}"
        );
    }
}

#[test]
fn with_a_signature_set_four_clicks_count_in_and_so_do_whole_bars() {
    for (beats, clicks) in [(5, 4), (5, 5), (7, 7), (3, 4), (3, 6)] {
        let band = Band::steady(120.0, 48).bars(&[clicks as f64, f64::from(beats)]);
        let take = band.counted_in().with_players().render(RATE);
        let signature = Signature::new(beats, 4).ok();
        let log = Stage::with(|settings| settings.signature = signature).finish(&take);
        let (starts, downbeat) = (log.times_of(Midi::Start), take.beats[clicks].seconds);
        let start = starts.last().unwrap();
        assert!((start - downbeat).abs() < 0.01, "{starts:?} for {downbeat}");
        log.assert_on_the_bar(&take.beats[clicks..]);
        // A Start after four clicks is taken back as soon as the fifth is heard.
        let stops = log.times_of(Midi::Stop);
        assert_eq!(stops.len(), usize::from(clicks > 4));
        assert!(
            stops.iter().all(|stop| stop - starts[0] < 0.07),
            "{stops:?}"
        );
    }
}
