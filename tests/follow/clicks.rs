//! Metronomes and click tracks.

use barline::engine::Midi;
use barline::time::Signature;
use rig::band::{Band, Groove, Recording};

use crate::machine::programmed;
use crate::stage::{RATE, Stage, add_echo, assert_followed, follow};

#[test]
fn a_bare_metronome_is_followed() {
    for bpm in [60.0, 100.0, 180.0] {
        assert_followed(Band::steady(bpm, 48).groove(Groove::Metronome));
    }
}

#[test]
fn a_very_fast_metronome_is_not_halved_and_may_change_tempo() {
    for bpm in [228.0, 233.0, 238.0] {
        let band = Band::steady(bpm, 96).then(0.9 * bpm, 64);
        let (played, log) = follow(&band.groove(Groove::Metronome));
        log.assert_on_the_beat(&played[4..96]);
        log.assert_on_the_beat(&played[108..]);
    }
}

#[test]
fn a_bare_metronome_keeps_the_count_that_it_started_with() {
    let recounted = |&bpm: &f64| {
        let mut take = Band::steady(bpm, 128)
            .groove(Groove::Metronome)
            .render(RATE);
        add_echo(&mut take.samples, 0.03, 0.3);
        let log = Stage::new().finish(&take);
        (
            log.times_of(Midi::Start).len(),
            log.times_of(Midi::Stop).len(),
        ) != (1, 0)
    };
    let tempi = [73.0, 97.0, 118.0, 133.0, 147.0, 160.3, 171.0];
    assert_eq!(tempi.into_iter().find(recounted), None);
}

#[test]
fn a_very_slow_metronome_is_neither_missed_nor_doubled() {
    for bpm in [40.0, 42.0, 45.0, 50.0, 55.0] {
        println!("{bpm} BPM");
        let (played, log) = follow(&Band::steady(bpm, 48).groove(Groove::Metronome));
        log.assert_on_the_bar(&played[8..]);
        assert_eq!(log.times_of(Midi::Start).len(), 1);
        assert_eq!(log.times_of(Midi::Stop).len(), 0);
    }
}

#[test]
fn a_metronome_may_pause_without_losing_its_octave() {
    for bpm in [48.0, 51.0, 233.0] {
        let mut take = Band::steady(bpm, 88).groove(Groove::Metronome).render(RATE);
        let pause = [32, 44].map(|beat| ((take.beats[beat].seconds - 0.1) * RATE) as usize);
        take.samples[pause[0]..pause[1]].fill(0.0);
        let log = Stage::new().finish(&take);
        assert_eq!(log.times_of(Midi::Start).len(), 1);
        log.assert_on_the_beat(&take.beats[8..]);
    }
}

#[test]
fn a_very_slow_metronome_may_have_a_loud_slap_back() {
    for (bpm, delay) in [(40.0, 0.15), (43.0, 0.22)] {
        let mut take = Band::steady(bpm, 24).groove(Groove::Metronome).render(RATE);
        add_echo(&mut take.samples, delay, 0.7);
        let log = Stage::new().finish(&take);
        log.assert_on_the_bar(&take.beats[8..]);
        assert_eq!(log.times_of(Midi::Start).len(), 1);
    }
}

#[test]
fn a_very_slow_metronome_may_pop_as_each_click_ends() {
    for bpm in [44.0, 52.0] {
        let take = programmed(bpm, 24, |now| now.popping_click());
        let log = Stage::new().finish(&take);
        log.assert_on_the_bar(&take.beats[8..]);
    }
}

#[test]
fn bare_half_notes_inside_a_song_do_not_halve_it() {
    for bpm in [84.0, 100.0] {
        let (mut stage, song) = (Stage::new(), Band::steady(bpm, 32).render(RATE));
        let halves = Band::steady(bpm / 2.0, 12).groove(Groove::Metronome);
        let halves = halves.render(RATE);
        stage.play(&song.samples);
        stage.play(&halves.samples[(halves.beats[0].seconds * RATE) as usize..]);
        let sent = stage.log.beats.last().unwrap().bpm;
        assert!((sent - bpm).abs() < 0.5, "{sent} for {bpm}");
        assert_eq!(stage.log.times_of(Midi::Start).len(), 1);
    }
}

/// Begins with so many plain clicks. The accent has this gain and these hertz, against 0.5 and 1,000.
fn click_track(bpm: f64, bar: u32, pickup: u32, (gain, hertz): (f64, f64)) -> Recording {
    let place = |beat: u32| (beat + bar - pickup) % bar;
    let mut take = programmed(bpm, 64, |now| match place(now.beats as u32) {
        0 => gain * now.ping(hertz) * now.fade(1.0, 0.01),
        _ => 0.5 * now.ping(1000.0) * now.fade(1.0, 0.01),
    });
    for (number, beat) in (0..).zip(&mut take.beats) {
        beat.position = place(number) + 1;
    }
    take
}

#[test]
fn clicks_that_come_round_against_the_frames_are_not_taken_for_bars() {
    for bpm in [83.0, 95.0, 117.0, 160.0, 161.0, 170.0, 180.0] {
        let take = click_track(bpm, 4, 0, (0.5, 1000.0));
        Stage::new()
            .finish(&take)
            .assert_on_the_bar(&take.beats[4..]);
    }
}

#[test]
fn a_click_tracks_accent_is_the_downbeat_wherever_it_is_joined() {
    for accent in [(0.7, 1000.0), (0.5, 1500.0)] {
        for (bpm, bar, pickup) in [(70.0, 4, 1), (117.0, 4, 2), (169.0, 4, 3), (128.0, 3, 1)] {
            println!("{accent:?} at {bpm} BPM");
            let take = click_track(bpm, bar, pickup, accent);
            Stage::new()
                .finish(&take)
                .assert_on_the_bar(&take.beats[20..]);
        }
    }
}

#[test]
fn so_it_is_in_a_signature_that_is_set() {
    for bar in [5, 7] {
        let take = click_track(132.0, bar, 2, (0.7, 1000.0));
        let signature = Signature::new(bar as _, 4).ok();
        let log = Stage::with(|settings| settings.signature = signature).finish(&take);
        log.assert_on_the_bar(&take.beats[4 * bar as usize..]);
    }
}
