//! The three corrections of a detected grid, each from the mistake that a detector makes.

use rig::band::{Band, Beat};

use super::{Studio, heard};
use crate::map::TempoMap;

/// The fitter's tolerance, and as much again as a pixel is wide.
const CLOSE: f64 = 0.04;

fn downbeats(beats: &[Beat]) -> Vec<f64> {
    beats
        .iter()
        .filter(|beat| beat.position == 1)
        .map(|beat| beat.seconds)
        .collect()
}

/// All but the last two beats, after which there is too little to hear.
fn assert_on_the_band(map: &TempoMap, played: &[Beat]) {
    for played in &played[..played.len() - 2] {
        let beat = map
            .nearest_beat(crate::time::Seconds(played.seconds))
            .unwrap();
        assert!(
            (beat.time.0 - played.seconds).abs() < CLOSE && beat.position == played.position,
            "{played:?} is {beat:?}"
        );
    }
}

#[test]
fn a_changing_tempo_is_mended_by_one_downbeat_and_infer_right() {
    let (mut studio, played) =
        Studio::with(&Band::steady(120.0, 16).then(108.0, 32).with_players());
    let bars = downbeats(&played);
    studio.replace(heard((0..51).map(|beat| bars[0] + 0.5 * f64::from(beat))));

    studio.choose("Grid", "Snap to onsets");
    studio.drag_in("Waveform", 0.25, bars[4] + 2.0, bars[5] + 0.03);
    assert!(
        (studio.tempo_at(bars[4] + 1.0) - 108.0).abs() < 1.0,
        "the downbeat did not snap to its onset"
    );
    studio.click("Infer right");
    studio.wait();

    assert_on_the_band(&studio.map(), &played);
}

#[test]
fn a_skipped_beat_is_mended_by_one_downbeat_and_a_signature() {
    let (mut studio, played) =
        Studio::with(&Band::steady(120.0, 31).bars(&[4.0, 4.0, 4.0, 3.0, 4.0]));
    let bars = downbeats(&played);
    studio.replace(heard(played.iter().map(|beat| beat.seconds)));

    studio.drag_in("Waveform", 0.25, bars[4] + 0.5, bars[4] + 0.02);
    assert!(
        (studio.tempo_at(bars[3] + 0.7) - 160.0).abs() < 1e-6,
        "four beats did not squeeze into the bar"
    );
    studio.choose("A new signature keeps", "Keep bars");
    studio.type_in("Signature", "3/4");

    assert_on_the_band(&studio.map(), &played);
    assert_eq!(studio.map().bar(4).unwrap().signature.to_string(), "3/4");
    assert!((studio.tempo_at(bars[3] + 0.7) - 120.0).abs() < 1e-6);
}

#[test]
fn an_odd_bar_is_tapped_accepted_and_inferred_both_ways() {
    let (mut studio, played) = Studio::with(&Band::steady(120.0, 42).bars(&[3.5]).with_players());
    let bars = downbeats(&played);
    studio.replace(heard((0..42).map(|beat| bars[0] + 0.5 * f64::from(beat))));

    studio.click("Tap a bar");
    // 1 + 2 + 3 + 4 1, by an unsteady hand.
    for (eighth, slip) in [
        (0.0, 0.02),
        (2.0, -0.03),
        (4.0, 0.03),
        (6.0, -0.02),
        (7.0, 0.02),
    ] {
        studio.clicks(
            1,
            studio.at("Waveform", bars[5] + 0.25 * eighth + slip, 0.5),
        );
    }
    assert!(studio.shows("Beats on 1 3 5 7,"));
    studio.type_in("Proposed signature", "14/16");
    assert!(studio.shows("Beats on 1 5 9 13,"));
    studio.type_in("Proposed signature", "7/8");
    assert!(
        studio
            .map()
            .bars()
            .all(|bar| bar.signature.denominator() == 4),
        "a proposal is only a preview"
    );
    studio.click("Accept");
    for side in ["Infer right", "Infer left"] {
        studio.click(side);
        studio.wait();
    }

    assert_on_the_band(&studio.map(), &played);
}

#[test]
fn a_bar_tapped_along_with_the_music_is_proposed_too() {
    let (mut studio, played) = Studio::with(&Band::steady(100.0, 9).bars(&[3.0]));
    studio.click("Tap a bar");
    studio.click("Play");
    let mut now = 0.0;
    for beat in &played[3..=6] {
        studio.play(beat.seconds + 0.025 - now);
        now = beat.seconds + 0.025;
        studio.ui.step();
        studio.press(egui::Key::T);
    }
    studio.click("Accept");
    let map = studio.map();
    let bar = map
        .bars()
        .find(|bar| (bar.start.0 - played[3].seconds).abs() < CLOSE)
        .unwrap();
    assert!((bar.end.0 - played[6].seconds).abs() < CLOSE);
    assert_eq!(bar.signature.numerator(), 3);
}
