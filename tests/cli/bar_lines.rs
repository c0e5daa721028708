//! Where `barline analyze` puts the bar lines.

use rig::band::{Band, Beat, Groove, Recording};

use crate::program::{Folder, HERTZ, beats, put_wav};

/// The map has a bar line on each of the recording's, and none between them.
#[track_caller]
fn assert_counted(recording: &Recording, flags: &str) {
    let folder = Folder::new();
    put_wav(&folder, "a.wav", &recording.samples);
    let line = format!("analyze a.wav --to beats -o - {flags}");
    let found = beats(&folder.run(line.trim()).succeeds().out);
    let played = recording.beats.iter().filter(|beat| beat.position == 1);
    let first = recording.beats[0].seconds - 0.1;
    let mut lines = (found.iter()).filter(|&&(time, position)| position == 1 && time > first);
    for beat in played {
        let is_it = |(time, _): &(f64, u32)| (time - beat.seconds).abs() < 0.035;
        assert!(
            lines.next().is_some_and(is_it),
            "{flags} {beat:?}: {found:?}"
        );
    }
}

#[track_caller]
fn assert_bar_lines_found(band: &Band, signature: &str) {
    assert_counted(&band.render(HERTZ), &format!("--signature {signature}"));
}

/// Without its first so many seconds.
fn cut(mut recording: Recording, seconds: f64) -> Recording {
    let samples = (seconds * f64::from(HERTZ)).round() as usize;
    recording.samples.drain(..samples);
    recording.beats.retain(|beat| beat.seconds >= seconds);
    (recording.beats.iter_mut()).for_each(|beat| beat.seconds -= seconds);
    recording
}

#[test]
fn the_bar_lines_of_uneven_meters_are_found() {
    let full = Band::steady(116.0, 70).with_players();
    // Only its first hit tells where this groove's bar begins.
    let bare = Band::steady(116.0, 70).groove(Groove::Plain);
    for (band, signature, quarters) in [
        (&full, "5/4", 5.0),
        (&full, "7/4", 7.0),
        (&full, "7/8", 3.5),
        (&full, "11/8", 5.5),
        (&bare, "7/8", 3.5),
        (&bare, "9/4", 9.0),
        (&bare, "13/8", 6.5),
    ] {
        assert_bar_lines_found(&band.clone().bars(&[quarters]), signature);
    }
}

#[test]
fn eighths_are_found_whether_they_are_grouped_in_twos_or_threes() {
    for (signature, bar, bpm) in [
        ("5/8", "K..S.", 84.0),
        ("5/8", "K.S..", 126.0),
        ("6/8", "K.S.S.", 84.0),
        ("9/8", "K.S.K.S.S", 126.0),
        ("9/8", "K..S..S..", 126.0),
        ("11/8", "K..S..K..S.", 126.0),
    ] {
        let band = Band::steady(bpm, 50).playing(bar).with_players();
        assert_bar_lines_found(&band, signature);
    }
}

#[test]
fn two_fast_bars_of_an_uneven_meter_are_not_taken_for_one() {
    for (signature, bar) in [("7/8", "K.S.S.."), ("5/4", "K...S.K.S.")] {
        for bpm in [118.0, 134.0, 150.0] {
            assert_bar_lines_found(&Band::steady(bpm, 70).playing(bar), signature);
        }
    }
}

#[test]
fn a_machine_is_counted_in_four_from_its_first_hit_even_on_the_first_sample() {
    for bpm in [96.0, 119.0, 128.0, 140.0] {
        let band = Band::steady(bpm, 64);
        for band in [
            band.clone().groove(Groove::Metronome),
            band.playing("K.S.K.S."),
        ] {
            let recording = band.render(HERTZ);
            assert_counted(&recording, "");
            let first = recording.beats[0].seconds;
            assert_counted(&cut(recording, first), "");
        }
    }
}

#[test]
fn a_click_tracks_accents_are_its_bar_lines() {
    let bars = [4.0, 4.0, 4.0, 4.0, 3.0, 4.0, 4.0, 5.0, 4.0, 4.0, 3.0];
    let clicks = Band::steady(112.0, 64).groove(Groove::Metronome);
    let mut recording = clicks.bars(&bars).render(HERTZ);
    let is_plain = |beat: &&Beat| beat.position != 1;
    for beat in recording.beats.iter().filter(is_plain) {
        let first = (beat.seconds * f64::from(HERTZ)) as usize;
        let click = &mut recording.samples[first..][..HERTZ as usize / 4];
        click.iter_mut().for_each(|sample| *sample *= 0.6);
    }
    assert_counted(&cut(recording, 0.6), "");
}

#[test]
fn a_short_bar_is_found_where_the_drums_come_round_early() {
    for bpm in [92.0, 116.0, 140.0] {
        for short in [2.0, 3.0] {
            let bars = [vec![4.0; 10], vec![short, 4.0]].concat();
            let band = Band::steady(bpm, 60 + short as usize).bars(&bars);
            assert_counted(&band.render(HERTZ), "");
        }
    }
}

#[test]
fn a_groove_that_sounds_half_a_bar_out_is_counted_from_its_count_in() {
    for bpm in [92.0, 116.0, 140.0] {
        let band = Band::steady(bpm, 96).groove(Groove::Pushed).counted_in();
        assert_counted(&band.render(HERTZ), "");
    }
}

#[test]
fn a_count_in_gives_the_map_its_beat_and_its_octave() {
    for band in [
        Band::steady(96.0, 64).groove(Groove::Anticipated),
        Band::steady(120.0, 64).groove(Groove::Anticipated),
        Band::steady(80.0, 48).playing("KSKSKSKS"),
        Band::steady(160.0, 96).groove(Groove::HalfTime),
    ] {
        assert_counted(&band.counted_in().render(HERTZ), "");
    }
}

#[test]
fn four_clicks_count_in_an_uneven_meter_too() {
    for (signature, quarters) in [("5/4", 5.0), ("7/4", 7.0)] {
        let band = Band::steady(116.0, 74).groove(Groove::Plain).counted_in();
        let mut recording = band.bars(&[4.0, quarters]).render(HERTZ);
        recording.beats.drain(..4);
        assert_counted(&recording, &format!("--signature {signature}"));
    }
}

#[test]
fn a_pickup_is_not_taken_for_the_downbeat() {
    for pickup in [1.0, 2.0, 3.0] {
        let band = Band::steady(112.0, 64).bars(&[pickup, 4.0]).with_players();
        let mut recording = band.render(HERTZ);
        recording.beats.drain(..pickup as usize);
        assert_counted(&recording, "");
    }
}
