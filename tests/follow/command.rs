//! `barline follow`.

use std::path::Path;
use std::process::{Command, Output};

use barline::engine::{Midi, Response};
use barline::time::{Bpm, Seconds, Signature};
use rig::band::Band;

use crate::stage::{Log, RATE, Stage};

fn run(audio: &Path, flags: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_barline"));
    let Output {
        status,
        stdout,
        stderr,
    } = command
        .arg("follow")
        .arg(audio)
        .args(flags.split_whitespace())
        .output()
        .unwrap();
    (
        status.code(),
        String::from_utf8(stdout).unwrap(),
        String::from_utf8(stderr).unwrap(),
    )
}

fn run_on(samples: &[f32], flags: &str) -> (Option<i32>, String, String) {
    let file = tempfile::Builder::new().suffix(".wav").tempfile().unwrap();
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE as u32,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(&file, spec).unwrap();
    samples
        .iter()
        .for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    run(file.path(), flags)
}

fn lines(log: &Log) -> String {
    log.beats
        .iter()
        .map(|beat| format!("{:.6}\t{}\n", beat.seconds, beat.position))
        .collect()
}

#[test]
fn it_prints_the_beats_that_the_engine_sends_and_tells_of_start() {
    let take = Band::ramp(100.0, 106.0, 32).render(RATE);
    let log = Stage::new().finish(&take);
    let told = format!("Start at {:.3} s\n", log.times_of(Midi::Start)[0]);
    assert_eq!(run_on(&take.samples, ""), (Some(0), lines(&log), told));
}

#[test]
fn the_flags_are_the_settings() {
    let mut take = Band::ramp(100.0, 110.0, 32).render(RATE);
    take.samples.extend([0.0; 8 * RATE as usize]);
    let stage = Stage::with(|settings| {
        (settings.slowest, settings.fastest) = (Bpm::clamped(45.0), Bpm::clamped(80.5));
        (settings.response, settings.signature) = (Response::Beat, Signature::new(5, 4).ok());
        settings.coast = Some(Seconds(2.0));
    });
    let flags = "--response beat --slowest 45 --fastest 80,5 --signature 5/4 --coast 2";
    let (code, beats, told) = run_on(&take.samples, flags);
    assert_eq!((code, beats), (Some(0), lines(&stage.finish(&take))));
    assert!(told.contains("Stop at"), "{told}");
}

#[test]
fn a_wrong_flag_is_named() {
    for (flags, named) in [
        ("--coast=-1", "--coast"),
        ("--coast nan", "--coast"),
        ("--signature 4/5", "--signature"),
        ("--slowest 200 --fastest 100", "--slowest"),
    ] {
        let (code, beats, told) = run_on(&[0.0; 100], flags);
        assert!(
            code == Some(2) && beats.is_empty() && told.contains(named),
            "{told}"
        );
    }
}

#[test]
fn no_pulse_is_a_warning() {
    let (code, beats, told) = run_on(&[0.0; RATE as usize], "");
    assert!(
        code == Some(0) && beats.is_empty() && told.contains("no pulse"),
        "{told}"
    );
}

#[test]
fn an_unreadable_file_gets_one_line_and_a_failure() {
    for path in ["missing.wav", "Cargo.toml"] {
        let (code, beats, told) = run(Path::new(path), "");
        assert!(
            code == Some(1) && beats.is_empty() && told.lines().count() == 1 && told.contains(path),
            "{told}"
        );
    }
}
