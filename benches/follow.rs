//! What following costs: `barline follow` beside `aubiotrack`, then the engine block by block.
//!
//! `cargo bench --features unstable --bench follow [-- AUDIO]`. It reads Linux's `/proc`.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use barline::engine::{Block, Controls, Engine};
use barline::time::SampleRate;
use rig::band::Band;

const RATE: f64 = 48_000.0;
const BLOCK: usize = 64;
const ROUNDS: usize = 7;

fn main() {
    let minute = Band::ramp(116.0, 124.0, 120).with_players();
    let music = minute.render(RATE).samples;
    // First, or the engines would fill memory that was freed and is still resident.
    memory(&music);

    let folder = tempfile::tempdir().expect("a temporary folder");
    let named = std::env::args().skip(1).find(|arg| !arg.starts_with("--"));
    match named {
        Some(audio) => beside_aubio(Path::new(&audio)),
        None => {
            for hertz in [44_100, 22_050, 16_000] {
                beside_aubio(&ten_minutes(&minute, hertz, folder.path()));
            }
        }
    }

    blocks("music", &music);
    let denormals: Vec<_> = music.iter().map(|sample| sample * 1e-39).collect();
    blocks("denormals", &denormals);
    hours(&music);
}

/// Mono, 16 bits.
fn ten_minutes(minute: &Band, hertz: u32, folder: &Path) -> PathBuf {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: hertz,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let path = folder.join(format!("{hertz}.wav"));
    let mut writer = hound::WavWriter::create(&path, spec).expect("a file");
    for sample in minute
        .render(hertz)
        .samples
        .iter()
        .cycle()
        .take(600 * hertz as usize)
    {
        writer
            .write_sample((sample * 20_000.0) as i16)
            .expect("room on the disk");
    }
    writer.finalize().expect("room on the disk");
    path
}

/// A number in a file of this process's under `/proc`.
fn counter(file: &str, field: usize) -> f64 {
    let text = std::fs::read_to_string(format!("/proc/self/{file}")).expect("Linux");
    text.split(' ')
        .nth(field)
        .and_then(|value| value.parse().ok())
        .expect("a number")
}

/// The user and system seconds that a program takes, if it runs.
fn cpu_seconds(program: &str, args: &[&str], audio: &Path) -> Option<f64> {
    let children = || (counter("stat", 15) + counter("stat", 16)) / 100.0;
    let before = children();
    let status = Command::new(program)
        .args(args)
        .arg(audio)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status();
    status.ok()?.success().then(|| children() - before)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// In turns, so that both meet the same machine.
fn beside_aubio(audio: &Path) {
    let round = |_| {
        cpu_seconds(env!("CARGO_BIN_EXE_barline"), &["follow"], audio).zip(cpu_seconds(
            "aubiotrack",
            &[],
            audio,
        ))
    };
    let Some((ours, theirs)) = (0..ROUNDS).map(round).collect::<Option<(Vec<_>, Vec<_>)>>() else {
        return println!(
            "no comparison: aubiotrack (aubio-tools) is missing, or {} is unreadable",
            audio.display()
        );
    };
    let (ours, theirs) = (median(ours), median(theirs));
    println!(
        "CPU time for {}: barline follow {ours:.2} s, aubiotrack {theirs:.2} s, ratio {:.2}",
        audio.file_name().unwrap_or_default().display(),
        ours / theirs
    );
}

fn engine() -> Engine {
    Engine::new(SampleRate::clamped(RATE))
}

/// The seconds that each block took.
fn play(engine: &mut Engine, samples: &[f32]) -> Vec<f64> {
    let controls = Controls::default();
    let time = |&block: &[f32; BLOCK]| {
        let (mut left, mut right, began) = (block, block, Instant::now());
        engine.process(Block::stereo(&mut left, &mut right), &controls, &mut ());
        black_box((left, right));
        began.elapsed().as_secs_f64()
    };
    samples.as_chunks().0.iter().map(time).collect()
}

fn memory(music: &[f32]) {
    const INSTANCES: usize = 32;
    let resident = || counter("statm", 1) * 4096.0 / 1e6;
    let (before, mut engines) = (resident(), Vec::new());
    for _ in 0..INSTANCES {
        let mut engine = engine();
        play(&mut engine, &music[..10 * RATE as usize]);
        engines.push(engine);
    }
    println!(
        "memory: {:.2} MB an engine, over {} engines",
        (resident() - before) / INSTANCES as f64,
        engines.len()
    );
}

/// A minute of music, then five of `samples`.
fn blocks(name: &str, samples: &[f32]) {
    let mut engine = engine();
    play(&mut engine, &Band::steady(120.0, 120).render(RATE).samples);
    let mut times: Vec<_> = (0..5).flat_map(|_| play(&mut engine, samples)).collect();
    times.sort_by(f64::total_cmp);
    let share = |seconds: f64| 100.0 * seconds * RATE / BLOCK as f64;
    let (mean, rare) = (
        times.iter().sum::<f64>() / times.len() as f64,
        times[times.len() * 999 / 1000],
    );
    println!(
        "blocks of {name}: mean {:.2}%, 99.9th percentile {:.2}% of their duration",
        share(mean),
        share(rare)
    );
}

/// An engine that has run for an hour, and one for ten. They take turns, since a shared machine's speed drifts.
fn hours(minute: &[f32]) {
    let cost = |engine: &mut Engine| {
        1e3 * play(engine, minute).iter().sum::<f64>() * RATE / minute.len() as f64
    };
    let mut engines = [1, 10].map(|hours| {
        let mut engine = engine();
        for _ in 0..60 * hours {
            play(&mut engine, minute);
        }
        engine
    });
    let turns = (0..60).map(|_| <(f64, f64)>::from(engines.each_mut().map(cost)));
    let (young, old) = turns.collect();
    println!(
        "milliseconds a second of audio: {:.2} after one hour, {:.2} after ten",
        median(young),
        median(old)
    );
}
