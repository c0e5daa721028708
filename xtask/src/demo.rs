//! `cargo xtask demo`: plays music through the CLAP bundle in a host, and shows the clock that
//! comes out.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rig::band::Band;
use rig::host::{Event, Instance};

use crate::bundle::{self, CLAP};
use crate::packages;
use crate::process::{Run, command};

const HERTZ: u32 = 48_000;
const BLOCK: usize = 256;
const TICKS_A_QUARTER: f64 = 24.0;

const TICK: u8 = 0xF8;
const START: u8 = 0xFA;
const CONTINUE: u8 = 0xFB;
const STOP: u8 = 0xFC;
/// Beat Notes: a note-on on channel 10, with key 76 on a downbeat.
const BEAT_NOTE: u8 = 0x99;
const DOWNBEAT_KEY: u8 = 76;

struct Music {
    name: String,
    left: Vec<f32>,
    right: Vec<f32>,
    /// The times of the beats, where they are known.
    beats: Vec<f64>,
}

/// What was sent from one downbeat to the next while the clock ran.
struct Bar {
    start: u64,
    beats: Vec<u64>,
    ticks: Vec<u64>,
}

pub(crate) fn run(args: &[String]) -> Result<()> {
    let (flags, files): (Vec<String>, Vec<String>) =
        args.iter().cloned().partition(|arg| arg.starts_with("--"));
    ensure!(files.len() <= 1, "the demo plays one file");
    let music = files
        .first()
        .map_or_else(|| Ok(drifting_band()), |file| decode(Path::new(file)))?;

    let clap = bundle::release(&flags)?.join(CLAP);
    let mut plugin = Instance::load(&clap)?;
    plugin.set("Beat Notes", "On")?;
    let mut player = plugin.activate(f64::from(HERTZ))?;
    let played = player.play(&music.left, &music.right, BLOCK)?;
    plugin.deactivate(player);

    let mut out = io::stdout().lock();
    let shown = writeln!(out, "\nPlayed {} through {}\n", music.name, clap.display())
        .and_then(|()| show(&played.events, &music, &mut out))
        .and_then(|()| {
            writeln!(
                out,
                "The audio came out {}.",
                if played.left == music.left && played.right == music.right {
                    "unchanged"
                } else {
                    "CHANGED"
                }
            )
        });
    match shown {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn drifting_band() -> Music {
    let recording = Band::ramp(104.0, 122.0, 150).with_players().render(HERTZ);
    Music {
        name: "a generated band that speeds up from 104 to 122 BPM".to_owned(),
        left: recording.samples.clone(),
        right: recording.samples,
        beats: recording.beats.iter().map(|beat| beat.seconds).collect(),
    }
}

/// The host's part is to decode the file, and ffmpeg does that for it.
fn decode(path: &Path) -> Result<Music> {
    let file = path
        .canonicalize()
        .with_context(|| format!("cannot read {}", path.display()))?;
    packages::ensure(&[packages::FFMPEG])?;
    let bytes = command("ffmpeg")
        .args(["-nostdin", "-loglevel", "error", "-i"])
        .arg(file)
        .args([
            "-vn",
            "-ac",
            "2",
            "-ar",
            &HERTZ.to_string(),
            "-f",
            "f32le",
            "-",
        ])
        .read()
        .ok()
        .filter(|bytes| !bytes.is_empty())
        .with_context(|| format!("cannot read {} as audio", path.display()))?;
    let (samples, _) = bytes.as_chunks::<4>();
    let side = |first: usize| {
        samples[first..]
            .iter()
            .step_by(2)
            .map(|&sample| f32::from_le_bytes(sample))
            .collect()
    };
    Ok(Music {
        name: path.display().to_string(),
        left: side(0),
        right: side(1),
        beats: Vec::new(),
    })
}

fn seconds(sample: u64) -> f64 {
    sample as f64 / f64::from(HERTZ)
}

fn show(events: &[Event], music: &Music, out: &mut impl Write) -> io::Result<()> {
    let samples = |is: &dyn Fn([u8; 3]) -> bool| {
        events
            .iter()
            .filter(|event| is(event.bytes))
            .map(|event| event.sample)
            .collect::<Vec<_>>()
    };
    let ticks = samples(&|bytes| bytes[0] == TICK);
    let beats = samples(&|bytes| bytes[0] == BEAT_NOTE && bytes[2] > 0);
    let downbeats =
        samples(&|bytes| bytes[0] == BEAT_NOTE && bytes[1] == DOWNBEAT_KEY && bytes[2] > 0);
    let Some(&start) = samples(&|bytes| bytes[0] == START).first() else {
        return writeln!(
            out,
            "Barline heard no steady pulse, so it did not start the clock."
        );
    };
    let between = |all: &[u64], from: u64, to: u64| {
        all[all.partition_point(|&at| at < from)..all.partition_point(|&at| at < to)].to_vec()
    };
    let whole = downbeats.array_windows().filter(|[from, _]| *from >= start);
    let bars: Vec<_> = whole
        .map(|&[from, to]| {
            (
                Bar {
                    start: from,
                    beats: between(&beats, from, to),
                    ticks: between(&ticks, from, to),
                },
                to,
            )
        })
        .collect();

    writeln!(
        out,
        "  bar    second  beats      BPM  ticks  spacing{}",
        if music.beats.is_empty() {
            ""
        } else {
            "  off the band"
        }
    )?;
    let (mut even_bars, mut errors) = (0, Vec::new());
    for (number, (bar, end)) in (1..).zip(&bars) {
        let bpm = 60.0 * bar.ticks.len() as f64 / TICKS_A_QUARTER / seconds(end - bar.start);
        let gaps = || bar.ticks.array_windows().map(|[tick, next]| next - tick);
        let even = gaps().max() <= gaps().min().map(|least| least + 1);
        even_bars += usize::from(even);
        let spacing = if even { "even" } else { "steered" };
        write!(
            out,
            "{number:5} {:9.3} {:6} {bpm:8.2} {:6} {spacing:>8}",
            seconds(bar.start),
            bar.beats.len(),
            bar.ticks.len()
        )?;
        let off = |&beat: &u64| {
            music
                .beats
                .iter()
                .map(|played| 1000.0 * (seconds(beat) - played))
                .min_by(|a, b| a.abs().total_cmp(&b.abs()))
        };
        if let Some(milliseconds) = off(&bar.start) {
            write!(out, " {milliseconds:+10.1} ms")?;
        }
        errors.extend(bar.beats.iter().filter_map(off).map(f64::abs));
        writeln!(out)?;
    }

    let [starts, stops, continues] =
        [START, STOP, CONTINUE].map(|status| samples(&|bytes| bytes[0] == status).len());
    writeln!(
        out,
        "\nMIDI clock: {starts} Start (at {:.2} s), {stops} Stop, {continues} Continue, {} ticks.",
        seconds(start),
        ticks.len()
    )?;
    writeln!(
        out,
        "The ticks were evenly spaced in {even_bars} of {} bars.",
        bars.len()
    )?;
    errors.sort_by(f64::total_cmp);
    if let Some(median) = errors.get(errors.len() / 2) {
        writeln!(
            out,
            "Half of the beats were within {median:.1} ms of the band's."
        )?;
    }
    Ok(())
}
