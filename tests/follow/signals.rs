//! What arrives on the input: rates, levels, faults of wiring, and sounds that are not music.

use std::f64::consts::TAU;

use barline::engine::{Block, Lock, Midi};
use rig::band::Band;

use crate::audience::{SPEECH_RATE, speech};
use crate::stage::{Log, RATE, Stage, follow, gain};

fn band() -> Band {
    Band::ramp(108.0, 112.0, 48).with_players()
}

/// From the third bar on, the same beats to within `seconds`, and the same Start.
#[track_caller]
fn assert_same_answer(log: &Log, seconds: f64) {
    let (played, usual) = follow(&band());
    log.assert_on_the_bar(&played[8..]);
    for (ours, usual) in log
        .errors(&played[8..])
        .into_iter()
        .zip(usual.errors(&played[8..]))
    {
        assert!(
            (ours - usual).abs() <= seconds,
            "{ours} s late, not {usual}"
        );
    }
    let ([start], [usual]) = (
        &log.times_of(Midi::Start)[..],
        &usual.times_of(Midi::Start)[..],
    ) else {
        panic!("not one Start each");
    };
    assert!(
        (start - usual).abs() < 0.03,
        "Start at {start} s, not {usual}"
    );
}

fn wired(left: impl Fn(f32) -> f32, right: impl Fn(f32) -> f32) -> Log {
    let (samples, mut stage) = (band().render(RATE).samples, Stage::new());
    let left: Vec<_> = samples.iter().copied().map(left).collect();
    let right: Vec<_> = samples.iter().copied().map(right).collect();
    stage.play_stereo(&left, &right);
    stage.log
}

#[test]
fn every_run_sends_the_same() {
    let ((_, first), (_, second)) = (follow(&band()), follow(&band()));
    assert!(first.beats.len() > 40);
    assert_eq!(
        (first.beats, first.messages),
        (second.beats, second.messages)
    );
}

#[test]
fn the_answer_is_the_same_from_8_to_192_kilohertz() {
    for rate in [8_000.0, 11_025.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        assert_same_answer(&Stage::at(rate).finish(&band().render(rate)), 0.01);
    }
}

#[test]
fn the_answer_is_the_same_45_decibels_down() {
    let quiet = |sample: f32| sample * gain(-45.0);
    assert_same_answer(&wired(quiet, quiet), 0.001);
}

#[test]
fn one_channel_is_enough() {
    assert_same_answer(&wired(|sample| sample, |_| 0.0), 0.001);
    assert_same_answer(&wired(|_| 0.0, |sample| sample), 0.001);
}

#[test]
fn channels_in_antiphase_do_not_cancel() {
    assert_same_answer(&wired(|sample| sample, |sample| -sample), 0.001);
}

#[test]
fn a_dc_offset_changes_nothing() {
    assert_same_answer(&wired(|sample| sample + 0.3, |sample| sample + 0.3), 0.005);
}

#[test]
fn it_plays_through_samples_that_are_not_numbers() {
    for fault in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX] {
        let mut take = band().render(RATE);
        take.samples[100] = fault;
        take.samples[10 * RATE as usize..11 * RATE as usize].fill(fault);
        let log = Stage::new().finish(&take);
        log.assert_on_the_bar(&take.beats[24..]);
        assert_eq!(log.times_of(Midi::Start).len(), 1);
    }
}

#[track_caller]
fn assert_nothing_from(rate: f64, samples: &[f32], lock: Lock) {
    let mut stage = Stage::at(rate);
    assert_eq!(stage.play(samples), lock);
    assert_eq!((stage.log.beats, stage.log.messages), (vec![], vec![]));
}

fn half_a_minute(mut sample: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..30 * RATE as u32)
        .map(|n| sample(f64::from(n) / RATE) as f32)
        .collect()
}

#[test]
fn silence_sends_nothing() {
    assert_nothing_from(RATE, &half_a_minute(|_| 0.0), Lock::Idle);
}

#[test]
fn hiss_sends_nothing() {
    let mut random = fastrand::Rng::with_seed(1);
    for level in [0.003, 0.5] {
        assert_nothing_from(
            RATE,
            &half_a_minute(|_| level * (random.f64() - 0.5)),
            Lock::Finding,
        );
    }
}

#[test]
fn hum_sends_nothing() {
    for mains in [50.0, 60.0] {
        let hum = |t: f64| {
            (1..8)
                .map(f64::from)
                .map(|k| 0.05 * (TAU * mains * k * t).sin() / k)
                .sum()
        };
        assert_nothing_from(RATE, &half_a_minute(hum), Lock::Finding);
    }
}

#[test]
fn speech_sends_nothing() {
    for voice in ["en-gb", "en-us+f3"] {
        assert_nothing_from(SPEECH_RATE, &speech(voice), Lock::Finding);
    }
}

#[test]
fn the_sidechain_is_followed_when_asked_for() {
    let (main, side) = (
        Band::steady(140.0, 40).render(RATE),
        Band::steady(100.0, 28).render(RATE),
    );
    for (sidechain, followed) in [(false, &main), (true, &side)] {
        let (mut stage, mut samples) = (Stage::new(), main.samples[..side.samples.len()].to_vec());
        stage.controls.sidechain = sidechain;
        let block = Block::mono(&mut samples).with_sidechain(&side.samples, &side.samples);
        stage.process(block, side.samples.len());
        stage.log.assert_on_the_beat(&followed.beats[12..28]);
    }
}
